"""The wearer's own rhythm, and how one beat's timing stands against it. Intervals are in seconds."""

import numpy as np

from edgeecg.dsp.kernels import Record, clip, compiled, contrast, inlined, outlined
from edgeecg.dsp.records import clear
from edgeecg.frontends.default.features import EARLIER_INTERVALS

RECENT = 16
# A longer interval says no more about the rhythm, and would swamp the means.
LONGEST_RR_S = 2.5
RESTING_RR_S = 0.8

RHYTHM = np.dtype(
    [
        ("seen", "f8"),  # intervals, counted up to 400
        ("short_mean", "f8"),
        ("mean", "f8"),
        ("long_mean", "f8"),
        ("steady", "f8"),  # the mean of the intervals between usual beats that hardly changed
        ("restless", "f8"),  # the share of intervals between usual beats that did change
        ("long_restless", "f8"),
        ("jitter", "f8"),  # the share of intervals that matched none of the three before
        ("recent", "f8", RECENT),  # newest first
        ("sorted", "f8", RECENT),  # the same intervals, shortest first
    ],
    align=True,
)


@inlined
def _fill_recent(rhythm: Record, interval_s: float) -> None:
    for i in range(RECENT):
        rhythm.recent[i] = rhythm.sorted[i] = interval_s
    rhythm.steady = interval_s


@compiled
def reset_rhythm(rhythm: Record) -> None:
    """Before any interval is known: a steady resting pulse."""
    clear(rhythm)
    rhythm.short_mean = rhythm.mean = rhythm.long_mean = RESTING_RR_S
    _fill_recent(rhythm, RESTING_RR_S)


@inlined
def versus(value: float, reference: float) -> float:
    """Compare two positive sizes, twice as keenly as `contrast` does."""
    return clip(2 * contrast(value, reference), -1.0, 1.0)


@inlined
def earliness(rhythm: Record, before_s: float, after_s: float) -> float:
    """Above 0 for a beat that comes sooner than its neighbours lead one to expect."""
    return 0.5 * (contrast(rhythm.mean, before_s) + contrast(after_s, before_s))


@compiled
def remember_interval(rhythm: Record, interval_s: float, between_usual_beats: bool) -> None:
    if not rhythm.seen:
        _fill_recent(rhythm, interval_s)
    seen = rhythm.seen = min(rhythm.seen + 1, 400)
    rhythm.short_mean += (interval_s - rhythm.short_mean) / min(seen, 6)
    rhythm.mean += (interval_s - rhythm.mean) / min(seen, 48)
    rhythm.long_mean += (interval_s - rhythm.long_mean) / seen
    change = abs(contrast(interval_s, rhythm.recent[0]))
    if between_usual_beats:
        # Fibrillation changes nearly every interval, and extra beats only a few: so count, do not add up.
        restless = min(change / 0.05, 1.0)
        rhythm.restless += (restless - rhythm.restless) / min(seen, 12)
        rhythm.long_restless += (restless - rhythm.long_restless) / min(seen, 64)
        if change < 0.04:
            rhythm.steady += (interval_s - rhythm.steady) / min(seen, 8)
    # Bigeminy and trigeminy are restless too, but they repeat.
    repeat = min(change, abs(contrast(interval_s, rhythm.recent[1])))
    repeat = min(repeat, abs(contrast(interval_s, rhythm.recent[2])))
    rhythm.jitter += (min(repeat / 0.05, 1.0) - rhythm.jitter) / min(seen, 24)

    # The sorted copy gives up the oldest interval and takes the new one.
    recent, ordered, place = rhythm.recent, rhythm.sorted, 0
    while ordered[place] != recent[RECENT - 1]:
        place += 1
    while place > 0 and ordered[place - 1] > interval_s:
        ordered[place] = ordered[place - 1]
        place -= 1
    while place < RECENT - 1 and ordered[place + 1] < interval_s:
        ordered[place] = ordered[place + 1]
        place += 1
    ordered[place] = interval_s
    for i in range(RECENT - 1, 0, -1):
        recent[i] = recent[i - 1]
    recent[0] = interval_s


@outlined
def describe_rhythm(rhythm: Record, before_s: float, after_s: float, features: Record) -> None:
    """Fill a record of RHYTHM_FEATURES, from the intervals on either side of a beat."""
    median_s, long_s = rhythm.sorted[RECENT // 2], rhythm.sorted[RECENT - 3]
    short_s, previous_s = rhythm.sorted[2], rhythm.recent[0]
    features.before_vs_short_mean = versus(before_s, rhythm.short_mean)
    features.before_vs_mean = versus(before_s, rhythm.mean)
    features.before_vs_long_mean = versus(before_s, rhythm.long_mean)
    features.before_vs_steady = versus(before_s, rhythm.steady)
    features.before_vs_median = versus(before_s, median_s)
    features.before_vs_long = versus(before_s, long_s)
    features.after_vs_short_mean = versus(after_s, rhythm.short_mean)
    features.after_vs_mean = versus(after_s, rhythm.mean)
    features.after_vs_long_mean = versus(after_s, rhythm.long_mean)
    features.after_vs_steady = versus(after_s, rhythm.steady)
    features.after_vs_median = versus(after_s, median_s)
    features.after_vs_long = versus(after_s, long_s)
    features.before_vs_previous = versus(before_s, previous_s)
    features.before_vs_after = versus(before_s, after_s)
    features.before_vs_short = versus(before_s, short_s)
    features.pair_vs_steady = versus(before_s + after_s, 2 * rhythm.steady)
    for i in range(EARLIER_INTERVALS):
        features.earlier_vs_mean[i] = versus(rhythm.recent[i], rhythm.mean)
    features.before_vs_resting = versus(before_s, RESTING_RR_S)
    features.mean_vs_resting = versus(rhythm.mean, RESTING_RR_S)
    features.outer_spread = np.sqrt(versus(long_s, short_s))
    features.inner_spread = np.sqrt(versus(rhythm.sorted[10], rhythm.sorted[5]))
    features.restless = 2 * rhythm.restless - 1
    features.long_restless = 2 * rhythm.long_restless - 1
    features.jitter = 2 * rhythm.jitter - 1
    features.before_vs_longest = versus(before_s, rhythm.sorted[RECENT - 1])
    features.before_off_pattern = np.sqrt(abs(versus(before_s, rhythm.recent[1])))
    features.after_off_pattern = np.sqrt(abs(versus(after_s, previous_s)))
