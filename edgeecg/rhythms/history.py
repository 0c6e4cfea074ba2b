"""The latest beats, and running totals of all of them, from which a finding gets its beats and its rate.

A finding is known only some time after it began or ended. The totals at that moment are those of now, less
the beats since.
"""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined

# Half a minute at 240 a minute. A finding that is set back further than this is short of some beats.
KEPT_BEATS = 128

TOTALS = np.dtype(
    [
        ("beats", "i8"),
        ("intervals", "i8"),  # those that were measured
        ("samples", "i8"),  # their length together
    ],
    align=True,
)
HISTORY = np.dtype(
    [
        ("totals", TOTALS),
        ("sample", "i8", KEPT_BEATS),  # a ring: beat n is at n % KEPT_BEATS
        ("measured", "u1", KEPT_BEATS),  # the interval that the beat ends
    ],
    align=True,
)


@inlined
def remember_beat(history: Record, beat: Record) -> None:
    totals = history.totals
    place = totals.beats % KEPT_BEATS
    history.sample[place], history.measured[place] = beat.sample, beat.measured
    totals.beats += 1
    if beat.measured:
        totals.intervals += 1
        totals.samples += beat.interval


@inlined
def total_up_to(history: Record, sample: int, is_start: bool, totals: Record) -> None:
    """Fill in the totals before a finding that starts at `sample`, or up to one that ends there.

    The interval that leads to a finding's first beat is no part of it.
    """
    count = history.totals.beats
    totals.beats, totals.intervals, totals.samples = count, history.totals.intervals, history.totals.samples
    for beat in range(count - 1, max(count - KEPT_BEATS, -1), -1):
        at, before = history.sample[beat % KEPT_BEATS], history.sample[(beat - 1) % KEPT_BEATS]
        if at < sample + (not is_start):
            break
        totals.beats -= 1
        if history.measured[beat % KEPT_BEATS] and not (is_start and before < sample):
            totals.intervals -= 1
            totals.samples -= at - before
