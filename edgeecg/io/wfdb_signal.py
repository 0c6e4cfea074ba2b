"""One signal of a WFDB signal file, read in blocks."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.limits import check_claim
from edgeecg.io.packing import PACKINGS
from edgeecg.io.recording import BLOCK_SAMPLES, File, missing_blocks
from edgeecg.io.wfdb_header import Header

_DIFFERENCES = 8
_FLAC_BITS = {508: 8, 516: 16, 524: 24}

#: The blocks of counts of each file that has been read, by its path and its number of frames.
Decoded = dict[tuple[File, int], list[np.ndarray]]


class SignalFile:
    """Signal `index` of a single-segment record. Making one checks the header's claims against the file."""

    def __init__(self, header: Header, index: int) -> None:
        self.signal = signal = header.signals[index]
        if signal.format not in PACKINGS and signal.format not in _FLAC_BITS:
            raise InputError(f"WFDB signal format {signal.format} is unknown")
        self._path = header.beside(signal.file)
        earlier = [other for other in header.signals[:index] if other.file == signal.file]
        self._channel = len(earlier)
        self._column = sum(other.per_frame for other in earlier)
        self._frame_size = sum(other.per_frame for other in header.signals if other.file == signal.file)
        stored = self._stored_frames()
        self.frames = header.frames or stored
        check_claim(self.frames, stored, f"samples in {signal.file}")

    def blocks(self, decoded: Decoded | None = None) -> Iterator[np.ndarray]:
        """The signal in its physical unit, with NaN for the samples marked invalid.

        Signals that are given the same `decoded` unpack their file once, and hold it in memory.
        """
        signal = self.signal
        bits = _FLAC_BITS.get(signal.format) or PACKINGS[signal.format].bits
        to_skip = skewed = min(signal.skew, self.frames) * signal.per_frame
        level = signal.first
        for counts in self._counts(decoded):
            if signal.format == _DIFFERENCES:
                values = level + np.cumsum(counts, dtype=np.float64)
                level = values[-1]
            else:
                values = np.where(counts == -(1 << (bits - 1)), np.nan, counts)
            if to_skip < len(values):
                yield (values[to_skip:] - signal.baseline) / signal.gain
            to_skip = max(0, to_skip - len(values))
        yield from missing_blocks(skewed)

    def _counts(self, decoded: Decoded | None) -> Iterator[np.ndarray]:
        is_flac = self.signal.format in _FLAC_BITS
        blocks: Iterable[np.ndarray] = self._flac_counts() if is_flac else self._packed_counts()
        if decoded is not None:
            if (key := (self._path, self.frames)) not in decoded:
                decoded[key] = list(blocks)
            blocks = decoded[key]
        first, width = (self._channel, 1) if is_flac else (self._column, self.signal.per_frame)
        for block in blocks:
            if first >= block.shape[1]:
                raise InputError(f"{self.signal.file} has fewer channels than the header lists")
            yield block[:, first : first + width].ravel()

    def _stored_frames(self) -> int:
        if self.signal.format in _FLAC_BITS:
            with self._open_flac() as sound:
                return max(0, sound.frames - self.signal.offset) // self.signal.per_frame
        packing = PACKINGS[self.signal.format]
        size = max(0, self._path.stat().st_size - self.signal.offset)
        return size * packing.samples // packing.size // self._frame_size

    def _packed_counts(self) -> Iterator[np.ndarray]:
        packing = PACKINGS[self.signal.format]
        # A whole number of groups, so that each block starts on a byte.
        step = max(1, BLOCK_SAMPLES // self._frame_size) * packing.samples
        with self._path.open("rb") as file:
            file.seek(self.signal.offset)
            for start in range(0, self.frames, step):
                count = min(step, self.frames - start) * self._frame_size
                counts = packing.unpack(file.read(-(-count // packing.samples) * packing.size))
                yield counts[:count].reshape(-1, self._frame_size)

    def _flac_counts(self) -> Iterator[np.ndarray]:
        total = self.frames * self.signal.per_frame
        with self._open_flac() as sound:
            # libsndfile widens every sample to fill 32 bits.
            shift = 32 - {"PCM_S8": 8, "PCM_16": 16}.get(sound.subtype, 24)
            sound.seek(self.signal.offset)
            for start in range(0, total, BLOCK_SAMPLES):
                count = min(BLOCK_SAMPLES, total - start)
                block = sound.read(count, dtype="int32", always_2d=True)
                check_claim(start + count, start + len(block), f"samples in {self.signal.file}")
                yield block >> shift

    @contextmanager
    def _open_flac(self) -> Iterator[Any]:
        import soundfile

        try:
            with (
                self._path.open("rb") as file,
                soundfile.SoundFile(self._path if isinstance(self._path, Path) else file) as sound,
            ):
                yield sound
        except soundfile.SoundFileError:
            raise InputError(f"{self.signal.file} is damaged, or is not FLAC as its header says") from None
