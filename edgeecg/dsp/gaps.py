"""The first stage: takes the offset off raw samples, bridges missing ones, and notes the gaps."""

from bisect import bisect_left

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, Records, compiled
from edgeecg.dsp.tape import Tape

# Fewer missing samples than this hide no beat, so they are bridged without a word.
SHORTEST_GAP_S = 0.06
# No recorder writes more, and the squares of larger values overflow float32.
LARGEST_SAMPLE = 1e15

BRIDGE = np.dtype(
    [
        ("missing", "i8"),  # how many samples in a row
        ("shortest_gap", "i8"),  # in samples
        ("offset", "f8"),
        ("last", "f8"),  # the latest sample, less the offset
        ("started", "?"),
    ],
    align=True,
)


@compiled
def _bridge(samples: Doubles, tape: Floats, at: int, state: Records) -> tuple[bool, int]:
    """Write the bridged samples to the tape.

    Returns whether none is missing or follows a missing one, and how many were missing just before them.
    """
    bridge = state[0]
    out = tape[0, at : at + len(samples)]
    offset, already_missing = bridge.offset, bridge.missing
    present = 0
    for i in range(len(samples)):
        out[i] = samples[i] - offset
        present += abs(samples[i]) <= LARGEST_SAMPLE
    if present == len(samples) and bridge.started and not bridge.missing:
        bridge.last = out[-1]
        return True, already_missing
    for i in range(len(samples)):
        if abs(samples[i]) <= LARGEST_SAMPLE:
            if bridge.missing >= bridge.shortest_gap or not bridge.started:
                # Carry on from the held level: a step would ring through the filters like a beat.
                bridge.offset = samples[i] - bridge.last
            bridge.last = np.float32(samples[i] - bridge.offset)
            bridge.missing, bridge.started = 0, True
        else:
            bridge.missing += 1
        out[i] = bridge.last
    return False, already_missing


class GapBridge:
    """Puts raw samples on a tape. A missing one (NaN, infinite or absurd) repeats the one before it."""

    def __init__(self, fs: float, keep_s: float) -> None:
        self.tape = Tape(fs, keep_s)
        self.gaps: list[tuple[float, float]] = []
        """Recent gaps as (start, end) in seconds. The last one grows for as long as it lasts."""
        self._shortest_gap = max(2, round(SHORTEST_GAP_S * fs))
        self._state = np.zeros(1, BRIDGE)
        self._state["shortest_gap"] = self._shortest_gap

    def push(self, samples: Doubles) -> None:
        first = self.tape.end
        at = self.tape.extend(len(samples))
        whole, already_missing = _bridge(samples, self.tape.data, at, self._state)
        if not whole:
            self._note_gaps(samples, first, already_missing)

    def hold(self, count: int) -> None:
        """Repeat the last sample, to push the end of a stream through the filters."""
        at = self.tape.extend(count)
        self.tape.data[0, at : at + count] = self._state["last"]

    def overlaps(self, start_s: Doubles, end_s: Doubles) -> np.ndarray:
        """For each stretch, whether a gap falls in it."""
        gap_starts, gap_ends = np.array([*self.gaps, (np.inf, np.inf)]).T
        return gap_starts[np.searchsorted(gap_ends, start_s, side="right")] < end_s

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
        long_runs = runs[runs[:, 1] - runs[:, 0] >= self._shortest_gap]
        self.gaps.extend((start, end) for start, end in (long_runs / self.tape.rate_hz).tolist())
