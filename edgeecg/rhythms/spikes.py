"""Pacing spikes, which are sought at the input's own rate because the conditioning filters remove them."""

import numpy as np
from numpy.typing import NDArray

from edgeecg.dsp.kernels import Doubles, Floats, Record, Records, compiled, inlined
from edgeecg.dsp.tape import Tape

# At a lower rate a spike cannot be told from a narrow QRS. The rhythm network goes by the beat's form there.
LOWEST_SPIKE_RATE_HZ = 240.0
# A spike rises in this time and falls in as much again, and in two samples at least.
SPIKE_EDGE_S = 0.005
# Just before and just after it, the signal moves by at most these shares of its height.
FLAT_BEFORE_SPIKE, FLAT_AFTER_SPIKE = 0.25, 0.4
# Its height is this many times the mean step over an edge's time. That mean is taken over each `STEP_BLOCK`
# samples, follows by a share of the difference, and starts above anything.
SPIKE_STEPS, STEP_BLOCK, STEP_FOLLOWING = 10.0, 64, 0.25
# A spike that paces a beat comes this long before its R peak, since a nearer one may be an infant's R wave.
# And it comes as long before as the last one did, to within the third.
SHORTEST_SPIKE_LEAD_S, LONGEST_SPIKE_LEAD_S, SAME_LEAD_S = 0.03, 0.32, 0.016

SPIKE_SEARCH = np.dtype(
    [
        ("next", "i8"),  # the sample to look at
        ("last", "i8"),  # the latest spike
        ("mean_step", "f4"),  # 0 until the first block is over
        ("steps", "f4"),  # their sum so far, in this block
    ],
    align=True,
)


@inlined
def _is_spike(signal: Floats, at: int, edge: int, least: float) -> bool:
    rise, fall = signal[at] - signal[at - edge], signal[at] - signal[at + edge]
    height = min(abs(rise), abs(fall))
    before, after = signal[at - edge] - signal[at - 2 * edge], signal[at + edge] - signal[at + 2 * edge]
    flat = abs(before) < FLAT_BEFORE_SPIKE * height and abs(after) < FLAT_AFTER_SPIKE * height
    return (rise > 0) == (fall > 0) and height > least and flat


@inlined
def _end_block(search: Record) -> None:
    mean = search.steps / np.float32(STEP_BLOCK)
    search.mean_step += np.float32(STEP_FOLLOWING if search.mean_step else 1) * (mean - search.mean_step)
    search.steps = 0


@compiled
def _search(tape: Floats, start: int, stop: int, edge: int, state: Records) -> list[int]:
    search, signal, found = state[0], tape[0], [0 for _ in range(0)]
    while search.next < stop:
        first, end = search.next, min(stop, (search.next // STEP_BLOCK + 1) * STEP_BLOCK)
        least, steps = (
            np.float32(SPIKE_STEPS * search.mean_step if search.mean_step else np.inf),
            search.steps,
        )
        now, earlier = signal[first - start : end - start], signal[first - start - edge : end - start - edge]
        for i in range(len(now)):
            step = abs(now[i] - earlier[i])
            steps += step
            if (
                step > least
                and first + i - search.last > 2 * edge
                and _is_spike(signal, first - start + i, edge, least)
            ):
                search.last = first + i
                found.append(first + i)
        search.next, search.steps = end, steps
        if end % STEP_BLOCK == 0:
            _end_block(search)
    return found


class SpikeFinder:
    """Follows a tape of raw samples, and says which beats a spike has paced."""

    def __init__(self, raw: Tape) -> None:
        self._raw, self._edge = raw, max(2, int(SPIKE_EDGE_S * raw.rate_hz + 0.5))
        self._state, self._spikes_s = np.zeros(1, SPIKE_SEARCH), np.zeros(0)
        self._last_lead_s = 1.0

    def advance(self, settled_s: float) -> None:
        """Search the new samples. Every beat before `settled_s` has been asked about."""
        raw = self._raw
        if raw.rate_hz >= LOWEST_SPIKE_RATE_HZ:
            # The tape's newest sample may yet change.
            found = _search(raw.data, raw.start, raw.end - 1 - 2 * self._edge, self._edge, self._state)
            if found or len(self._spikes_s):
                kept_s = self._spikes_s[self._spikes_s >= settled_s - LONGEST_SPIKE_LEAD_S]
                self._spikes_s = np.append(kept_s, np.divide(found, raw.rate_hz))

    def paced(self, times_s: Doubles) -> NDArray[np.bool_]:
        """For the next beats. Knocks and static come at any time, but a pacing spike keeps its distance."""
        if not len(self._spikes_s):
            return np.zeros(len(times_s), np.bool_)
        latest = np.searchsorted(self._spikes_s, times_s - SHORTEST_SPIKE_LEAD_S) - 1
        leads_s = times_s - self._spikes_s[latest]
        paced = (latest >= 0) & (leads_s <= LONGEST_SPIKE_LEAD_S)
        leads_s = np.append(self._last_lead_s, leads_s[paced])
        paced[paced], self._last_lead_s = np.abs(np.diff(leads_s)) < SAME_LEAD_S, leads_s[-1]
        return paced
