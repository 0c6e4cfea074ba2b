"""Telling a still heart from a lost lead, in each stretch without beats, half a second at a time.

In a pause the background stays the wearer's usual one, with or without P waves. A lead that comes off goes
flat, hums, or swings between the rails. Anything else cannot be told, and is reported as that.
"""

import math
from collections import deque
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeecg.detector.lead_off import (
    LEAD_WINDOW,
    PICK_STRIDE,
    Tapes,
    ecg_range,
    is_lead_off,
    raw_column,
    raw_range,
    tapes_of,
)
from edgeecg.detector.verdicts import Verdict
from edgeecg.dsp.conditioning import ECG, RATE_HZ
from edgeecg.dsp.gaps import GapBridge
from edgeecg.dsp.kernels import Doubles, compiled
from edgeecg.dsp.tape import Tape

Span = tuple[float, float]

# A longer interval is no RR interval to a front end.
LONGEST_PAUSE_S = 10.0
SHORTEST_SILENCE_S = 2.0
# Before the first beat, a shorter stretch is not unreadable. The background is compared only after as long.
SETTLING_S = 3.0
# The parts of a silence that belong to the beats on either side of it.
AFTER_BEAT_S, BEFORE_BEAT_S = 0.4, 0.2
# The steps begin after the T wave.
FIRST_STEP_S, STEP_S = 0.6, 0.5
# A pause that ends in something other than a beat must last this long, or it was the lead coming off.
ESTABLISHED_PAUSE_S = 4.0
# After a disturbance, so many steps in a row bring a pause back, or show that the lead is on again.
RECOVERY_STEPS = 4
# A step is hum if it is far noisier than usual, and spans this many times what the filters let through.
STEP_HUM_RATIO = 3.0
# Where the usual background is flat too, as a coarse converter's is, so many flat steps are a lost lead.
FLAT_STEPS, COARSE_SHARE = 5, 0.5

# The usual QRS is the median of so many beats, each over this long either side of R.
QRS_BEATS, QRS_REACH_S = 3, 0.1
# The usual background is taken from this long before the last beat, to AFTER_BEAT_S after it.
BACKGROUND_S = 1.5
SLOPE_SAMPLES = 3
# Noise is measured between samples at no more than this rate. Between closer ones, hum would look smooth.
NOISE_RATE_HZ = 384.0
# The usual P wave lies between these times before the last beat. A detection in a pause is one too if it is
# within so many times its size, and under these shares of the QRS.
P_START_S, P_END_S, P_GROWTH, P_SLOPE_SHARE, P_HEIGHT_SHARE = 0.32, 0.07, 2.0, 0.25, 0.4
# In a pause nothing reaches these shares of the QRS: in slope, in height, and in the raw signal's swing.
STILL_SLOPE, STILL_HEIGHT, STILL_SWING = 0.45, 0.8, 1.2
# An amplifier that was thrown is deaf while it drifts back. So a pause starts within the first share of
# the smallest QRS from the baseline, and drifts by less than the second until it is established.
THROWN_OFFSET, THROWN_DRIFT = 0.5, 0.9
# And the running mean of the noise stays between these multiples of the usual noise.
LEAST_NOISE, MOST_NOISE, SMOOTHING = 0.25, 9.0, 0.3
# A quieter line is still connected if it has waves, such as P waves, of this share of the QRS on average.
LEAST_WAVES = 0.06


class Measures(NamedTuple):
    """Of a short stretch of signal."""

    lowest: float
    """Of the raw signal."""
    highest: float
    level: float
    """The mean of the raw signal."""
    height: float
    """The range of the filtered signal."""
    slope: float
    noise: float
    """The mean size of the raw signal's second difference."""
    quiet_noise: float
    """The mean of the sizes that are below that, which leaves out the QRS complexes."""
    flat_share: float
    """The share of the sizes that are zero."""

    @property
    def swing(self) -> float:
        return self.highest - self.lowest


@compiled
def _measure(tapes: Tapes, first: int, stop: int) -> tuple[Any, ...]:
    raw, ecg, slope = tapes[0], tapes[3], np.float32(0)
    for at in range(first - tapes[4], stop - tapes[4]):
        slope = max(slope, abs(ecg[ECG, at] - ecg[ECG, at - SLOPE_SAMPLES]))
    height, first = ecg_range(tapes, first, stop), first // PICK_STRIDE * PICK_STRIDE
    lowest, highest = raw_range(tapes, first, stop)
    noise, mean, lag = np.inf, np.inf, int(tapes[2] * RATE_HZ / NOISE_RATE_HZ) + 1
    level, count, zeros = 0.0, 0, 0
    for _ in range(2):
        noise, level, total, below, count, zeros = mean, 0.0, 0.0, 0, 0, 0
        for sample in range(first, stop, PICK_STRIDE):
            at = raw_column(tapes, sample)
            size = abs(raw[0, at] - raw[0, at - lag] - (raw[0, at - lag] - raw[0, at - 2 * lag]))
            if size <= noise:
                total, below = total + size, below + 1
            level, count, zeros = level + raw[0, at], count + 1, zeros + (size == 0)
        mean = total / max(below, 1)
    return lowest, highest, level / count, height, slope, noise, mean, zeros / count


def merge_spans(spans: list[Span]) -> list[Span]:
    """The same stretches in order, with those that touch joined."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return merged


class Step(Enum):
    STILL = auto()
    UNCLEAR = auto()
    MISSING = auto()
    LEAD_OFF = auto()


class _Silence:
    """One stretch without beats. Its `kind` just now is "pause", "no beat", or "" while the lead is off."""

    def __init__(
        self,
        start_s: float,
        qrs: Measures | None,
        background: Measures | None,
        smallest_qrs: float = 0,
        p_wave: Measures | None = None,
    ) -> None:
        self.smallest_qrs, self.p_wave = smallest_qrs, p_wave
        self.start_s, self.qrs, self.background = start_s, qrs, background
        self.kind, self.since_s = "pause" if qrs else "no beat", start_s
        self.announced = False
        self.unreadable_from_s = start_s + AFTER_BEAT_S if qrs else start_s
        self.next_step_s = start_s + FIRST_STEP_S
        # Once the lead may have come off, a quiet line no longer shows a still heart.
        self.doubted = qrs is None
        self.noise = background.quiet_noise if background else 0.0
        self.height, self.lowest, self.highest = 0.0, np.inf, -np.inf
        self.flat_steps = self.still_steps = self.connected_steps = 0
        self.coarse = background is not None and background.flat_share >= COARSE_SHARE

    def is_p_wave(self, wave: Measures) -> bool:
        """In a long pause the detector forgets how large a beat is, and takes the P waves for a rhythm."""
        if not (self.kind == "pause" and self.qrs and self.p_wave):
            return False
        small = wave.slope < P_SLOPE_SHARE * self.qrs.slope and wave.height < P_HEIGHT_SHARE * self.qrs.height
        return (
            small
            and wave.slope < P_GROWTH * self.p_wave.slope
            and wave.height < P_GROWTH * self.p_wave.height
        )

    def is_still(self, step: Measures, start_s: float) -> bool:
        """Take the step that starts at this time, and say whether it looks like a pause."""
        qrs, usual, elapsed_s = self.qrs, self.background, start_s - self.start_s
        if not (qrs and usual):
            return False
        self.noise += SMOOTHING * (step.noise - self.noise)
        self.height += SMOOTHING * (step.height - self.height)
        if elapsed_s < FIRST_STEP_S + STEP_S / 2:  # a late T wave may make it tall
            offset = max(step.lowest - usual.level, usual.level - step.highest)
            fits = offset < THROWN_OFFSET * self.smallest_qrs
        else:
            fits = step.height < STILL_HEIGHT * qrs.height
        if elapsed_s < ESTABLISHED_PAUSE_S:
            self.lowest, self.highest = min(self.lowest, step.lowest), max(self.highest, step.highest)
            fits &= self.highest - self.lowest < THROWN_DRIFT * self.smallest_qrs
        if elapsed_s + STEP_S >= SETTLING_S and not self.coarse:
            live = self.noise >= LEAST_NOISE * usual.quiet_noise or self.height >= LEAST_WAVES * qrs.height
            fits &= live and self.noise <= MOST_NOISE * usual.quiet_noise
        return fits and step.slope < STILL_SLOPE * qrs.slope and step.swing < STILL_SWING * qrs.height


class SilenceJudge:
    """Follows the beats, and judges each long stretch without one.

    With `trust_beats` the beats are the caller's own, so any long interval without a gap in it is a pause.
    The tapes must keep ten seconds before the earliest beat that is still to come.
    """

    def __init__(self, bridge: GapBridge, conditioned: Tape, trust_beats: bool = False) -> None:
        self.spans: list[Span] = []
        """The unreadable stretches that have ended. The caller takes them away, and the verdicts too."""
        self.verdicts: list[Verdict] = []
        self._bridge, self._conditioned, self._trust_beats = bridge, conditioned, trust_beats
        self._beats_s: deque[float] = deque(maxlen=QRS_BEATS)
        self._qrs_at: dict[float, Measures] = {}
        self._silence: _Silence | None = None
        self._gap_end_s = 0.0

    def follow(self, times_s: Doubles, lead_off: NDArray[np.bool_], known_s: float, ended: bool) -> Doubles:
        """Take detections, and return those that are beats. No other comes before `known_s`."""
        dropped, place = [], 0
        ends_silence = lead_off[1:] | (times_s[1:] - times_s[:-1] >= SHORTEST_SILENCE_S)
        for stop in [*(ends_silence.nonzero()[0] + 1).tolist(), len(times_s)]:
            # Once one of these is a beat, so are the rest.
            while place < stop and not self._is_beat(float(times_s[place]), bool(lead_off[place])):
                dropped.append(place)
                place += 1
            self._beats_s.extend(times_s[max(place, stop - QRS_BEATS) : stop].tolist())
            place = stop
        if self._trust_beats:
            # The caller's peaks may stop before the signal does, and the gaps are soon forgotten.
            self._gap_end_s = max(
                [self._gap_end_s, *(end for start, end in self._bridge.gaps if start < known_s)]
            )
        elif self._silence or self._is_long(known_s) or (ended and not self._beats_s):
            self._judge_until(known_s)
            if ended:
                self._end(known_s, by_beat=False)
        return np.delete(times_s, dropped) if dropped else times_s

    def open_span(self, now_s: float) -> list[Span]:
        """The silence that is going on, if it is unreadable."""
        silence = self._silence
        if not silence or silence.kind == "pause" or (not silence.qrs and now_s <= SETTLING_S):
            return []
        return [(silence.unreadable_from_s, now_s)] if now_s > silence.unreadable_from_s else []

    def _is_long(self, now_s: float) -> bool:
        return now_s - (self._beats_s[-1] if self._beats_s else 0.0) >= SHORTEST_SILENCE_S

    def _is_beat(self, time_s: float, lead_off: bool) -> bool:
        if not (lead_off or self._silence or self._is_long(time_s)):
            return True
        self._judge_until(time_s)
        if lead_off:
            self._take(Step.LEAD_OFF, time_s - BEFORE_BEAT_S, time_s)
            return False
        if self._silence and self._silence.is_p_wave(
            self._measure(time_s - QRS_REACH_S, time_s + QRS_REACH_S)
        ):
            return False
        self._end(time_s, by_beat=True)
        return True

    def _measure(self, start_s: float, end_s: float) -> Measures:
        first, stop = (math.floor(time_s * RATE_HZ + 0.5) for time_s in (start_s, end_s))
        tapes = tapes_of(self._bridge.tape, self._conditioned)
        return Measures(*_measure(tapes, max(first, 0), max(stop, PICK_STRIDE)))

    def _begin(self) -> _Silence:
        if not self._beats_s:
            return _Silence(0.0, None, None)
        # A beat before an earlier silence may have left the tape, but was measured then.
        self._qrs_at = {
            at_s: self._qrs_at.get(at_s) or self._measure(at_s - QRS_REACH_S, at_s + QRS_REACH_S)
            for at_s in self._beats_s
        }
        qrs = Measures(
            *(sorted(each)[(len(each) - 1) // 2] for each in zip(*self._qrs_at.values(), strict=True))
        )
        last_s = self._beats_s[-1]
        background = self._measure(last_s - BACKGROUND_S, last_s + AFTER_BEAT_S)
        p_wave = self._measure(last_s - P_START_S, last_s - P_END_S)
        return _Silence(last_s, qrs, background, min(each.height for each in self._qrs_at.values()), p_wave)

    def _judge_until(self, now_s: float) -> None:
        if self._trust_beats:
            return
        silence = self._silence = self._silence or self._begin()
        long_s = silence.start_s + SHORTEST_SILENCE_S
        while (known_s := silence.next_step_s + STEP_S + BEFORE_BEAT_S) <= now_s:
            if known_s > long_s:
                self._announce(long_s)
            start_s, silence.next_step_s = silence.next_step_s, silence.next_step_s + STEP_S
            self._take(self._look(silence, start_s), start_s, known_s)
        if now_s >= long_s:
            self._announce(long_s)

    def _look(self, silence: _Silence, start_s: float) -> Step:
        end_s = start_s + STEP_S
        if self._bridge.has_gap(start_s - (BEFORE_BEAT_S if start_s < silence.start_s + 1 else 0), end_s):
            return Step.MISSING
        step, usual, coarse = self._measure(start_s, end_s), silence.background, silence.coarse
        silence.flat_steps = silence.flat_steps + 1 if step.swing == 0 else 0
        if silence.flat_steps >= (FLAT_STEPS if coarse else 1):
            return Step.LEAD_OFF
        usual_noise = usual.quiet_noise if usual else 0.0
        if step.swing > STEP_HUM_RATIO * step.height and step.noise > MOST_NOISE * usual_noise and not coarse:
            return Step.LEAD_OFF
        if silence.is_still(step, start_s):
            return Step.STILL
        centre = int(end_s * RATE_HZ) - LEAD_WINDOW // 2
        tapes = tapes_of(self._bridge.tape, self._conditioned)
        return Step.LEAD_OFF if is_lead_off(tapes, centre, centre + LEAD_WINDOW) else Step.UNCLEAR

    def _take(self, step: Step, start_s: float, now_s: float) -> None:
        silence = self._silence
        assert silence
        lost = step in (Step.MISSING, Step.LEAD_OFF)
        silence.still_steps = silence.still_steps + 1 if step == Step.STILL else 0
        silence.connected_steps = 0 if lost else silence.connected_steps + 1
        recovered_s = start_s - (RECOVERY_STEPS - 1) * STEP_S
        silence.doubted |= step == Step.LEAD_OFF
        if silence.kind == "pause" and step != Step.STILL:
            if start_s - silence.since_s < ESTABLISHED_PAUSE_S:
                silence.doubted |= step == Step.UNCLEAR
                start_s = silence.since_s
            else:
                self._end_unreadable(silence.since_s)
                silence.unreadable_from_s = start_s
            self._change("" if lost else "no beat", start_s, now_s)
        elif silence.kind == "no beat" and lost:
            self._change("", start_s, now_s)
        elif silence.kind != "pause" and silence.still_steps >= RECOVERY_STEPS and not silence.doubted:
            self._change("pause", recovered_s, now_s)
        elif not silence.kind and silence.connected_steps >= RECOVERY_STEPS:
            self._change("no beat", recovered_s, now_s)

    def _announce(self, now_s: float) -> None:
        silence = self._silence
        if silence and silence.kind and not silence.announced:
            silence.announced = True
            self.verdicts.append(Verdict(now_s, silence.kind, silence.since_s, now_s, True))

    def _change(self, kind: str, at_s: float, now_s: float) -> None:
        silence = self._silence
        assert silence
        if silence.announced:
            self.verdicts.append(Verdict(now_s, silence.kind, silence.since_s, at_s, False))
        silence.kind, silence.since_s, silence.announced = kind, at_s, False
        if now_s > silence.start_s + SHORTEST_SILENCE_S:
            self._announce(now_s)

    def _end_unreadable(self, end_s: float) -> None:
        if self._silence and end_s > self._silence.unreadable_from_s:
            self.spans.append((self._silence.unreadable_from_s, end_s))

    def _end(self, end_s: float, by_beat: bool) -> None:
        silence = self._silence
        if not silence:
            last_s = self._beats_s[-1] if self._beats_s else end_s
            if last_s < end_s and self._gap_end_s <= last_s and not self._bridge.has_gap(last_s, end_s):
                self.verdicts += [
                    Verdict(end_s, "pause", last_s, end_s, ongoing) for ongoing in (True, False)
                ]
            return
        if silence.kind == "pause" and self._bridge.has_gap(silence.next_step_s, end_s):
            self._take(Step.MISSING, silence.next_step_s, end_s)  # it came after the last step
        if silence.kind == "pause":
            self._end_unreadable(silence.since_s)
        elif silence.qrs or end_s > SETTLING_S or not by_beat:
            self._end_unreadable(end_s - BEFORE_BEAT_S * by_beat)
        self._change("", end_s, end_s)
        self._silence = None
