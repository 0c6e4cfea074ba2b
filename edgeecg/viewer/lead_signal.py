"""Any moment of a lead at once. Readers go only from start to end, so it is copied to a scratch file."""

import math
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from edgeecg.errors import InputError, InputWarning, describe_os_error
from edgeecg.files import cache_folder
from edgeecg.io.recording import BLOCK_SAMPLES, Source
from edgeecg.report.excerpts import MARGIN_S, for_display

#: Held by whichever thread is in a reader, because Python's record of warnings is shared by all threads.
READING = threading.RLock()
_IN_MEMORY_BYTES = 8 << 20
# Longer stretches are drawn from the lowest and highest value of each bin, which are worked out beforehand.
_MOST_FILTERED_S, _BIN_S = 400, 0.5


class Trace(NamedTuple):
    start_s: float
    step_s: float
    values: np.ndarray
    """In mV if the unit is known. If `is_envelope`, the lowest and the highest of each step in turn."""
    is_envelope: bool


class _Spool:
    """Numbers in a file that has no name, and that goes when the process does."""

    def __init__(self) -> None:
        folder = None
        with suppress(OSError):  # the system's folder for scratch files may be in memory
            cache_folder().mkdir(parents=True, exist_ok=True)
            folder = str(cache_folder())
        self.file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES, dir=folder)  # noqa: SIM115
        self.length = 0

    def append(self, values: np.ndarray) -> None:
        self.file.seek(4 * self.length)
        self.file.write(values.astype(np.float32).tobytes())
        self.length += values.size

    def read(self, first: int, end: int) -> np.ndarray:
        """NaN where it has nothing."""
        values, start = np.full(end - first, np.nan, np.float32), max(first, 0)
        if (count := min(end, self.length) - start) > 0:
            self.file.seek(4 * start)
            values[start - first :][:count] = np.frombuffer(self.file.read(4 * count), np.float32)
        return values


class LeadSignal:
    """The copying starts when the lead is first read, and a read waits only until its own part is there."""

    def __init__(self, source: Source) -> None:
        self.source, self.fs = source, source.fs
        self._samples, self._bins, self._bin = _Spool(), _Spool(), max(1, round(_BIN_S * source.fs))
        self._changed = threading.Condition()
        self._started = self._ended = False
        self._failure = ""
        self._usual = (0.0, 0.0)

    def close(self) -> None:
        with self._changed:
            self._ended, self._failure = True, "the recording was closed. Reload the page"
            self._samples.file.close()
            self._bins.file.close()
            self._changed.notify_all()

    def read(self, first: int, end: int) -> np.ndarray:
        return self._read(self._samples, first, end)

    def as_source(self, samples: int) -> Source:
        def blocks() -> Iterator[np.ndarray]:
            for first in range(0, samples, BLOCK_SAMPLES):
                yield self.read(first, min(first + BLOCK_SAMPLES, samples))

        return replace(self.source, blocks=blocks, unit=self.source.unit and "mV")

    def usual_range(self) -> tuple[float, float]:
        """How far a usual beat reaches below and above the baseline, or zeros until one has been read."""
        return self._usual

    def trace(self, first_s: float, last_s: float, columns: int) -> Trace:
        """Every sample if there are few to each of so many columns, and else each column's range."""
        if last_s - first_s > _MOST_FILTERED_S:
            first, end = int(first_s * self.fs / self._bin), math.ceil(last_s * self.fs / self._bin)
            low, high = self._read(self._bins, 2 * first, 2 * end).reshape(-1, 2).T
            return _envelope(low, high, first * self._bin / self.fs, self._bin / self.fs, columns)
        first, end, margin = (
            int(first_s * self.fs),
            math.ceil(last_s * self.fs) + 1,
            round(MARGIN_S * self.fs),
        )
        values = for_display(self.read(first - margin, end + margin), self.fs)[margin:-margin]
        if len(values) <= 4 * columns:
            return Trace(first / self.fs, 1 / self.fs, values, False)
        return _envelope(values, values, first / self.fs, 1 / self.fs, columns)

    def _read(self, spool: _Spool, first: int, end: int) -> np.ndarray:
        with self._changed:
            if not self._started:
                self._started = True
                threading.Thread(target=self._copy, daemon=True).start()
            self._changed.wait_for(lambda: self._ended or spool.length >= end)
            if self._failure and (spool.file.closed or spool.length < end):
                raise InputError(self._failure)
            return spool.read(first, end)

    def _copy(self) -> None:
        failure, rest = "the recording could not be read. Start edgeecg view again", np.zeros(0)
        try:
            for block in self._blocks():
                block = block * (self.source.mv_per_unit or 1)
                rest = np.r_[rest, block]
                whole = len(rest) // self._bin * self._bin
                ranges, rest = _ranges(rest[:whole].reshape(-1, self._bin)), rest[whole:]
                if not any(self._usual):
                    self._usual = _usual_range(block, self.fs)
                with self._changed:
                    if self._ended:
                        return
                    self._samples.append(block)
                    self._bins.append(ranges)
                    self._changed.notify_all()
            failure = ""
        except InputError as error:
            failure = str(error)
        except OSError as error:
            failure = f"{describe_os_error(error)}. A long trace needs scratch space in {cache_folder()}"
        finally:
            with self._changed:
                self._ended, self._failure = True, self._failure or failure
                self._changed.notify_all()

    def _blocks(self) -> Iterator[np.ndarray]:
        blocks = self.source.blocks()
        while True:
            with READING, warnings.catch_warnings(action="ignore", category=InputWarning):
                block = next(blocks, None)
            if block is None:
                return
            yield block


def _ranges(bins: np.ndarray) -> np.ndarray:
    """Each bin's lowest and highest value, about its mean, which stands for the baseline."""
    return np.column_stack([bins.min(axis=1), bins.max(axis=1)]) - bins.mean(axis=1, keepdims=True)


def _usual_range(samples: np.ndarray, fs: float) -> tuple[float, float]:
    size = round(2 * fs)  # holds a beat at any rate
    shown = for_display(samples[np.isfinite(samples)][: 30 * size], fs)
    pieces = [shown[first : first + size] for first in range(0, len(shown), size)]
    ranges = [(each.min(), each.max()) for each in pieces if np.ptp(each) > 0]
    low, high = np.quantile(np.abs(ranges), 0.7, axis=0).tolist() if ranges else (0.0, 0.0)
    return -low, high


def _envelope(low: np.ndarray, high: np.ndarray, start_s: float, step_s: float, columns: int) -> Trace:
    size = max(1, len(low) // columns)
    firsts = np.arange(0, len(low), size)
    ranges = np.column_stack([np.fmin.reduceat(low, firsts), np.fmax.reduceat(high, firsts)])
    return Trace(start_s + step_s * (size - 1) / 2, step_s * size, ranges.ravel(), True)
