"""From raw samples to a network's inputs. Training, `classify` and `Monitor` all go through here."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeecg.detector.qrs import OPENING_S
from edgeecg.detector.quality import LONGEST_PAUSE_S
from edgeecg.dsp.kernels import Doubles, Floats, Integers, compiled
from edgeecg.dsp.resample import Resampler
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.rhythms.network_inputs import SAMPLES_AFTER
from edgeecg.runtime.checks import check_peaks, check_rate, check_samples
from edgeecg.runtime.finder import BeatFinder, in_blocks

# A beat with a gap this close has lost part of its QRS or its ST segment.
_DAMAGE_BEFORE_S, _DAMAGE_AFTER_S = 0.1, 0.2
# A dropout is too short to be a gap, and spoils only the QRS itself.
_DROPOUT_REACH_S = 0.08


class Batch(NamedTuple):
    """Consecutive beats, ready for the network."""

    sample: Integers
    inputs: Inputs
    damaged: NDArray[np.bool_]
    """True where a gap or a dropout cuts into the beat, so that it cannot be judged."""
    subsample: Floats
    """How far each R peak lies after its sample, in samples. It is 0 for the caller's own peaks."""


@compiled
def _rhythm(
    times_s: Doubles,
    broken: NDArray[np.bool_],
    first: int,
    count: int,
    before: int,
    after: int,
    wait_s: float,
    known_s: float,
) -> tuple[Doubles, NDArray[np.bool_]]:
    """`rr_s` and `overdue` of a BeatContext. `broken` marks the beats that have a gap before them."""
    rr_s = np.full((count, before + after), np.nan)
    overdue = np.zeros(count, np.bool_)
    for row in range(count):
        beat = first + row
        deadline_s = times_s[beat] + wait_s
        for column in range(before + after):
            end = beat - before + 1 + column
            if 0 < end < len(times_s) and times_s[end] < deadline_s and not broken[end]:
                interval_s = times_s[end] - times_s[end - 1]
                if interval_s <= LONGEST_PAUSE_S:
                    rr_s[row, column] = interval_s
        if after:  # the next beat may be known before the time up to it is
            overdue[row] = (
                times_s[beat + 1] >= deadline_s if beat + 1 < len(times_s) else deadline_s <= known_s
            )
    return rr_s, overdue


class BeatStream:
    """Holds each beat back until the signal and the later beats that its front end needs have come."""

    def __init__(self, fs: float, frontend: FrontEnd, peaks: Integers | None = None) -> None:
        self._frontend = frontend
        # Read once: these are looked at for every chunk, and a front end may compute them.
        self._before, self._after = frontend.beats_before, frontend.beats_after
        self._wait_s = frontend.wait_s
        self._after_s = frontend.after_s + 2 / frontend.rate_hz
        reach_s = frontend.before_s + frontend.learning_s + max(self._wait_s, self._after_s)
        self.finder = BeatFinder(fs, reach_s, peaks, snap=frontend.conditioned or frontend.also_conditioned)
        self._tape, self._resampler = self.finder.conditioner.tape, None
        frontend.attach(self._tape)
        if not frontend.conditioned:
            self._tape = Tape(frontend.rate_hz, self.finder.keep_s)
            self._resampler = Resampler(self.finder.bridge.tape, self._tape)
        self._peaks = peaks
        self._learning = frontend.learning_s > 0
        self._knew_wearer = self._has_released = False
        # The queue: `_done` beats kept for their RR intervals, then the beats still waiting.
        self._times_s: list[float] = []
        self._broken: list[bool] = []
        self._done = 0

    @property
    def released_s(self) -> float:
        """Every beat before this time has been returned."""
        waiting_s = self._times_s[self._done : self._done + 1]
        return max(0.0, min(self.finder.horizon_s, self.finder.duration_s, *waiting_s))

    def push(self, block: Doubles) -> Batch | None:
        """Take one non-empty block of at most BLOCK_SAMPLES, and return the beats now ready, if any."""
        return self._release(self.finder.push(block))

    def finish(self) -> Batch | None:
        return self._release(self.finder.finish(self._after_s))

    def resumed(self) -> "BeatStream":
        """After `finish`: a stream that starts at time 0, with what this one learned of the wearer."""
        fs = self.finder.fs
        # A few beats, cut off at both ends, would mislead it.
        opened = self._has_released and self.finder.sample_count >= int(OPENING_S * fs + 0.5)
        if not (self._knew_wearer or opened):
            return BeatStream(fs, replace(self._frontend))
        later = BeatStream(fs, self._frontend)
        later.finder.go_on_from(self.finder)
        later._learning, later._knew_wearer = False, True
        return later

    def _release(self, new_s: Doubles) -> Batch | None:
        if self._resampler:
            self._resampler.advance()
        if len(new_s):
            self._enqueue(new_s)
        count = self._count_ready()
        if not count or (self._learning and not self._learn(count)):
            return None
        self._has_released = True
        times_s, context = self._context(count)
        if self._peaks is None:
            sample = self.finder.to_samples(times_s)
            subsample = (times_s * self.finder.fs - sample).astype(np.float32)
        else:
            sample, self._peaks = self._peaks[:count], self._peaks[count:]
            subsample = np.zeros(count, np.float32)
        damaged = np.zeros(count, np.bool_)
        if self.finder.bridge.gaps:
            damaged = self.finder.bridge.overlaps(times_s - _DAMAGE_BEFORE_S, times_s + _DAMAGE_AFTER_S)
        if self.finder.bridge.dropouts:
            damaged |= self.finder.bridge.drops_out(times_s - _DROPOUT_REACH_S, times_s + _DROPOUT_REACH_S)
        spent = max(0, self._done + count - max(self._before, 1))
        del self._times_s[:spent], self._broken[:spent]
        self._done += count - spent
        return Batch(sample, self._frontend.extract(self._tape, context), damaged, subsample)

    def _enqueue(self, new_s: Doubles) -> None:
        if self.finder.bridge.gaps:
            previous_s = np.concatenate([self._times_s[-1:] or new_s[:1], new_s[:-1]])
            self._broken += self.finder.bridge.overlaps(previous_s, new_s).tolist()
        else:
            self._broken += [False] * len(new_s)
        self._times_s += new_s.tolist()

    def _count_ready(self) -> int:
        times_s, horizon_s = self._times_s, self.finder.horizon_s
        ready = len(times_s)
        if horizon_s < math.inf:
            tape_end_s = self._tape.end / self._tape.rate_hz
            conditioned = self.finder.conditioner.tape
            if self._frontend.also_conditioned:
                tape_end_s = min(tape_end_s, conditioned.end / conditioned.rate_hz)
            # The rhythm network reads on past every beat, whatever the front end does.
            latest_s = min(
                tape_end_s - self._after_s, (conditioned.end - SAMPLES_AFTER - 1) / conditioned.rate_hz
            )
            while ready > self._done and (
                times_s[ready - 1] > latest_s
                or (ready + self._after > len(times_s) and times_s[ready - 1] + self._wait_s > horizon_s)
            ):
                ready -= 1
        return ready - self._done

    def _learn(self, ready: int) -> bool:
        """Show the front end the opening beats, once they are all ready."""
        until_s = self._times_s[0] + self._frontend.learning_s
        opening = sum(time_s < until_s for time_s in self._times_s)
        if self.finder.horizon_s < until_s or ready < opening:
            return False
        self._frontend.learn(self._tape, self._context(opening)[1])
        self._learning = False
        return True

    def _context(self, count: int) -> tuple[Doubles, BeatContext]:
        queue_s, first, finder = np.array(self._times_s), self._done, self.finder
        broken, known_s = np.array(self._broken), min(finder.horizon_s, finder.duration_s)
        rr_s, overdue = _rhythm(
            queue_s, broken, first, count, self._before, self._after, self._wait_s, known_s
        )
        times_s = queue_s[first : first + count]
        if finder.bridge.gaps:
            overdue &= ~finder.bridge.overlaps(times_s, times_s + self._wait_s)
        return times_s, BeatContext(times_s * self._tape.rate_hz, rr_s, overdue)


def extract_beats(signal: Any, fs: float, frontend: FrontEnd, peaks: Any = None) -> Batch:
    """A whole signal's beats as the device would see them. With `peaks`, one row for each, in order."""
    samples = check_samples(signal)
    stream = BeatStream(check_rate(fs), frontend, None if peaks is None else check_peaks(peaks, len(samples)))
    no_inputs = {name: np.zeros((0, *shape), np.float32) for name, shape in frontend.shapes.items()}
    batches = [Batch(np.zeros(0, np.int64), no_inputs, np.zeros(0, np.bool_), np.zeros(0, np.float32))]
    batches += filter(None, [*map(stream.push, in_blocks(samples)), stream.finish()])
    return Batch(
        np.concatenate([batch.sample for batch in batches]),
        {name: np.concatenate([batch.inputs[name] for batch in batches]) for name in no_inputs},
        np.concatenate([batch.damaged for batch in batches]),
        np.concatenate([batch.subsample for batch in batches]),
    )
