"""Timing each normal beat by its whole QRS, for heart-rate variability.

The detector marks the tallest deflection. Where R and S are about as tall, as often on a chest strap, its
mark jumps between them by some 30 ms, which is more than a running heart varies.
"""

import numpy as np
from numpy.typing import NDArray

from edgeecg.dsp.conditioning import BAND, RATE_HZ
from edgeecg.dsp.kernels import Doubles, Floats, clip, compiled, dot
from edgeecg.dsp.tape import Tape

# In samples at 128 Hz. A beat that fits well where it was marked is only moved a little.
_LENGTH, _NEAR, _FAR = 24, 2, 10
_GOOD_FIT, _LEAST_FIT = 0.85, 0.5
_BEATS_REMEMBERED = 16
# The usual shape is drawn slowly back to the detector's marks, so that it cannot wander off them.
_PULL = 1 / 32


@compiled
def _align(
    tape: Floats, marks: Doubles, normal: NDArray[np.bool_], usual: Floats, fits: Doubles, shifts: Doubles
) -> None:
    """Write how far to move each mark, a column of the tape, so that its QRS best fits the `usual` one."""
    band = tape[BAND]
    for beat in range(len(marks)):
        if not normal[beat]:
            continue
        mark = marks[beat]
        first = round(mark) - _LENGTH // 2
        size = np.sqrt(dot(band, first, band, first, _LENGTH)) + 1e-30
        scale = 1 / (size * np.sqrt(dot(usual, 0, usual, 0, _LENGTH)) + 1e-30)
        reach = _NEAR if dot(band, first, usual, 0, _LENGTH) * scale > _GOOD_FIT else _FAR
        for lag in range(-reach, reach + 1):
            fits[_FAR + lag] = dot(band, first + lag, usual, 0, _LENGTH) * scale
        best = _FAR - reach + 1
        for place in range(best + 1, _FAR + reach):
            best = place if fits[place] > fits[best] else best
        bend = fits[best - 1] - 2 * fits[best] + fits[best + 1]
        if fits[best] > _LEAST_FIT and bend < 0:
            between = clip(0.5 * (fits[best - 1] - fits[best + 1]) / bend, -0.5, 0.5)
            shifts[beat] = round(mark) + best - _FAR + between - mark
        start = mark + (1 - _PULL) * shifts[beat] - _LENGTH // 2
        at, weight = int(start), start - int(start)
        for i in range(_LENGTH):
            value = (band[at + i] + weight * (band[at + i + 1] - band[at + i])) / size
            usual[i] += (value - usual[i]) / _BEATS_REMEMBERED


class QrsTimer:
    """Follows a conditioned tape, and keeps the shape of the latest normal beats."""

    def __init__(self, tape: Tape) -> None:
        self._tape, self._usual = tape, np.zeros(_LENGTH, np.float32)

    def shifts_s(self, times_s: Doubles, normal: NDArray[np.bool_]) -> Doubles:
        """What to add to the times of the next beats, which must be on the tape. It is 0 unless `normal`."""
        marks, shifts = times_s * RATE_HZ - self._tape.start, np.zeros(len(times_s))
        _align(self._tape.data, marks, normal, self._usual, np.zeros(2 * _FAR + 1), shifts)
        return shifts / RATE_HZ
