"""The power of NN intervals in the LF and HF bands, by Welch's method on a cubic spline through them."""

import math
from typing import NamedTuple

import numpy as np

from edgeecg.results.spans import covered

# The bands of the 1996 Task Force, and the shortest recording that it allows for each.
LF_HZ, HF_HZ = (0.04, 0.15), (0.15, 0.4)
SHORTEST_LF_S, SHORTEST_HF_S = 120.0, 60.0
SEGMENT_S = 150.0
# A bridged gap has no power, so a segment counts only if NN intervals cover this much of it.
LEAST_SEGMENT_SHARE = 0.8
_RATE_HZ = 4.0
_LONGEST_CURVE_S = 3.5  # a spline swings wide in a longer gap, so a straight line crosses that
_SEGMENTS_AT_ONCE = 64


class BandPowers(NamedTuple):
    """One value for each segment. A power is NaN where there is too little behind it."""

    middle_s: np.ndarray
    lf_ms2: np.ndarray
    hf_ms2: np.ndarray


def band_powers(end_s: np.ndarray, nn_ms: np.ndarray, duration_s: float) -> BandPowers:
    """Of intervals that end at these times, NaN unless NN. Segments overlap by half or more."""
    if duration_s < SHORTEST_HF_S:
        return BandPowers(*np.zeros((3, 0)))
    length_s = min(SEGMENT_S, duration_s)
    starts_s = np.linspace(0, duration_s - length_s, math.ceil(2 * duration_s / length_s) - 1)
    powers = np.full((2, len(starts_s)), np.nan)
    for first in range(0, len(starts_s), _SEGMENTS_AT_ONCE):
        some_s = starts_s[first : first + _SEGMENTS_AT_ONCE]
        near = np.arange(*np.searchsorted(end_s, [some_s[0] - 10, some_s[-1] + length_s + 10]))
        near = near[~np.isnan(nn_ms[near])]
        spans_s = np.column_stack([end_s[near] - nn_ms[near] / 1000, end_s[near]])
        share = covered(np.column_stack([some_s, some_s + length_s]), spans_s) / length_s
        if len(full := np.flatnonzero(share >= LEAST_SEGMENT_SHARE)):
            grid_s = some_s[full, None] + np.arange(int(length_s * _RATE_HZ)) / _RATE_HZ
            powers[:, first + full] = _powers(_evenly_sampled(end_s[near], nn_ms[near], grid_s))
    if duration_s < SHORTEST_LF_S:
        powers[0] = np.nan
    return BandPowers(starts_s + length_s / 2, *powers)


def _evenly_sampled(end_s: np.ndarray, nn_ms: np.ndarray, grid_s: np.ndarray) -> np.ndarray:
    from scipy.interpolate import CubicSpline

    gaps_s = np.diff(end_s, prepend=-np.inf, append=np.inf)[np.searchsorted(end_s, grid_s)]
    curve_ms, line_ms = CubicSpline(end_s, nn_ms)(grid_s), np.interp(grid_s, end_s, nn_ms)
    return np.where(gaps_s <= _LONGEST_CURVE_S, curve_ms, line_ms)


def _powers(segments_ms: np.ndarray) -> list[np.ndarray]:
    """LF and HF of each row, without its linear trend and under a Hann window."""
    count = segments_ms.shape[1]
    ramp, taper = np.linspace(-1, 1, count), np.hanning(count)
    level = segments_ms - segments_ms.mean(axis=1, keepdims=True)
    level -= np.outer(level @ ramp / (ramp @ ramp), ramp)
    power_ms2 = 2 * np.abs(np.fft.rfft(level * taper)) ** 2 / (count * taper @ taper)
    # A bin on the edge of a band counts by the part of it that lies inside.
    edges_hz = (np.arange(power_ms2.shape[1] + 1) - 0.5) * _RATE_HZ / count
    return [power_ms2 @ np.diff(np.clip(edges_hz, *band)) * count / _RATE_HZ for band in (LF_HZ, HF_HZ)]
