"""The wearer's own rhythm, and how one beat's timing stands against it. Intervals are in seconds."""

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, clip, compiled, contrast, inlined

RECENT = 16
# The numbers remembered. The latest intervals follow them, newest first, and then room to sort those.
SEEN, SHORT_MEAN, MEAN, LONG_MEAN, STEADY, RESTLESS, LONG_RESTLESS, JITTER, RECENT_AT = range(9)
SORTED_AT = RECENT_AT + RECENT
MEMORY = SORTED_AT + RECENT
RHYTHM_FEATURES = 30
# A longer interval says no more about the rhythm, and would swamp the means.
LONGEST_RR_S = 2.5
RESTING_RR_S = 0.8


@inlined
def _versus(interval_s: float, reference_s: float) -> float:
    return clip(2 * contrast(interval_s, reference_s), -1.0, 1.0)


@inlined
def earliness(memory: Doubles, before_s: float, after_s: float) -> float:
    """Above 0 for a beat that comes sooner than its neighbours lead one to expect."""
    return 0.5 * (contrast(memory[MEAN], before_s) + contrast(after_s, before_s))


@compiled
def remember_interval(memory: Doubles, interval_s: float, between_usual_beats: bool) -> None:
    if not memory[SEEN]:
        memory[RECENT_AT:] = memory[STEADY] = interval_s
    seen = memory[SEEN] = min(memory[SEEN] + 1, 400)
    memory[SHORT_MEAN] += (interval_s - memory[SHORT_MEAN]) / min(seen, 6)
    memory[MEAN] += (interval_s - memory[MEAN]) / min(seen, 48)
    memory[LONG_MEAN] += (interval_s - memory[LONG_MEAN]) / seen
    change = abs(contrast(interval_s, memory[RECENT_AT]))
    if between_usual_beats:
        # Fibrillation changes nearly every interval, and extra beats only a few: so count, do not add up.
        restless = min(change / 0.05, 1.0)
        memory[RESTLESS] += (restless - memory[RESTLESS]) / min(seen, 12)
        memory[LONG_RESTLESS] += (restless - memory[LONG_RESTLESS]) / min(seen, 64)
        if change < 0.04:
            memory[STEADY] += (interval_s - memory[STEADY]) / min(seen, 8)
    # Bigeminy and trigeminy are restless too, but they repeat.
    repeat = min(change, abs(contrast(interval_s, memory[RECENT_AT + 1])))
    repeat = min(repeat, abs(contrast(interval_s, memory[RECENT_AT + 2])))
    memory[JITTER] += (min(repeat / 0.05, 1.0) - memory[JITTER]) / min(seen, 24)

    # The sorted copy gives up the oldest interval and takes the new one.
    place = SORTED_AT
    while memory[place] != memory[SORTED_AT - 1]:
        place += 1
    while place > SORTED_AT and memory[place - 1] > interval_s:
        memory[place] = memory[place - 1]
        place -= 1
    while place < MEMORY - 1 and memory[place + 1] < interval_s:
        memory[place] = memory[place + 1]
        place += 1
    memory[place] = interval_s
    for i in range(SORTED_AT - 1, RECENT_AT, -1):
        memory[i] = memory[i - 1]
    memory[RECENT_AT] = interval_s


@compiled
def describe_rhythm(memory: Doubles, before_s: float, after_s: float, features: Floats, row: int) -> None:
    """Write the first RHYTHM_FEATURES features of a beat, from the intervals on either side of it."""
    median_s, long_s = memory[SORTED_AT + RECENT // 2], memory[SORTED_AT + RECENT - 3]
    short_s, previous_s = memory[SORTED_AT + 2], memory[RECENT_AT]
    references = (memory[SHORT_MEAN], memory[MEAN], memory[LONG_MEAN], memory[STEADY], median_s, long_s)
    for i, reference_s in enumerate(references):
        features[row, i] = _versus(before_s, reference_s)
        features[row, 6 + i] = _versus(after_s, reference_s)
    features[row, 12] = _versus(before_s, previous_s)
    features[row, 13] = _versus(before_s, after_s)
    features[row, 14] = _versus(before_s, short_s)
    features[row, 15] = _versus(before_s + after_s, 2 * memory[STEADY])
    for i in range(4):
        features[row, 16 + i] = _versus(memory[RECENT_AT + i], memory[MEAN])
    features[row, 20] = _versus(before_s, RESTING_RR_S)
    features[row, 21] = _versus(memory[MEAN], RESTING_RR_S)
    features[row, 22] = np.sqrt(_versus(long_s, short_s))
    features[row, 23] = np.sqrt(_versus(memory[SORTED_AT + 10], memory[SORTED_AT + 5]))
    features[row, 24] = 2 * memory[RESTLESS] - 1
    features[row, 25] = 2 * memory[LONG_RESTLESS] - 1
    features[row, 26] = 2 * memory[JITTER] - 1
    features[row, 27] = _versus(before_s, memory[SORTED_AT + RECENT - 1])
    features[row, 28] = np.sqrt(abs(_versus(before_s, memory[RECENT_AT + 1])))
    features[row, 29] = np.sqrt(abs(_versus(after_s, previous_s)))


def blank_rhythm() -> Doubles:
    """The memory before any interval is known: a steady resting pulse."""
    memory = np.full(MEMORY, RESTING_RR_S)
    memory[[SEEN, RESTLESS, LONG_RESTLESS, JITTER]] = 0
    return memory
