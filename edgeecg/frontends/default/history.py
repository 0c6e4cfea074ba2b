"""The last 32 intervals, which tell fibrillation, ectopy, breathing and exercise apart. All in seconds."""

import numpy as np

from edgeecg.dsp.kernels import Record, clip, contrast, inlined, outlined, softsign
from edgeecg.frontends.default.features import STEPS
from edgeecg.frontends.default.rhythm import versus

REMEMBERED, FEW = 32, 8
# Relative differences between intervals.
SLIGHT, ALIKE, LARGE, HURRIED = 0.04, 0.06, 0.2, 0.13
LONGEST_HURRY = 120  # beats, after which a fast rate counts as the sinus node's however it began

HISTORY = np.dtype(
    [
        ("intervals", "f4", REMEMBERED),  # newest first
        ("changes", "f4", REMEMBERED),  # from the interval before each, up to LARGE
        ("count", "i8"),
        ("replayed", "i8"),  # how many of the oldest are the opening's, and are about to come again
        ("novelty", "f8"),
        ("novelty_count", "f8"),
        ("sinus", "f8"),  # an interval that follows gradual changes only; 0 before the first
        ("hurried", "f8"),  # beats in a row that came well before it
        ("onset", "f8"),  # the step with which they began
    ],
    align=True,
)


@inlined
def _change(interval_s: float, other_s: float) -> float:
    return min(2 * abs(contrast(interval_s, other_s)), LARGE)


@inlined
def is_hurried(history: Record, interval_s: float) -> bool:
    return interval_s < (1 - HURRIED) * history.sinus


@inlined
def _describe_changes(history: Record, before_s: float, after_s: float, features: Record) -> float:
    """Returns the mean change."""
    latest = _change(before_s, history.intervals[0]) if history.count else 0.0
    coming = _change(after_s, before_s)
    total, calm = latest + coming, max(0.0, 1 - latest / SLIGHT) + max(0.0, 1 - coming / SLIGHT)
    count = min(history.count, FEW - 2)
    for i in range(count):
        total, calm = total + history.changes[i], calm + max(0.0, 1 - history.changes[i] * (1 / SLIGHT))
    features.short_change = contrast(total / (count + 2), 0.06)
    features.short_calm = 2 * calm / (count + 2) - 1
    for i in range(count, history.count):
        total, calm = total + history.changes[i], calm + max(0.0, 1 - history.changes[i] * (1 / SLIGHT))
    features.long_change = contrast(total / (history.count + 2), 0.06)
    features.long_calm = 2 * calm / (history.count + 2) - 1
    return total / (history.count + 2)


@inlined
def _describe_repeats(history: Record, before_s: float, after_s: float, features: Record) -> None:
    # The second time through the opening, the two oldest are these very intervals.
    count = max(0, history.count - (2 if history.replayed else 0))
    before, after = np.float32(1 / before_s), np.float32(1 / after_s)
    one, keenness = np.float32(1), np.float32(1 / ALIKE)
    before_seen = after_seen = np.float32(0)
    nearest, later_from_after = np.float32(2 * LARGE), abs(np.float32(before_s) * after - one)
    for i in range(count):
        from_before, from_after = (
            abs(history.intervals[i] * before - one),
            abs(history.intervals[i] * after - one),
        )
        before_seen += max(np.float32(0), one - from_before * keenness)
        after_seen += max(np.float32(0), one - from_after * keenness)
        nearest, later_from_after = min(nearest, from_before + later_from_after), from_after
    features.before_seen = 2 * np.sqrt(before_seen / max(count, 1)) - 1
    features.after_seen = 2 * np.sqrt(after_seen / max(count, 1)) - 1
    features.pair_novelty = contrast(nearest, 0.06)
    if count >= 3:
        history.novelty_count = min(history.novelty_count + 1, 16)
        history.novelty += (features.pair_novelty - history.novelty) / history.novelty_count
    features.novelty = history.novelty


@inlined
def _persistence(history: Record) -> float:
    """The correlation of each of the last 16 intervals with the next."""
    count, mean_s = min(history.count, 2 * FEW), 0.0
    for i in range(count):
        mean_s += history.intervals[i]
    mean_s /= max(count, 1)
    shared, energy, last = 0.0, 1e-4, 0.0
    for i in range(count):
        off = history.intervals[i] - mean_s
        shared, energy, last = shared + off * last, energy + off * off, off
    return shared / energy


@outlined
def describe_history(history: Record, before_s: float, after_s: float, features: Record) -> None:
    """Fill all of HISTORY_FEATURES but `missing`, from the intervals on either side of a beat."""
    features.steps[0] = softsign(10 * contrast(after_s, before_s))
    later_s = before_s
    for i in range(STEPS - 1):
        features.steps[i + 1] = (
            softsign(10 * contrast(later_s, history.intervals[i])) if i < history.count else 0.0
        )
        later_s = history.intervals[i]
    features.known = 2 * np.sqrt(history.count / REMEMBERED) - 1
    ordinary = _describe_changes(history, before_s, after_s, features)
    _describe_repeats(history, before_s, after_s, features)
    features.persistence = _persistence(history)
    last_s = history.intervals[0] if history.count else before_s
    features.surprise = softsign(0.5 * contrast(last_s, before_s) / (ordinary + 0.005))
    sinus_s = history.sinus or before_s
    features.before_vs_sinus = versus(before_s, sinus_s)
    features.after_vs_sinus = versus(after_s, sinus_s)
    features.hurried = contrast(history.hurried, 3.0)
    features.onset = history.onset


@outlined
def learn_interval(history: Record, interval_s: float) -> None:
    last_s = history.intervals[0] if history.count else interval_s
    history.sinus = history.sinus or interval_s
    if is_hurried(history, interval_s) and history.hurried < LONGEST_HURRY:
        if not history.hurried:
            history.onset = versus(last_s, interval_s)
        history.hurried += 1
        # The gentler the onset, the sooner the new rate is taken for the sinus node's.
        history.sinus += (interval_s - history.sinus) * clip(0.3 - 1.2 * history.onset, 0.01, 0.3)
    else:
        # The pause after an early beat says little, and nor does one blocked beat.
        reach = (0.02 if history.hurried else 0.08) * history.sinus
        history.sinus += clip(0.5 * (interval_s - history.sinus), -reach, reach)
        history.sinus = interval_s if history.hurried == LONGEST_HURRY else history.sinus
        history.hurried = history.onset = 0
    for i in range(REMEMBERED - 1, 0, -1):
        history.intervals[i], history.changes[i] = history.intervals[i - 1], history.changes[i - 1]
    history.intervals[0], history.changes[0] = interval_s, _change(interval_s, last_s)
    if history.replayed:
        history.replayed -= 1
    else:
        history.count = min(history.count + 1, REMEMBERED)
