"""Streaming resampling between any two rates, fractional ones included."""

import math

import numpy as np

from edgeecg.dsp.kernels import LANES, Floats, compiled, dot
from edgeecg.dsp.tape import Tape

# Output times are rounded to a grid at least this fine. The table is then near 3 KB at any input rate.
TIME_GRID_HZ = 4096
ZERO_CROSSINGS = 4
KAISER_BETA = 4.0


def design_phases(fs: float, cutoff_hz: float) -> Floats:
    """A Kaiser-windowed sinc low-pass: one row of taps for each position between two input samples."""
    half_width = ZERO_CROSSINGS * fs / (2 * cutoff_hz)
    taps = LANES * math.ceil(2 * half_width / LANES)
    phases = 2 ** max(0, math.ceil(math.log2(TIME_GRID_HZ / fs)))
    offsets = np.arange(taps) - (taps // 2 - 1) - np.arange(phases)[:, None] / phases
    inside = np.clip(1 - (offsets / half_width) ** 2, 0, None)
    table = np.sinc(2 * cutoff_hz / fs * offsets) * np.i0(KAISER_BETA * np.sqrt(inside)) * (inside > 0)
    # Each row sums to one, or an offset in the input would come out as a ripple.
    return (table / table.sum(axis=1, keepdims=True)).astype(np.float32)


@compiled
def _resample(source: Floats, start: int, table: Floats, step: float, first: int, out: Floats) -> None:
    phases, taps = table.shape
    phase_bits, origin = round(math.log2(phases)), start + taps // 2 - 1
    # In a loop of their own, the positions are worked out several at a time.
    ticks = np.empty(len(out), np.int64)
    for i in range(len(out)):
        ticks[i] = (first + i) * (step * phases) + 0.5
    for i in range(len(out)):
        out[i] = dot(source, (ticks[i] >> phase_bits) - origin, table, (ticks[i] & (phases - 1)) * taps, taps)


class Resampler:
    """Copies one tape to another at the other's rate. Output sample k lies at time k / rate: no delay.

    `cutoff_hz` is where the response falls to half. It is capped at half the lower of the two rates.
    """

    def __init__(self, source: Tape, target: Tape, cutoff_hz: float = math.inf, row: int = 0) -> None:
        self._source, self._target, self._row = source, target, row
        self._step = source.rate_hz / target.rate_hz
        self._table = design_phases(source.rate_hz, min(cutoff_hz, source.rate_hz / 2, target.rate_hz / 2))
        self._reach = self._table.shape[1] // 2 + 1

    def advance(self) -> int:
        """Write every output sample that the source now allows, and return how many there were."""
        source, target = self._source, self._target
        first = target.end
        # This stops short of the source's newest sample, which a GapBridge may yet correct.
        count = int((source.end - self._reach) / self._step) - first
        if count <= 0:
            return 0
        at = target.extend(count)
        out = target.data[self._row, at : at + count]
        _resample(source.data, source.start, self._table, self._step, first, out)
        return count
