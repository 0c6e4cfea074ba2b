"""Where a beat's P wave begins and its T wave ends, from a wavelet transform (after Martínez et al. 2004).

The quadratic spline wavelet is a smoothed derivative: a wave shows as a pair of opposite slopes, and
begins or ends where the outer slope has died away. Every beat gets an answer: one without a P wave gets
the likeliest place for it.
"""

import numpy as np

from edgeecg.dsp.filters import convolved
from edgeecg.dsp.kernels import Doubles, compiled, inlined

RATE_HZ = 360.0
#: The samples that a row must hold before and after R.
BEFORE, AFTER = 160, 290

_QRS_BEFORE, _QRS_AFTER = 22, 32  # samples bridged, so that the QRS does not leak into the wide scales
_P_FROM, _T_FROM = 26, 56  # samples from R at which each search starts
_P_REACH_S, _P_REACH_RR = 0.28, 0.4
_T_REACH_S, _T_REACH_RR = 0.6, 0.62
# Shares of the steepest slope: that which an outer slope must reach to count, and at which it has ended.
_P_COUNTS, _P_ENDS = 0.3, 0.45
_T_COUNTS, _T_ENDS = 0.4, 0.5
_LOBE_SPACING = 50  # the most samples between the two slopes of one wave
_USUAL_RR_S = 1.0


def _wavelet(level: int) -> Doubles:
    """The filter that the undecimated transform's cascade amounts to at scale 2**level."""
    taps = np.ones(1)
    for stage, stage_taps in enumerate([[1 / 8, 3 / 8, 3 / 8, 1 / 8]] * (level - 1) + [[2.0, -2.0]]):
        spread = np.zeros((len(stage_taps) - 1) * 2**stage + 1)
        spread[:: 2**stage] = stage_taps
        taps = np.convolve(taps, spread)
    return taps


_P_WAVELET, _T_WAVELET = _wavelet(4), _wavelet(5)
_RAMP = np.linspace(0, 1, _QRS_BEFORE + _QRS_AFTER)


@compiled
def find_p_onset(row: Doubles, rr_before_s: float) -> int:
    """Samples from R, so negative. The row is at `RATE_HZ` with R at `BEFORE`. An unknown interval is NaN."""
    slope = convolved(_bridged(row)[: BEFORE + 1], _P_WAVELET)
    # The P wave is searched backwards in time, so one routine serves both.
    for i in range(len(slope) // 2):
        slope[i], slope[BEFORE - i] = slope[BEFORE - i], slope[i]
    return -_trace(slope, _P_FROM, _reach(rr_before_s, _P_REACH_S, _P_REACH_RR), _P_COUNTS, _P_ENDS)[1]


@compiled
def find_t_wave(row: Doubles, rr_after_s: float) -> tuple[int, int]:
    """The T wave's peak and its offset, in samples from R. The row is as for `find_p_onset`."""
    slope = convolved(_bridged(row)[BEFORE:], _T_WAVELET)
    return _trace(slope, _T_FROM, _reach(rr_after_s, _T_REACH_S, _T_REACH_RR), _T_COUNTS, _T_ENDS)


@inlined
def _bridged(row: Doubles) -> Doubles:
    """A copy of the row, with a straight line in place of the QRS."""
    first, last = BEFORE - _QRS_BEFORE, BEFORE + _QRS_AFTER
    bridged = row.copy()
    for i in range(last - first):
        bridged[first + i] = _RAMP[i] * (row[last] - row[first]) + row[first]
    return bridged


@inlined
def _reach(rr_s: float, most_s: float, share: float) -> int:
    return round(min(most_s, share * (_USUAL_RR_S if np.isnan(rr_s) else rr_s)) * RATE_HZ)


@inlined
def _trace(slope: Doubles, start: int, reach: int, counts: float, ends: float) -> tuple[int, int]:
    """The peak and the far edge of the wave that holds the steepest slope between `start` and `reach`."""
    steepest, stop = start, max(reach, start + 1)
    # A slope that is still falling is the tail of the QRS.
    while steepest + 1 < stop and abs(slope[steepest + 1]) < abs(slope[steepest]):
        steepest += 1
    for at in range(steepest + 1, stop):
        if abs(slope[at]) > abs(slope[steepest]):
            steepest = at
    outer = steepest
    for at in range(steepest + 1, min(stop, steepest + _LOBE_SPACING)):
        opposite = slope[at] * slope[steepest] < 0 and abs(slope[at]) > counts * abs(slope[steepest])
        if opposite and (outer == steepest or abs(slope[at]) > abs(slope[outer])):
            outer = at
    peak = edge = outer
    while peak > start and slope[peak - 1] * slope[outer] > 0:
        peak -= 1
    while edge + 1 < len(slope) and ends * abs(slope[outer]) < abs(slope[edge + 1]) <= abs(slope[edge]):
        edge += 1
    return peak, edge
