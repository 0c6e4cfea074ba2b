"""What the detector knows about a candidate beat, and what it remembers of the beats before it.

Every feature is a ratio or a correlation, so the unit and the polarity of the signal drop out.
Positions and lengths are in samples at 128 Hz.
"""

from typing import Any

import numpy as np

from edgeecg.dsp.conditioning import BAND, ECG, ENVELOPE
from edgeecg.dsp.kernels import Doubles, Floats, clip, compiled, contrast, dot, inlined

LOOK_AHEAD = 88
LOOK_BEHIND = 256
SEARCH = 7  # how far R may lie from the top of the envelope
SHAPE = 24  # the length of a QRS shape
FEATURES = 48

# The numbers remembered.
LAST_BEAT, LEVEL, CLUTTER, LAST_HEIGHT, MEAN_RR, LAST_RR = range(6)
IRREGULARITY, LIKENESS, TRUST, SHARPNESS, POLARITY, SEEN = range(6, 12)
# The shapes remembered, each of unit length, and two that are scratch.
USUAL, UNUSUAL, PREVIOUS, CANDIDATE, RIVAL = range(5)
# The features that `remember` and the fitting read back.
VERSUS_NEIGHBOURS, LIKE_USUAL, OWN_SHARPNESS = range(3)

_LONG_SILENCE = 384.0


def blank_memory() -> tuple[Doubles, Floats]:
    """The numbers and the shapes of a detector that has seen nothing."""
    memory, shapes = np.zeros(SEEN + 1), np.zeros((RIVAL + 1, SHAPE), np.float32)
    _forget(memory, shapes)
    return memory, shapes


@compiled
def _forget(memory: Doubles, shapes: Floats) -> None:
    memory[:] = 0
    shapes[:] = 0
    memory[LAST_BEAT] = -np.inf
    memory[MEAN_RR] = memory[LAST_RR] = 100


@inlined
def _deflection(tape: Floats, at: int) -> float:
    """BAND alone would favour the side lobes of a wide QRS, and ECG alone the slope of a drift."""
    return tape[BAND, np.uint64(at)] + np.float32(0.2) * tape[ECG, np.uint64(at)]


@inlined
def locate_r(tape: Floats, top: int, polarity: float) -> int:
    """The tallest deflection near `top`, leaning to the usual side so that R and S do not take turns."""
    level = np.float32(0.1) * (tape[ECG, top - 2 * SEARCH] + tape[ECG, top + 2 * SEARCH])
    best, tallest, lean = top, np.float32(-1), np.float32(0.2 * polarity)
    for i in range(top - SEARCH, top + SEARCH + 1):
        value = _deflection(tape, i) - level
        height = abs(value) + lean * value
        best = i if height > tallest else best
        tallest = max(height, tallest)
    return best


@inlined
def refine_r(tape: Floats, peak: int) -> float:
    """Where between samples the peak lies, from -0.5 to 0.5: the top of a parabola through three."""
    before, at, after = _deflection(tape, peak - 1), _deflection(tape, peak), _deflection(tape, peak + 1)
    bend = before - 2.0 * at + after
    return clip(0.5 * (before - after) / bend, -0.5, 0.5) if bend != 0 else 0.0


@inlined
def _cut_shape(tape: Floats, peak: int, shapes: Floats, row: int) -> None:
    shift = refine_r(tape, peak)
    first = peak - SHAPE // 2 - (shift < 0)
    weight = np.float32(shift + (shift < 0))
    at = BAND * tape.shape[1] + first
    scale = np.float32(1 / np.sqrt(dot(tape, at, tape, at, SHAPE) + 1e-36))
    for i in range(SHAPE):
        here, following = tape[BAND, np.uint64(first + i)], tape[BAND, np.uint64(first + i + 1)]
        shapes[row, i] = (here + weight * (following - here)) * scale


@inlined
def _likeness(shapes: Floats, one: int, other: int) -> float:
    return dot(shapes, one * SHAPE, shapes, other * SHAPE, SHAPE)


@inlined
def _survey(tape: Floats, start: int, stop: int, step: int) -> tuple[Any, Any, Any]:
    """The highest, lowest and mean envelope in a stretch. It is smooth, so a few samples will do."""
    highest, lowest, total = np.float32(0), np.float32(np.inf), np.float32(0)
    for i in range(start, stop, step):
        value = tape[ENVELOPE, np.uint64(i)]
        highest, lowest, total = max(highest, value), min(lowest, value), total + value
    return highest, lowest, total * step / (stop - start)


@compiled
def glance(
    tape: Floats, top: int, peak: int, since: float, memory: Doubles, shapes: Floats, features: Floats
) -> bool:
    """Fill the first features, and say whether this is plainly a beat: the usual one, when it was due."""
    height = tape[ENVELOPE, top]
    _cut_shape(tape, peak, shapes, CANDIDATE)
    sharpness = abs(2 * tape[BAND, peak] - tape[BAND, peak - 1] - tape[BAND, peak + 1]) / height
    features[LIKE_USUAL] = _likeness(shapes, CANDIDATE, USUAL)
    features[OWN_SHARPNESS] = min(sharpness, 4.0) / 2
    return (
        min(memory[TRUST], memory[LIKENESS] + 0.2, features[LIKE_USUAL]) > 0.95
        and 0.75 * memory[LEVEL] < height < 1.35 * memory[LEVEL]
        and 0.75 * memory[MEAN_RR] < since < 1.6 * memory[MEAN_RR]
    )


@compiled
def describe(
    tape: Floats, top: int, peak: int, since: float, memory: Doubles, shapes: Floats, features: Floats
) -> None:
    """Fill the rest for the candidate whose envelope tops at `top`, `since` samples after the last beat."""
    height = tape[ENVELOPE, top]
    close_ahead, dip_ahead, close_mean = _survey(tape, top + 12, top + 28, 4)
    near_ahead, near_floor, near_mean = _survey(tape, top + 28, top + 48, 4)
    far_ahead, far_floor, far_mean = _survey(tape, top + 48, top + LOOK_AHEAD, 4)
    close_behind, dip_behind, _ = _survey(tape, top - 24, top - 8, 4)
    near_behind, _, _ = _survey(tape, top - 48, top - 24, 4)
    far_behind, floor_behind, mean_behind = _survey(tape, top - LOOK_BEHIND, top - 48, 8)
    floor_ahead = min(dip_ahead, near_floor, far_floor)
    mean_ahead = (16 * close_mean + 20 * near_mean + 40 * far_mean) / 76

    # The rival is the likeliest beat still to come. If it fits the rhythm better, this one is suspect.
    rival, rival_height = top, np.float32(-1)
    for i in range(top + 20, top + LOOK_AHEAD - SHAPE // 2, 3):
        value = tape[ENVELOPE, np.uint64(i)]
        rival = i if value > rival_height else rival
        rival_height = max(value, rival_height)
    rival = locate_r(tape, rival, memory[POLARITY])
    _cut_shape(tape, rival, shapes, RIVAL)

    since = min(since, _LONG_SILENCE)
    known = 1.0 if memory[SEEN] else 0.0
    tallest = max(close_ahead, near_ahead, far_ahead, close_behind, near_behind, far_behind)
    features[VERSUS_NEIGHBOURS] = contrast(height, tallest)
    features[3] = contrast(features[OWN_SHARPNESS], memory[SHARPNESS]) * known
    features[4] = contrast(height, memory[LEVEL]) * known
    features[5] = contrast(height, memory[LAST_HEIGHT]) * known
    features[6] = contrast(height, 2 * memory[CLUTTER]) * known
    features[7] = contrast(height, close_ahead)
    features[8] = contrast(height, near_ahead)
    features[9] = contrast(height, far_ahead)
    features[10] = contrast(height, close_behind)
    features[11] = contrast(height, near_behind)
    features[12] = contrast(height, far_behind)
    features[13] = contrast(height, 3 * mean_behind)
    features[14] = contrast(height, 3 * mean_ahead)
    features[15] = contrast(height, 8 * max(floor_behind, floor_ahead))
    features[16] = contrast(height, 3 * (dip_ahead + dip_behind))
    features[17] = since / _LONG_SILENCE
    features[18] = min(since, 64.0) / 32 - 1
    features[19] = contrast(since, memory[MEAN_RR])
    features[20] = min(4 * abs(contrast(since, memory[MEAN_RR])), 1.0)
    features[21] = contrast(since, memory[LAST_RR])
    features[22] = min(4 * abs(contrast(since + rival - peak, memory[MEAN_RR])), 1.0)
    features[23] = (rival - peak) / LOOK_AHEAD
    features[24] = contrast(rival_height, memory[LEVEL]) * known
    features[25] = _likeness(shapes, RIVAL, USUAL)
    features[26] = _likeness(shapes, CANDIDATE, RIVAL)
    features[27] = _likeness(shapes, CANDIDATE, UNUSUAL)
    features[28] = _likeness(shapes, CANDIDATE, PREVIOUS)
    features[29] = 4 * memory[IRREGULARITY]
    features[30] = memory[LIKENESS]
    features[31] = memory[TRUST]
    features[32] = contrast(memory[MEAN_RR], 100.0)

    # The wave itself, coarsely, turned so that its peak points up.
    scale = (1.0 if tape[BAND, peak] >= 0 else -1.0) / (6 * height)
    for i in range(15):
        step = i - 7
        offset = step * (2 + abs(step) // 2)
        value = (tape[ECG, np.uint64(peak + offset)] - tape[ECG, peak + (8 if step == 0 else 0)]) * scale
        features[33 + i] = value / (1 + abs(value))


@inlined
def _blend(shapes: Floats, row: int, weight: float) -> None:
    for i in range(SHAPE):
        shapes[row, i] += np.float32(weight) * (shapes[CANDIDATE, i] - shapes[row, i])
    scale = np.float32(1 / np.sqrt(_likeness(shapes, row, row) + 1e-12))
    for i in range(SHAPE):
        shapes[row, i] *= scale


@compiled
def remember(
    position: float,
    height: float,
    side: float,
    odds: float,
    features: Floats,
    memory: Doubles,
    shapes: Floats,
) -> None:
    """Learn from the candidate just described, now taken as a beat with these log odds."""
    since = position - memory[LAST_BEAT]
    if since > _LONG_SILENCE or (height < 0.25 * memory[LEVEL] and since > 1.5 * memory[MEAN_RR]):
        memory[SEEN] = min(memory[SEEN], 1)  # the electrode may have moved: learn quickly again
        memory[LEVEL] = min(memory[LEVEL], 6 * height)
    memory[SEEN] = min(memory[SEEN] + 1, 8)
    rate = 1 / memory[SEEN]
    # A doubtful beat teaches less, so that noise does not become the thing looked for.
    sureness = clip(odds / 5, 0.05, 1.0)
    weight = rate if rate > 0.3 else rate * sureness

    if rate == 1:
        memory[LEVEL] = height
    memory[LEVEL] += weight * (min(height, 2 * memory[LEVEL]) - memory[LEVEL])
    memory[SHARPNESS] += weight * (features[OWN_SHARPNESS] - memory[SHARPNESS])
    memory[POLARITY] += weight * (side - memory[POLARITY])
    memory[LIKENESS] += (features[LIKE_USUAL] - memory[LIKENESS]) / 6
    memory[TRUST] += (sureness - memory[TRUST]) / (4 if sureness == 1 else 6)
    if since < _LONG_SILENCE:
        memory[IRREGULARITY] += (abs(contrast(since, memory[LAST_RR])) - memory[IRREGULARITY]) / 8
        memory[MEAN_RR] += rate * (since - memory[MEAN_RR])
        memory[LAST_RR] = since
    memory[LAST_BEAT], memory[LAST_HEIGHT] = position, height

    if features[LIKE_USUAL] > 0.7:
        _blend(shapes, USUAL, weight)
    else:
        _blend(shapes, USUAL, weight if rate > 0.3 else weight / 3)
        _blend(shapes, UNUSUAL, 0.4 * sureness)
    for i in range(SHAPE):
        shapes[PREVIOUS, i] = shapes[CANDIDATE, i]


@compiled
def remember_clutter(
    tape: Floats, top: int, since: float, features: Floats, memory: Doubles, shapes: Floats
) -> None:
    """Learn from a candidate that was no beat. Many, with no beat among them, wipe the memory."""
    height = tape[ENVELOPE, top]
    memory[CLUTTER] += (min(height, 4 * memory[CLUTTER] or height) - memory[CLUTTER]) / 8
    if since > 256:
        # A true pause holds only small ripples. Anything else may be beats that no longer fit the memory.
        ripple = height < 0.1 * memory[LEVEL] and since < 3 * _LONG_SILENCE
        shrunken_beat = features[LIKE_USUAL] > 0.9 and height > 3 * _survey(tape, top + 12, top + 48, 4)[0]
        memory[TRUST] *= 0.5 if shrunken_beat else 0.97 if ripple else 0.85
        if memory[TRUST] < 0.3:
            _forget(memory, shapes)
