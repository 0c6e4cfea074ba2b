"""What the detector knows about a candidate beat, and what it remembers of the beats before it.

Every feature is a ratio or a correlation, so the unit and the polarity of the signal drop out.
Positions and lengths are in samples at 128 Hz.
"""

from typing import Any

import numpy as np

from edgeecg.detector.features import SECOND_STAGE_FEATURES, WAVE_POINTS
from edgeecg.dsp.conditioning import BAND, ECG, ENVELOPE
from edgeecg.dsp.kernels import Floats, Record, clip, contrast, dot, inlined, outlined
from edgeecg.dsp.records import clear

LOOK_AHEAD = 88
LOOK_BEHIND = 256
SEARCH = 7  # how far R may lie from the top of the envelope
SHAPE = 24  # the length of a QRS shape
LEAD_IN, LEAD_IN_END = 40, 8  # the stretch that holds the P wave: its length, and how far before R it ends
TAIL, TAIL_START, TAIL_STEP = 16, 20, 4  # where the envelope after a beat is sampled
LOW_TRUST, MOST_DOUBTED = 0.3, 10
LONG_SILENCE = 448.0  # a little more than the interval at 20 beats a minute
# A plain beat is this like the usual one, and within these multiples of the usual height and interval.
PLAIN_LIKENESS = 0.95
PLAIN_LEAST_HEIGHT, PLAIN_MOST_HEIGHT, PLAIN_LEAST_INTERVAL, PLAIN_MOST_INTERVAL = 0.75, 1.35, 0.75, 1.6
# A beat this like the usual one teaches the usual shape, and one with these log odds teaches in full.
USUAL_LIKENESS, SURE_LOG_ODDS = 0.7, 5.0
# A beat under this share of the usual height, after so many mean intervals, shows that the electrode moved.
MOVED_HEIGHT_SHARE, MOVED_INTERVALS = 0.25, 1.5
# A beat is overdue after so many samples and so many usual intervals.
OVERDUE, OVERDUE_INTERVALS = 256, 1.3
# A rejected candidate is then a ripple if it is under this share of a beat's height, or these log odds.
RIPPLE_SHARE, RIPPLE_LOG_ODDS = 0.1, -4.0
# It is a shrunken beat if it is this like the usual one, and this many times what follows it.
SHRUNKEN_LIKENESS, SHRUNKEN_ISOLATION = 0.9, 3.0
# The share of the trust that is left after a ripple, a shrunken beat, and anything else.
TRUST_AFTER_RIPPLE, TRUST_AFTER_SHRUNKEN, TRUST_AFTER_CLUTTER = 0.97, 0.5, 0.85

MEMORY = np.dtype(
    [
        ("last_beat", "f8"),  # its position in the stream
        ("level", "f8"),  # the running mean of the beats' heights
        ("clutter", "f8"),  # and of the rejected candidates'
        ("last_height", "f8"),
        ("mean_rr", "f8"),
        ("last_rr", "f8"),
        ("irregularity", "f8"),  # the mean change from one interval to the next
        ("likeness", "f8"),  # of recent beats to the usual one
        ("trust", "f8"),  # how sure the gate has been, from 0 to 1
        ("sharpness", "f8"),
        ("polarity", "f8"),  # the side that R is usually on, from -1 to 1
        ("seen", "f8"),  # beats, counted up to 8
        ("steady_rr", "f8"),  # follows the median interval
        ("size", "f8"),  # of the QRS band over a usual beat
        ("last_likeness", "f8"),  # of the last beat to the usual one
        ("last_sureness", "f8"),
        ("passed", "f8"),  # the height of the tallest candidate rejected since the last beat
        ("doubted", "f8"),  # beats in a row that left `trust` low
        ("floor", "f8"),  # follows the smaller beats, where tall and small ones take turns
        ("lead_in", "f4", LEAD_IN),  # the QRS band before a usual beat
        ("tail", "f4", TAIL),  # the envelope after one
        ("usual", "f4", SHAPE),  # QRS shapes, each of unit length
        ("unusual", "f4", SHAPE),
        ("previous", "f4", SHAPE),
    ],
    align=True,
)
CANDIDATE = np.dtype(
    [
        ("top", "i8"),  # the tape's column where the envelope tops
        ("peak", "i8"),  # and the column of R
        ("time", "f8"),  # R's position in the stream
        ("height", "f4"),
        ("since", "f8"),  # the distance from the last beat
        ("size", "f4"),  # of the QRS band over its shape
        ("shape", "f4", SHAPE),
        ("rival_shape", "f4", SHAPE),
        ("features", SECOND_STAGE_FEATURES.dtype),
    ],
    align=True,
)


@inlined
def forget(memory: Record) -> None:
    """Make this the memory of a detector that has seen nothing."""
    clear(memory)
    memory.last_beat = -np.inf
    memory.mean_rr = memory.last_rr = memory.steady_rr = 100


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
def _cut_shape(tape: Floats, peak: int, shape: Floats) -> float:
    """Fill `shape` with the QRS band round `peak`, at unit length. Returns the length that it had."""
    shift = refine_r(tape, peak)
    first = peak - SHAPE // 2 - (shift < 0)
    weight = np.float32(shift + (shift < 0))
    at = BAND * tape.shape[1] + first
    size = np.sqrt(dot(tape, at, tape, at, SHAPE) + 1e-36)
    scale = np.float32(1 / size)
    for i in range(SHAPE):
        here, following = tape[BAND, np.uint64(first + i)], tape[BAND, np.uint64(first + i + 1)]
        shape[i] = (here + weight * (following - here)) * scale
    return size


@inlined
def _likeness(one: Floats, other: Floats) -> float:
    return dot(one, 0, other, 0, SHAPE)


@inlined
def _survey(tape: Floats, start: int, stop: int, step: int) -> tuple[Any, Any, Any]:
    """The highest, lowest and mean envelope in a stretch. It is smooth, so a few samples will do."""
    highest, lowest, total = np.float32(0), np.float32(np.inf), np.float32(0)
    for i in range(start, stop, step):
        value = tape[ENVELOPE, np.uint64(i)]
        highest, lowest, total = max(highest, value), min(lowest, value), total + value
    return highest, lowest, total * step / (stop - start)


@inlined
def locate(memory: Record, candidate: Record, tape: Floats, start: int, top: int) -> None:
    """Find R near column `top` of a tape that begins at sample `start`. Fill all but shapes and features."""
    peak = locate_r(tape, top, memory.polarity)
    candidate.top, candidate.peak, candidate.height = top, peak, tape[ENVELOPE, top]
    candidate.time = start + peak + refine_r(tape, peak)
    candidate.since = candidate.time - memory.last_beat


@outlined
def is_plain_beat(memory: Record, candidate: Record, tape: Floats) -> bool:
    """Fill the shape and two features, and say whether this is plainly the usual beat, when it was due."""
    peak, height, since, features = candidate.peak, candidate.height, candidate.since, candidate.features.gate
    candidate.size = _cut_shape(tape, peak, candidate.shape)
    sharpness = abs(2 * tape[BAND, peak] - tape[BAND, peak - 1] - tape[BAND, peak + 1]) / height
    features.like_usual = _likeness(candidate.shape, memory.usual)
    features.sharpness = min(sharpness, 4.0) / 2
    return (
        min(memory.trust, memory.likeness + 0.2, features.like_usual) > PLAIN_LIKENESS
        and PLAIN_LEAST_HEIGHT * memory.level < height < PLAIN_MOST_HEIGHT * memory.level
        and PLAIN_LEAST_INTERVAL * memory.mean_rr < since < PLAIN_MOST_INTERVAL * memory.mean_rr
    )


@outlined
def describe(memory: Record, candidate: Record, tape: Floats) -> None:
    """Fill the features that `is_plain_beat` left."""
    top, peak, height, features = candidate.top, candidate.peak, candidate.height, candidate.features.gate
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
    rival = locate_r(tape, rival, memory.polarity)
    _cut_shape(tape, rival, candidate.rival_shape)

    since = min(candidate.since, LONG_SILENCE)
    known = 1.0 if memory.seen else 0.0
    tallest = max(close_ahead, near_ahead, far_ahead, close_behind, near_behind, far_behind)
    features.height_vs_neighbours = contrast(height, tallest)
    features.sharpness_vs_usual = contrast(features.sharpness, memory.sharpness) * known
    features.height_vs_level = contrast(height, memory.level) * known
    features.height_vs_last = contrast(height, memory.last_height) * known
    features.height_vs_clutter = contrast(height, 2 * memory.clutter) * known
    features.height_vs_close_ahead = contrast(height, close_ahead)
    features.height_vs_near_ahead = contrast(height, near_ahead)
    features.height_vs_far_ahead = contrast(height, far_ahead)
    features.height_vs_close_behind = contrast(height, close_behind)
    features.height_vs_near_behind = contrast(height, near_behind)
    features.height_vs_far_behind = contrast(height, far_behind)
    features.height_vs_mean_behind = contrast(height, 3 * mean_behind)
    features.height_vs_mean_ahead = contrast(height, 3 * mean_ahead)
    features.height_vs_floor = contrast(height, 8 * max(floor_behind, floor_ahead))
    features.height_vs_dips = contrast(height, 3 * (dip_ahead + dip_behind))
    features.since = since / LONG_SILENCE
    features.since_short = min(since, 64.0) / 32 - 1
    features.since_vs_mean_rr = contrast(since, memory.mean_rr)
    features.off_rhythm = min(4 * abs(contrast(since, memory.mean_rr)), 1.0)
    features.since_vs_last_rr = contrast(since, memory.last_rr)
    features.rival_off_rhythm = min(4 * abs(contrast(since + rival - peak, memory.mean_rr)), 1.0)
    features.until_rival = (rival - peak) / LOOK_AHEAD
    features.rival_vs_level = contrast(rival_height, memory.level) * known
    features.rival_like_usual = _likeness(candidate.rival_shape, memory.usual)
    features.like_rival = _likeness(candidate.shape, candidate.rival_shape)
    features.like_unusual = _likeness(candidate.shape, memory.unusual)
    features.like_previous = _likeness(candidate.shape, memory.previous)
    features.irregularity = 4 * memory.irregularity
    features.likeness = memory.likeness
    features.trust = memory.trust
    features.mean_rr_vs_resting = contrast(memory.mean_rr, 100.0)

    # The wave itself, coarsely, turned so that its peak points up.
    scale = (1.0 if tape[BAND, peak] >= 0 else -1.0) / (6 * height)
    for i in range(WAVE_POINTS):
        step = i - WAVE_POINTS // 2
        offset = step * (2 + abs(step) // 2)
        value = (tape[ECG, np.uint64(peak + offset)] - tape[ECG, peak + (8 if step == 0 else 0)]) * scale
        features.wave[i] = value / (1 + abs(value))


@inlined
def _blend(shape: Floats, target: Floats, weight: float) -> None:
    for i in range(SHAPE):
        shape[i] += np.float32(weight) * (target[i] - shape[i])
    scale = np.float32(1 / np.sqrt(_likeness(shape, shape) + 1e-12))
    for i in range(SHAPE):
        shape[i] *= scale


@inlined
def _learn_surroundings(memory: Record, candidate: Record, tape: Floats, weight: float) -> None:
    peak, share = candidate.peak, np.float32(weight)
    memory.size += weight * (min(candidate.size, 2 * memory.size or candidate.size) - memory.size)
    for i in range(LEAD_IN):
        value = tape[BAND, np.uint64(peak - LEAD_IN_END - LEAD_IN + i)]
        memory.lead_in[i] += share * (value - memory.lead_in[i])
    for i in range(TAIL):
        value = tape[ENVELOPE, np.uint64(peak + TAIL_START + TAIL_STEP * i)]
        memory.tail[i] += share * (value - memory.tail[i])


@outlined
def remember(memory: Record, candidate: Record, tape: Floats, odds: float) -> None:
    """Learn from a candidate taken as a beat with these log odds."""
    height, since, features = candidate.height, candidate.since, candidate.features.gate
    moved = height < MOVED_HEIGHT_SHARE * memory.level and since > MOVED_INTERVALS * memory.mean_rr
    if since > LONG_SILENCE or moved:
        memory.seen = min(memory.seen, 1)  # the electrode may have moved: learn quickly again
        memory.level = min(memory.level, 6 * height)
    memory.seen = min(memory.seen + 1, 8)
    rate = 1 / memory.seen
    # A doubtful beat teaches less, so that noise does not become the thing looked for.
    sureness = clip(odds / SURE_LOG_ODDS, 0.05, 1.0)
    weight = rate if rate > 0.3 else rate * sureness

    if rate == 1:
        memory.level = height
    memory.level += weight * (min(height, 2 * memory.level) - memory.level)
    sinking = 0.5 * sureness if height < memory.floor else rate / 2
    memory.floor = min(memory.floor + sinking * (height - memory.floor) if rate < 1 else height, memory.level)
    memory.sharpness += weight * (features.sharpness - memory.sharpness)
    memory.polarity += weight * (np.sign(tape[BAND, candidate.peak]) - memory.polarity)
    memory.likeness += (features.like_usual - memory.likeness) / 6
    memory.trust += (sureness - memory.trust) / (min(memory.seen + 1, 4) if sureness == 1 else 6)
    if since < LONG_SILENCE:
        memory.irregularity += (abs(contrast(since, memory.last_rr)) - memory.irregularity) / 8
        memory.mean_rr += rate * (since - memory.mean_rr)
        reach = memory.steady_rr * (rate if rate > 0.2 else 0.05)
        memory.steady_rr += clip((since - memory.steady_rr) * max(rate, 0.3), -reach, reach)
        memory.last_rr = since
    memory.last_beat, memory.last_height, memory.passed = candidate.time, height, 0
    memory.last_likeness, memory.last_sureness = features.like_usual, sureness

    if features.like_usual > USUAL_LIKENESS or rate > 0.3:
        _learn_surroundings(memory, candidate, tape, weight)
    if features.like_usual > USUAL_LIKENESS:
        _blend(memory.usual, candidate.shape, weight)
    else:
        _blend(memory.usual, candidate.shape, weight if rate > 0.3 else weight / 3)
        _blend(memory.unusual, candidate.shape, 0.4 * sureness)
    for i in range(SHAPE):
        memory.previous[i] = candidate.shape[i]
    # It may be following P waves or noise, and what it has learned from those would keep it there.
    memory.doubted = memory.doubted + 1 if memory.trust < LOW_TRUST else 0
    if memory.doubted > MOST_DOUBTED:
        forget(memory)
        memory.last_beat = candidate.time


@outlined
def remember_clutter(memory: Record, candidate: Record, tape: Floats, odds: float) -> None:
    """Learn from a candidate that was no beat. Many, with no beat among them, wipe the memory."""
    top, height, since, features = candidate.top, candidate.height, candidate.since, candidate.features.gate
    memory.clutter += (min(height, 4 * memory.clutter or height) - memory.clutter) / 8
    memory.passed = max(memory.passed, height)
    since = min(since, candidate.time)  # no silence is longer than the stream
    if since > max(OVERDUE, OVERDUE_INTERVALS * memory.steady_rr):
        # A true pause holds only ripples and P waves. All else may be beats that no longer fit the memory.
        ripple = (height < RIPPLE_SHARE * memory.level or odds < RIPPLE_LOG_ODDS) and since < 3 * LONG_SILENCE
        following = _survey(tape, top + 12, top + 48, 4)[0]
        if features.like_usual > SHRUNKEN_LIKENESS and height > SHRUNKEN_ISOLATION * following:
            memory.trust *= TRUST_AFTER_SHRUNKEN
        else:
            memory.trust *= TRUST_AFTER_RIPPLE if ripple else TRUST_AFTER_CLUTTER
        if memory.trust < LOW_TRUST and (since > LONG_SILENCE or not ripple):
            forget(memory)
