"""The first stage: takes the offset off raw samples, bridges missing and wild ones, and notes the gaps."""

from bisect import bisect_left, bisect_right

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, Record, Records, compiled, inlined
from edgeecg.dsp.tape import Tape

# Fewer missing samples than this hide no beat, and are no gap. From the second, they can deform a QRS.
SHORTEST_GAP_S, SHORTEST_DROPOUT_S = 0.06, 0.012
# No recorder writes more, and the squares of larger values overflow float32.
LARGEST_SAMPLE = 1e15

# A step is suspect if it is this many times the largest of late. At high rates steps are small and a lone
# sample does little harm, so there it must also be more than the steepest slope would cover in this time.
WILD_RATIO, WILD_SLOPE_S = 30.0, 0.08
# "Of late" is this epoch and the one before. They lie at fixed samples, so that chunks cannot matter.
EPOCH_S = 5.0
# The sample after a suspect is at a level if it is within this share of the suspect's step.
SAME_LEVEL = 0.07

BRIDGE = np.dtype(
    [
        ("missing", "i8"),  # how many samples in a row
        ("shortest_gap", "i8"),  # in samples, as are the next three
        ("shortest_dropout", "i8"),
        ("epoch", "i8"),
        ("epoch_left", "i8"),
        ("wild_ratio", "f8"),
        ("largest_step", "f8"),  # between accepted samples, in this epoch
        ("earlier_step", "f8"),  # the same, in the epoch before
        ("refused_step", "f8"),  # the latest that was taken out of a flat line
        ("accepted", "f8"),  # the latest sample that was, as it came
        ("suspect", "f8"),  # as it came
        ("offset", "f8"),
        ("last", "f8"),  # the latest accepted sample, less the offset
        ("started", "?"),
        ("fresh", "?"),  # the offset rests on one sample, which may itself be wild
        ("doubting", "?"),  # the newest sample on the tape stands in for the suspect
    ],
    align=True,
)


@inlined
def _step_limit(bridge: Record) -> float:
    largest = max(bridge.largest_step, bridge.earlier_step)
    if largest == 0:
        # What comes twice on a flat line is the signal: a coarse converter's step, or a very narrow QRS.
        return 2 * bridge.refused_step
    return largest if bridge.fresh else bridge.wild_ratio * largest


@inlined
def _accept(bridge: Record, sample: float) -> None:
    bridge.largest_step = max(bridge.largest_step, np.float32(abs(sample - bridge.accepted)))
    bridge.accepted, bridge.last = sample, np.float32(sample - bridge.offset)


@inlined
def _rebase(bridge: Record, sample: float) -> None:
    """Carry on from the held level: a step would ring through the filters like a beat."""
    bridge.accepted, bridge.offset = sample, sample - bridge.last


@inlined
def _settle(bridge: Record, following: float) -> float:
    """Judge the suspect by the sample that follows it, and return what belongs in its place."""
    step = abs(bridge.suspect - bridge.accepted)
    returns = abs(following - bridge.accepted) < SAME_LEVEL * step
    if not returns and abs(following - bridge.suspect) >= SAME_LEVEL * step:
        _accept(bridge, bridge.suspect)  # a real upstroke
        return bridge.last
    if max(bridge.largest_step, bridge.earlier_step) == 0:
        bridge.refused_step = step
    if not returns:
        _rebase(bridge, bridge.suspect)
    return (bridge.last + following - bridge.offset) / 2 if returns else bridge.last


@inlined
def _take(bridge: Record, sample: float, tape: Floats, at: int) -> None:
    doubting, bridge.doubting = bridge.doubting, False
    if abs(sample) <= LARGEST_SAMPLE:
        restarts = bridge.missing >= bridge.shortest_gap or not bridge.started
        if restarts:
            _rebase(bridge, sample)
            bridge.refused_step = 0
        elif doubting:
            tape[0, at - 1] = _settle(bridge, sample)
        if np.float32(abs(sample - bridge.accepted)) > _step_limit(bridge):
            bridge.suspect, bridge.doubting = sample, True
        else:
            _accept(bridge, sample)
        bridge.missing, bridge.started, bridge.fresh = 0, True, restarts
    else:
        bridge.missing += 1
    tape[0, at] = bridge.last


@inlined
def _take_plain(bridge: Record, samples: Doubles, out: Floats) -> bool:
    """Do as `_take` would for part of an epoch, in vector code. False if something in it needs `_take`."""
    if bridge.missing or bridge.fresh or bridge.doubting or not bridge.started:
        return False
    offset = bridge.offset
    out[0] = samples[0] - offset
    # Sizes sort as their bits do, with NaN on top, and only a maximum of integers is vectorised.
    bits = np.float32(abs(samples[0] - bridge.accepted)).view(np.uint32)
    later, later_out = samples[1:], out[1:]
    for i in range(len(later)):
        later_out[i] = later[i] - offset
        bits = max(bits, np.float32(abs(later[i] - samples[i])).view(np.uint32))
    step = np.uint32(bits).view(np.float32)
    if not (step <= _step_limit(bridge) and abs(bridge.accepted) + len(samples) * step < LARGEST_SAMPLE):
        return False
    # The limit of a flat line may fall with its first step.
    if step > 0 and max(bridge.largest_step, bridge.earlier_step) == 0:
        return False
    bridge.largest_step = max(bridge.largest_step, step)
    bridge.accepted, bridge.last = samples[-1], out[-1]
    return True


@compiled
def _bridge(samples: Doubles, tape: Floats, at: int, state: Records) -> tuple[bool, int]:
    """Write the bridged samples to the tape.

    Returns whether none is missing, and how many were missing just before them.
    """
    bridge = state[0]
    whole, already_missing = True, bridge.missing
    first = 0
    while first < len(samples):
        if not bridge.epoch_left:
            if bridge.largest_step > 0:
                bridge.refused_step = 0
            bridge.earlier_step, bridge.largest_step, bridge.epoch_left = bridge.largest_step, 0, bridge.epoch
        stop = min(first + bridge.epoch_left, len(samples))
        if not _take_plain(bridge, samples[first:stop], tape[0, at + first : at + stop]):
            for i in range(first, stop):
                _take(bridge, samples[i], tape, at + i)
                whole &= not bridge.missing
        bridge.epoch_left -= stop - first
        first = stop
    return whole, already_missing


class GapBridge:
    """Puts raw samples on a tape. A missing one (NaN, infinite or absurd) repeats the one before it.

    A sample that lies wildly far from the last is held until the next one comes. If that returns, the
    suspect is dropped; if it stays, the offset moves with it; otherwise both stand. So the tape's newest
    sample may yet change, and a `Resampler` does not read it.
    """

    def __init__(self, fs: float, keep_s: float) -> None:
        self.tape = Tape(fs, keep_s)
        self.gaps: list[tuple[float, float]] = []
        """Recent gaps as (start, end) in seconds. The last one grows for as long as it lasts."""
        self.dropouts: list[tuple[float, float]] = []
        """The same, of runs of missing samples that are too short to be gaps, once they are over."""
        self._keep_s, self._shortest_gap = keep_s, max(2, round(SHORTEST_GAP_S * fs))
        self._shortest_dropout = max(1, round(SHORTEST_DROPOUT_S * fs))
        self._state = np.zeros(1, BRIDGE)
        self._state["shortest_gap"] = self._shortest_gap
        self._state["shortest_dropout"] = self._shortest_dropout
        self._state["epoch"] = round(EPOCH_S * fs)
        self._state["wild_ratio"] = max(WILD_RATIO, WILD_SLOPE_S * fs)

    def push(self, samples: Doubles) -> None:
        first = self.tape.end
        at = self.tape.extend(len(samples))
        whole, already_missing = _bridge(samples, self.tape.data, at, self._state)
        if self.dropouts:
            spent = bisect_left(
                self.dropouts, first / self.tape.rate_hz - self._keep_s, key=lambda each: each[1]
            )
            del self.dropouts[:spent]
        if already_missing or not whole:
            self._note_gaps(samples, first, already_missing)

    def hold(self, count: int) -> None:
        """Repeat the last sample, to push the end of a stream through the filters."""
        at = self.tape.extend(count)
        self.tape.data[0, at : at + count] = self._state["last"]

    def overlaps(self, start_s: Doubles, end_s: Doubles) -> np.ndarray:
        """For each stretch, whether a gap falls in it."""
        return _overlapping(self.gaps, start_s, end_s)

    def drops_out(self, start_s: Doubles, end_s: Doubles) -> np.ndarray:
        """The same for dropouts."""
        return _overlapping(self.dropouts, start_s, end_s)

    def has_gap(self, start_s: float, end_s: float) -> bool:
        """The same for one stretch."""
        place = bisect_right(self.gaps, start_s, key=lambda gap: gap[1])
        return place < len(self.gaps) and self.gaps[place][0] < end_s

    def take_gaps_before(self, time_s: float) -> list[tuple[float, float]]:
        """Remove the gaps that ended before this time from `gaps`, and return them."""
        count = bisect_left(self.gaps, time_s, key=lambda gap: gap[1])
        taken, self.gaps = self.gaps[:count], self.gaps[count:]
        return taken

    def _note_gaps(self, samples: Doubles, first: int, already_missing: int) -> None:
        missing = ~(np.abs(samples) <= LARGEST_SAMPLE)
        runs = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2) + first
        if missing[0]:
            runs[0, 0] -= already_missing
            if already_missing >= self._shortest_gap:
                self.gaps.pop()
        elif already_missing < self._shortest_gap:
            runs = np.vstack([[first - already_missing, first], runs])
        lengths, spans_s = runs[:, 1] - runs[:, 0], runs / self.tape.rate_hz
        long, over = lengths >= self._shortest_gap, runs[:, 1] < first + len(samples)
        self.gaps.extend((start, end) for start, end in spans_s[long].tolist())
        short = (lengths >= self._shortest_dropout) & ~long & over
        self.dropouts.extend((start, end) for start, end in spans_s[short].tolist())


def _overlapping(spans: list[tuple[float, float]], start_s: Doubles, end_s: Doubles) -> np.ndarray:
    starts_s, ends_s = np.array([*spans, (np.inf, np.inf)]).T
    return starts_s[np.searchsorted(ends_s, start_s, side="right")] < end_s
