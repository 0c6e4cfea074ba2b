"""What the rhythm network is given for each beat: two seconds of signal round it, and its timing.

The signal is scaled and turned by the wearer's QRS, so unit and polarity drop out. It is then compressed,
which leaves P waves and flutter waves a third of the range. All values lie within -1 to 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeecg.dsp.conditioning import ECG, RATE_HZ
from edgeecg.dsp.features import FeatureList
from edgeecg.dsp.kernels import Doubles, Floats, Record, Records, clip, compiled, contrast, dot, inlined
from edgeecg.dsp.tape import Tape

# The window, in samples at RATE_HZ. Two of them make a point.
SAMPLES_BEFORE, SAMPLES_AFTER = 160, 96
POINTS = (SAMPLES_BEFORE + SAMPLES_AFTER) // 2
#: The level, the slope, and the slope's mean over the last few beats and over a few dozen.
CHANNELS = 4
RECENT_BEATS, USUAL_BEATS = 4, 32
# The level and the slope that are compressed to a half, in QRS heights. A slope spans four samples.
LEVEL_KNEE, SLOPE_KNEE = 0.25, 0.12
QRS_REACH = 8  # samples on either side
HEIGHT_BEATS = 6
# An interval over this is taken as this, and the first is taken as the second.
LONGEST_INTERVAL_S, RESTING_INTERVAL_S = 4.0, 0.8
# An interval under this share of the sinus one has changed too abruptly to be the sinus node's.
HURRIED_SHARE = 0.8
# The sinus interval follows the others by this share of the difference, and rises by at most the second.
SINUS_FOLLOWING, SINUS_MOST_RISE = 0.3, 0.06
# It shrinks by this factor with each hurried beat, so that a lasting change is accepted in the end.
SINUS_YIELD = 0.997
COUNTED_BEATS, MOST_HURRIED = 16, 1000
# Intervals are compared by their `contrast`. The first spreads that, and the others are compressed to a half.
INTERVAL_GAIN, CHANGE_KNEE, FINE_KNEE, SINUS_KNEE = 1.6, 0.1, 0.012, 0.15
HURRIED_KNEE = 4.0  # beats
# The rate has climbed if `sinus_vs_slowest` is below this, which is a rise of a fifth.
CLIMBED_BELOW = -0.38

TIMING_FEATURES = FeatureList(
    "timing",
    ("interval", "the interval before the beat, against 0.8 s"),
    ("changes", "that interval against each of the three before it", 3),
    ("fine_change", "the first of those, magnified: re-entry and the AV node keep very strict time"),
    ("vs_mean", "against the mean of about 8"),
    ("vs_sinus", "against an interval that follows gradual changes only"),
    ("sinus_vs_slowest", "below 0 if the rate has climbed gradually, as in exercise"),
    ("hurried", "how many beats in a row came well before the sinus interval"),
    ("known", "1 if the interval was measured, and -1 at the start and after a gap"),
    ("beats", "how many have been seen, from -1 to 1 at 16"),
    ("height", "this QRS against the usual one"),
)
SHAPES = {"wave": (POINTS, CHANNELS), "timing": (len(TIMING_FEATURES),)}

# It starts as zeros.
RHYTHM_MEMORY = np.dtype(
    [
        ("recent", "f4", POINTS),
        ("usual", "f4", POINTS),
        ("earlier_s", "f4", 3),  # intervals, newest first
        ("mean_s", "f4"),  # 0 until an interval has been measured
        ("sinus_s", "f4"),
        ("slowest_s", "f4"),
        ("height", "f4"),
        ("lean", "f4"),  # above 0 if the usual QRS points up
        ("beats", "i4"),  # counted up to USUAL_BEATS
        ("hurried", "i4"),
    ],
    align=True,
)
_TIMING = TIMING_FEATURES.dtype
_MEAN_TAPS = np.full(2 * POINTS, 0.5 / POINTS, np.float32)


class Quantisation(NamedTuple):
    """A level is a value times the factor, rounded, plus the zero point."""

    wave_factor: float = 127.0
    wave_zero: int = 0
    timing_factor: float = 127.0
    timing_zero: int = 0


@inlined
def _compressed(value: float, knee: float) -> float:
    return value / (abs(value) + knee)


@inlined
def _level(value: float, factor: float, zero: float) -> np.int8:
    return np.int8(np.int32(clip(np.rint(value * factor) + zero, np.float32(-128), np.float32(127))))


@inlined
def _follow_qrs(memory: Record, window: Floats, mean: float) -> float:
    """Learn the usual height and sign, and return this QRS's height against the usual one."""
    low = high = window[SAMPLES_BEFORE]
    for at in range(SAMPLES_BEFORE - QRS_REACH, SAMPLES_BEFORE + QRS_REACH + 1):
        low, high = min(low, window[at]), max(high, window[at])
    height, weight = high - low + np.float32(1e-30), np.float32(1 / min(memory.beats, HEIGHT_BEATS))
    if memory.beats <= 2 or memory.height < 1e-29:
        memory.height += weight * (height - memory.height)
    else:
        memory.height += weight * (min(height, 2 * memory.height) - memory.height)
    memory.lean += ((high + low - 2 * mean) / height - memory.lean) / memory.beats
    return contrast(height, memory.height)


@inlined
def _describe_interval(memory: Record, interval_s: float, timing: Record) -> None:
    known = not np.isnan(interval_s)
    if not known:
        interval_s = memory.mean_s if memory.mean_s else RESTING_INTERVAL_S
    interval_s = min(interval_s, LONGEST_INTERVAL_S)
    if not memory.mean_s:
        memory.earlier_s[0] = memory.earlier_s[1] = memory.earlier_s[2] = interval_s
        memory.sinus_s = memory.slowest_s = interval_s
        memory.mean_s = interval_s if known else 0
    timing.interval = clip(INTERVAL_GAIN * contrast(interval_s, RESTING_INTERVAL_S), -1, 1)
    for back in range(3):
        timing.changes[back] = _compressed(contrast(interval_s, memory.earlier_s[back]), CHANGE_KNEE)
    timing.fine_change = _compressed(contrast(interval_s, memory.earlier_s[0]), FINE_KNEE)
    timing.vs_mean = _compressed(contrast(interval_s, memory.mean_s), CHANGE_KNEE) if memory.mean_s else 0
    timing.vs_sinus = _compressed(contrast(interval_s, memory.sinus_s), SINUS_KNEE)
    timing.sinus_vs_slowest = _compressed(contrast(memory.sinus_s, memory.slowest_s), SINUS_KNEE)
    timing.known = 1 if known else -1
    if known:
        _learn_interval(memory, interval_s)
    timing.hurried = _compressed(memory.hurried, HURRIED_KNEE)


@inlined
def _learn_interval(memory: Record, interval_s: float) -> None:
    memory.earlier_s[2], memory.earlier_s[1] = memory.earlier_s[1], memory.earlier_s[0]
    memory.earlier_s[0] = interval_s
    memory.mean_s += (interval_s - memory.mean_s) / 8
    if interval_s < HURRIED_SHARE * memory.sinus_s:
        memory.hurried += memory.hurried < MOST_HURRIED
        memory.sinus_s *= SINUS_YIELD
        memory.slowest_s *= SINUS_YIELD
    else:
        memory.hurried = 0
        memory.sinus_s += min(
            SINUS_FOLLOWING * (interval_s - memory.sinus_s), SINUS_MOST_RISE * memory.sinus_s
        )
        memory.slowest_s = max(memory.slowest_s, min(memory.sinus_s, RESTING_INTERVAL_S))


@compiled
def _describe(
    tape: Floats,
    peaks: NDArray[np.int64],
    intervals_s: Doubles,
    state: Records,
    scales: Floats,
    timings: Records,
    wave: NDArray[np.int8],
) -> None:
    memory, points = state[0], np.empty(POINTS + 2, np.float32)
    recent, usual, factor, zero = memory.recent, memory.usual, scales[0], scales[1]
    for beat in range(len(peaks)):
        padded = tape[ECG, peaks[beat] - SAMPLES_BEFORE - 4 : peaks[beat] + SAMPLES_AFTER]
        mean = dot(padded, 4, _MEAN_TAPS, 0, 2 * POINTS)
        memory.beats += memory.beats < USUAL_BEATS
        timings[beat].height = _follow_qrs(memory, padded[4:], mean)
        timings[beat].beats = 2 * min(memory.beats, COUNTED_BEATS) / COUNTED_BEATS - 1
        _describe_interval(memory, intervals_s[beat], timings[beat])
        gain, sign = np.float32(0.5) / memory.height, np.float32(1 if memory.lean >= 0 else -1)
        for point in range(POINTS + 2):
            points[point] = (padded[2 * point] + padded[2 * point + 1] - np.float32(2) * mean) * gain
        soon, slowly = np.float32(1 / min(memory.beats, RECENT_BEATS)), np.float32(1 / memory.beats)
        row = wave[beat]
        for point in range(POINTS):
            level = _compressed(points[point + 2], np.float32(LEVEL_KNEE))
            slope = _compressed(points[point + 2] - points[point], np.float32(SLOPE_KNEE))
            recent[point] += soon * (slope - recent[point])
            usual[point] += slowly * (slope - usual[point])
            row[CHANNELS * point] = _level(level, sign * factor, zero)
            row[CHANNELS * point + 1] = _level(slope, sign * factor, zero)
            row[CHANNELS * point + 2] = _level(recent[point], sign * factor, zero)
            row[CHANNELS * point + 3] = _level(usual[point], sign * factor, zero)


class RhythmInputs:
    """Describes the beats of one stream in turn, for training and on the device alike."""

    def __init__(self, quantisation: Quantisation | None = None) -> None:
        self._state, self._scales = np.zeros(1, RHYTHM_MEMORY), np.array(quantisation or Quantisation(), "f4")
        self._last_s = np.nan
        self.climbed = np.zeros(0, np.bool_)
        """For each of the beats last described, whether the rate has risen gradually to what it is."""

    def describe(
        self, tape: Tape, times_s: Doubles, broken: NDArray[np.bool_]
    ) -> dict[str, NDArray[np.int8]]:
        """`broken` marks the beats with unreadable time before them. The tape must reach past the windows."""
        peaks = (times_s * RATE_HZ + 0.5).astype(np.int64) - tape.start
        if len(peaks) and (
            peaks[0] < SAMPLES_BEFORE + 4 or peaks[-1] + SAMPLES_AFTER > tape.end - tape.start
        ):
            raise IndexError("a beat's window is not on the tape")
        intervals_s = np.where(broken, np.nan, times_s - np.append(self._last_s, times_s[:-1]))
        self._last_s = times_s[-1] if len(times_s) else self._last_s
        wave, timings = np.empty((len(peaks), POINTS * CHANNELS), np.int8), np.empty(len(peaks), _TIMING)
        _describe(tape.data, peaks, intervals_s, self._state, self._scales, timings, wave)
        self.climbed = (timings["hurried"] == 0) & (timings["sinus_vs_slowest"] < CLIMBED_BELOW)
        levels = np.rint(TIMING_FEATURES.as_rows(timings) * self._scales[2]) + self._scales[3]
        return {"wave": wave.reshape(-1, POINTS, CHANNELS), "timing": levels.clip(-128, 127).astype(np.int8)}
