"""Where a beat's P wave begins and its T wave ends, from a wavelet transform (after Martínez et al. 2004).

The quadratic spline wavelet is a smoothed derivative: a wave shows as a pair of opposite slopes, and
begins or ends where the outer slope has died away.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d

from edgeecg.dsp.kernels import Doubles, Integers, compiled

RATE_HZ = 360.0
#: The samples that each row must hold before and after R.
BEFORE, AFTER = 160, 290

_P_LEVEL, _T_LEVEL = 4, 5
_QRS_BEFORE, _QRS_AFTER = 22, 32  # samples bridged, so that the QRS does not leak into the wide scales
_P_FROM, _T_FROM = 26, 56  # samples from R at which each search starts
_P_REACH_S, _P_REACH_RR = 0.28, 0.4
_T_REACH_S, _T_REACH_RR = 0.6, 0.62
# Shares of the steepest slope: that which an outer slope must reach to count, and at which it has ended.
_P_COUNTS, _P_ENDS = 0.3, 0.45
_T_COUNTS, _T_ENDS = 0.4, 0.5
_LOBE_SPACING = 50  # the most samples between the two slopes of one wave
_USUAL_RR_S = 1.0


class Waves(NamedTuple):
    """Samples from R, negative before it."""

    p_onset: Integers
    t_peak: Integers
    t_offset: Integers


def delineate(rows: np.ndarray, rr_before_s: Doubles, rr_after_s: Doubles) -> Waves:
    """Delineate beats at `RATE_HZ`, one a row with R in column `BEFORE`. An unknown RR interval is NaN.

    Every beat gets an answer: one without a P wave gets the likeliest place for it.
    """
    first, last = BEFORE - _QRS_BEFORE, BEFORE + _QRS_AFTER
    bridged = np.array(rows, np.float64)
    bridged[:, first:last] = np.linspace(0, 1, last - first) * (bridged[:, [last]] - bridged[:, [first]])
    bridged[:, first:last] += rows[:, [first]]
    # The P wave is searched backwards in time, so one routine serves both.
    p_slope = convolve1d(bridged[:, : BEFORE + 1], _wavelet(_P_LEVEL), axis=1, mode="nearest")[:, ::-1]
    t_slope = convolve1d(bridged[:, BEFORE:], _wavelet(_T_LEVEL), axis=1, mode="nearest")
    p_reach, t_reach = (
        _reach(rr_before_s, _P_REACH_S, _P_REACH_RR),
        _reach(rr_after_s, _T_REACH_S, _T_REACH_RR),
    )
    _, p_onset = _trace(np.ascontiguousarray(p_slope), _P_FROM, p_reach, _P_COUNTS, _P_ENDS)
    t_peak, t_offset = _trace(t_slope, _T_FROM, t_reach, _T_COUNTS, _T_ENDS)
    return Waves(-p_onset, t_peak, t_offset)


def _reach(rr_s: Doubles, most_s: float, share: float) -> Integers:
    return np.rint(np.minimum(most_s, share * np.nan_to_num(rr_s, nan=_USUAL_RR_S)) * RATE_HZ).astype(
        np.int64
    )


@cache
def _wavelet(level: int) -> Doubles:
    """The filter that the undecimated transform's cascade amounts to at scale 2**level."""
    taps = np.ones(1)
    for stage, stage_taps in enumerate([[1 / 8, 3 / 8, 3 / 8, 1 / 8]] * (level - 1) + [[2.0, -2.0]]):
        spread = np.zeros((len(stage_taps) - 1) * 2**stage + 1)
        spread[:: 2**stage] = stage_taps
        taps = np.convolve(taps, spread)
    return taps


@compiled
def _trace(
    slopes: Doubles, start: int, reach: Integers, counts: float, ends: float
) -> tuple[Integers, Integers]:
    """The peak and the far edge of the wave that holds the steepest slope between `start` and `reach`."""
    peaks, edges = np.empty(len(slopes), np.int64), np.empty(len(slopes), np.int64)
    for row in range(len(slopes)):
        slope, stop = slopes[row], max(reach[row], start + 1)
        size = np.abs(slope)
        first = start
        while first + 1 < stop and size[first + 1] < size[first]:  # still the tail of the QRS
            first += 1
        outer = steepest = first + int(np.argmax(size[first:stop]))
        for at in range(steepest + 1, min(stop, steepest + _LOBE_SPACING)):
            opposite = slope[at] * slope[steepest] < 0 and size[at] > counts * size[steepest]
            if opposite and (outer == steepest or size[at] > size[outer]):
                outer = at
        peak = edge = outer
        while peak > start and slope[peak - 1] * slope[outer] > 0:
            peak -= 1
        while edge + 1 < len(size) and ends * size[outer] < size[edge + 1] <= size[edge]:
            edge += 1
        peaks[row], edges[row] = peak, edge
    return peaks, edges
