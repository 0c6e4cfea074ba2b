"""Telling a lead that has come off from an ECG: rails, swings between them, and mains hum.

The raw signal is read at every third sample of the conditioned one. That is cheap, C can keep as many, and
at 42.7 Hz neither 50 nor 60 Hz is always caught in the same phase.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgeecg.dsp.conditioning import ECG, RATE_HZ
from edgeecg.dsp.kernels import Doubles, Floats, compiled, inlined
from edgeecg.dsp.tape import Tape

PICK_STRIDE = 3
# The window is 1.125 s, in so many parts of so many picks.
LEAD_PARTS, PART_PICKS = 6, 8
LEAD_WINDOW = LEAD_PARTS * PART_PICKS * PICK_STRIDE  # in conditioned samples
# Between rails: so many of the window's 48 picks are its very highest or lowest, and so many are each.
RAIL_PICKS, PICKS_ON_EACH_RAIL = 26, 3
# Under hum, so many picks on each rail show that it is clipped, and the ECG with it.
CLIPPED_HUM_PICKS = 4
# Hum dominates if the raw signal spans this many times what the filters let through.
HUM_RATIO, CLIPPED_HUM_RATIO = 4.0, 2.0
# A wave is steady if its range in every part is this share of its range in the widest.
STEADY_SHARE = 0.4

#: Both tapes, as compiled code takes them: the raw one, its start, raw samples to a conditioned one, the
#: conditioned one and its start.
Tapes = tuple[Floats, int, float, Floats, int]


def tapes_of(raw: Tape, conditioned: Tape) -> Tapes:
    return raw.data, raw.start, raw.rate_hz / RATE_HZ, conditioned.data, conditioned.start


@inlined
def raw_column(tapes: Tapes, sample: int) -> int:
    """Where the raw sample lies that is nearest to a conditioned one."""
    return int(sample * tapes[2] + 0.5) - tapes[1]


@inlined
def raw_range(tapes: Tapes, first: int, stop: int) -> tuple[float, float]:
    """The lowest and the highest pick from the conditioned sample `first`, which is a pick, up to `stop`."""
    lowest = highest = tapes[0][0, raw_column(tapes, first)]
    for sample in range(first + PICK_STRIDE, stop, PICK_STRIDE):
        pick = tapes[0][0, np.uint64(raw_column(tapes, sample))]
        lowest, highest = min(lowest, pick), max(highest, pick)
    return lowest, highest


@inlined
def ecg_range(tapes: Tapes, first: int, stop: int) -> float:
    lowest = highest = tapes[3][ECG, first - tapes[4]]
    for sample in range(first + 1, stop):
        value = tapes[3][ECG, np.uint64(sample - tapes[4])]
        lowest, highest = min(lowest, value), max(highest, value)
    return highest - lowest


@inlined
def _is_hum(tapes: Tapes, first: int, span: float, clipped: bool) -> Any:
    """Steady hum that is clipped, or that leaves only a steady wave once it is filtered.

    The filters take out clean hum and leave the ECG. Harmonics that the sampling has folded down get through.
    """
    part = PART_PICKS * PICK_STRIDE
    narrowest, widest = np.float32(np.inf), np.float32(0)
    for start in range(first, first + LEAD_WINDOW, part):
        lowest, highest = raw_range(tapes, start, start + part)
        if highest - lowest < STEADY_SHARE * span:
            return False
        filtered = ecg_range(tapes, start, start + part)
        narrowest, widest = min(narrowest, filtered), max(widest, filtered)
    if clipped:
        return span > CLIPPED_HUM_RATIO * widest
    return span > HUM_RATIO * widest and narrowest >= STEADY_SHARE * widest


@compiled
def is_lead_off(tapes: Tapes, centre: int, length: int) -> bool:
    """Whether the lead is off round a conditioned sample. The window stays within the first `length`."""
    first = max(min(centre - LEAD_WINDOW // 2, length - LEAD_WINDOW), 0) // PICK_STRIDE * PICK_STRIDE
    lowest, highest = raw_range(tapes, first, first + LEAD_WINDOW)
    # A bit for each pick that is the lowest, and for each that is the highest.
    on_low = on_high = low = high = 0
    for place in range(LEAD_PARTS * PART_PICKS):
        pick = tapes[0][0, np.uint64(raw_column(tapes, first + place * PICK_STRIDE))]
        on_low, on_high = on_low | (pick == lowest) << place, on_high | (pick == highest) << place
        low, high = low + (pick == lowest), high + (pick == highest)
    if min(low, high) >= PICKS_ON_EACH_RAIL and low + high >= RAIL_PICKS:
        return True
    # A step onto a rail or off it: one third of the window lies on it, and the other end never touches it.
    third = (1 << 2 * PART_PICKS) - 1
    for rail in (on_low, on_high):
        before, after = rail & third, rail >> 4 * PART_PICKS
        if min(before, after) == 0 and max(before, after) == third:
            return True
    return _is_hum(tapes, first, highest - lowest, min(low, high) >= CLIPPED_HUM_PICKS)


@compiled
def leads_off_at(tapes: Tapes, times_s: Doubles, length: int) -> NDArray[np.bool_]:
    off = np.empty(len(times_s), np.bool_)
    for beat in range(len(times_s)):
        off[beat] = is_lead_off(tapes, int(times_s[beat] * RATE_HZ + 0.5), length)
    return off
