"""The first stage: takes the offset off raw samples, bridges missing ones, and notes the gaps."""

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, compiled
from edgeecg.dsp.tape import Tape

# Fewer missing samples than this hide no beat, so they are bridged without a word.
SHORTEST_GAP_S = 0.06
# No recorder writes more, and the squares of larger values overflow float32.
LARGEST_SAMPLE = 1e15

_OFFSET, _LAST, _MISSING, _STARTED = range(4)


@compiled
def _bridge(samples: Doubles, tape: Floats, at: int, state: Doubles, shortest_gap: int) -> bool:
    """Write the bridged samples to the tape, and say whether any is missing or follows a missing one."""
    out = tape[0, at : at + len(samples)]
    offset = state[_OFFSET]
    present = 0
    for i in range(len(samples)):
        out[i] = samples[i] - offset
        present += abs(samples[i]) <= LARGEST_SAMPLE
    if present == len(samples) and state[_STARTED] and not state[_MISSING]:
        state[_LAST] = out[-1]
        return False
    for i in range(len(samples)):
        if abs(samples[i]) <= LARGEST_SAMPLE:
            if state[_MISSING] >= shortest_gap or not state[_STARTED]:
                # Carry on from the held level: a step would ring through the filters like a beat.
                state[_OFFSET] = samples[i] - state[_LAST]
            state[_LAST] = np.float32(samples[i] - state[_OFFSET])
            state[_MISSING], state[_STARTED] = 0, 1
        else:
            state[_MISSING] += 1
        out[i] = state[_LAST]
    return True


class GapBridge:
    """Puts raw samples on a tape. A missing one (NaN, infinite or absurd) repeats the one before it."""

    def __init__(self, fs: float, keep_s: float) -> None:
        self.tape = Tape(fs, keep_s)
        self.gaps: list[tuple[float, float]] = []
        """Recent gaps as (start, end) in seconds. The last one grows for as long as it lasts."""
        self._shortest_gap = max(2, round(SHORTEST_GAP_S * fs))
        self._state = np.zeros(4)

    def push(self, samples: Doubles) -> None:
        first, already_missing = self.tape.end, int(self._state[_MISSING])
        at = self.tape.extend(len(samples))
        if _bridge(samples, self.tape.data, at, self._state, self._shortest_gap):
            self._note_gaps(samples, first, already_missing)

    def hold(self, count: int) -> None:
        """Repeat the last sample, to push the end of a stream through the filters."""
        at = self.tape.extend(count)
        self.tape.data[0, at : at + count] = self._state[_LAST]

    def overlaps(self, start_s: Doubles, end_s: Doubles) -> np.ndarray:
        """For each stretch, whether a gap falls in it."""
        gap_starts, gap_ends = np.array([*self.gaps, (np.inf, np.inf)]).T
        return gap_starts[np.searchsorted(gap_ends, start_s, side="right")] < end_s

    def forget_before(self, time_s: float) -> None:
        self.gaps = [gap for gap in self.gaps if gap[1] >= time_s]

    def _note_gaps(self, samples: Doubles, first: int, already_missing: int) -> None:
        missing = ~(np.abs(samples) <= LARGEST_SAMPLE)
        runs = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2) + first
        if missing[0]:
            runs[0, 0] -= already_missing
            if already_missing >= self._shortest_gap:
                self.gaps.pop()
        long_runs = runs[runs[:, 1] - runs[:, 0] >= self._shortest_gap]
        self.gaps.extend((start, end) for start, end in (long_runs / self.tape.rate_hz).tolist())
