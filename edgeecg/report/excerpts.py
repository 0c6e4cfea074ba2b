"""Cutting stretches out of a recording in one pass, and filtering them as a monitor would show them."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple, Protocol

import numpy as np

BAND_HZ = (0.5, 40.0)
MARGIN_S = 3.0  # for the filter to settle in
_HIGHEST_DRAWN_HZ = 400


class Lead(Protocol):
    """A recording in memory, or still in its file."""

    @property
    def fs(self) -> float: ...
    @property
    def lead(self) -> str: ...
    @property
    def mv_per_unit(self) -> float | None: ...
    @property
    def start(self) -> datetime | None: ...
    def blocks(self) -> Iterator[np.ndarray]: ...


class Excerpt(NamedTuple):
    """A stretch ready to draw: in mV if the unit is known, and NaN where samples are missing."""

    time_s: np.ndarray
    values: np.ndarray


def cut_excerpts(recording: Lead, spans_s: Sequence[tuple[float, float]]) -> list[Excerpt]:
    """One excerpt for each (start, end). Only the stretches being cut are ever held in memory."""
    fs = recording.fs
    bounds = np.rint((np.reshape(spans_s, (-1, 2)) + np.array([-MARGIN_S, MARGIN_S])) * fs)
    firsts, ends = np.maximum(bounds, 0).astype(np.int64).T
    excerpts = [Excerpt(np.zeros(0), np.zeros(0))] * len(spans_s)
    pieces: dict[int, list[np.ndarray]] = {}

    def finish(index: int) -> None:
        values = for_display(np.concatenate(pieces.pop(index)), fs) * (recording.mv_per_unit or 1)
        time_s = (firsts[index] + np.arange(len(values))) / fs
        kept = np.flatnonzero((spans_s[index][0] <= time_s) & (time_s <= spans_s[index][1]))
        kept = kept[:: max(1, round(fs / _HIGHEST_DRAWN_HZ))]
        excerpts[index] = Excerpt(time_s[kept], values[kept])

    position = 0
    for block in recording.blocks():
        following = position + len(block)
        for index in np.flatnonzero((firsts < following) & (ends > position)).tolist():
            piece = block[max(0, firsts[index] - position) : ends[index] - position]
            pieces.setdefault(index, []).append(np.array(piece, dtype=np.float64))
            if ends[index] <= following:
                finish(index)
        position = following
        if position >= ends.max(initial=0):
            break
    for index in list(pieces):
        finish(index)
    return excerpts


def for_display(samples: np.ndarray, fs: float) -> np.ndarray:
    """Without drift, hum or delay. Gaps are bridged for the filter's sake, and then opened again."""
    present = np.isfinite(samples)
    if not present.any():
        return np.full(len(samples), np.nan)
    index = np.arange(len(samples))
    bridged = np.interp(index, index[present], samples[present] - np.median(samples[present]))
    # Mirrored, because a periodic signal would turn an R peak at the very edge into a step.
    margin = round(MARGIN_S * fs)
    size = 1 << (len(samples) + 2 * margin).bit_length()
    padded = np.pad(bridged, (margin, size - len(samples) - margin), "reflect")
    # Butterworth filters of order 2 and 6, run forwards and back. By FFT, as SciPy's take a second to import.
    (low_hz, high_hz), hz = BAND_HZ, np.fft.rfftfreq(size, 1 / fs)
    gain = hz**4 / (hz**4 + low_hz**4) / (1 + (hz / high_hz) ** 12)
    filtered = np.fft.irfft(np.fft.rfft(padded) * gain, size)[margin : margin + len(samples)]
    return np.where(present, filtered, np.nan)
