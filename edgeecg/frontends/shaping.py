"""Small compiled steps that several of the papers' front ends take, each on one beat."""

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, compiled, inlined
from edgeecg.dsp.medians import median

USUAL_RR_S = 0.8


@inlined
def stretch(tape: Floats, start: int, end: int, position: float, before: int, after: int) -> Floats:
    """`Tape.cut` for compiled code: a view of the samples round one beat, from a tape's three attributes."""
    centre = round(position)
    if centre - before < start or centre + after > end:
        raise IndexError("this stretch is not on the tape: raise the front end's before_s or after_s")
    return tape[0, centre - before - start : centre + after - start]


@inlined
def as_doubles(samples: Floats) -> Doubles:
    row = np.empty(len(samples))
    for i in range(len(samples)):
        row[i] = samples[i]
    return row


@inlined
def scale(row: np.ndarray, gain: float) -> None:
    for i in range(len(row)):
        row[i] *= gain


@compiled
def min_max(row: np.ndarray) -> None:
    """Scale the row in place, and in its own precision, to run from 0 to 1. A flat one becomes zeros."""
    low, high = extremes(row)
    span = max(high - low, np.float32(1e-30))
    for i in range(len(row)):
        row[i] = (row[i] - low) / span


@inlined
def extremes(row: np.ndarray) -> tuple[float, float]:
    low = high = row[0]
    for i in range(len(row)):
        low, high = min(low, row[i]), max(high, row[i])
    return low, high


@inlined
def pad(row: np.ndarray, out: Floats) -> None:
    """Fill the one channel of `out` with the row, cut or zero-padded to fit."""
    for i in range(len(out)):
        out[i, 0] = row[i] if i < len(row) else 0


@compiled
def median_interval(rr_s: Doubles) -> float:
    """The median of the known RR intervals, or a usual one if none is known."""
    known_s, count = np.empty(len(rr_s)), 0
    for i in range(len(rr_s)):
        if not np.isnan(rr_s[i]):
            known_s[count] = rr_s[i]
            count += 1
    return median(known_s[:count]) if count else USUAL_RR_S


@compiled
def filled_intervals(rr_s: Doubles) -> Doubles:
    """The RR intervals, with each unknown one replaced by the median."""
    filled_s, median_s = np.empty(len(rr_s)), median_interval(rr_s)
    for i in range(len(rr_s)):
        filled_s[i] = median_s if np.isnan(rr_s[i]) else rr_s[i]
    return filled_s
