"""The cheap test that spares the ventricular judge nearly every second of an ordinary ECG.

Beats are brief, so an ECG's slope is small most of the time. That of flutter and fibrillation never is.
"""

import numpy as np

from edgeecg.dsp.conditioning import ECG, RESAMPLED, ROUNDING_FLOOR, ROUNDING_SHARE
from edgeecg.dsp.kernels import Floats, Record, dot, inlined

SECOND = 128  # in samples
SLOPE_SPAN = 6
SCREENED_SECONDS = 4
# A second's restlessness is the square of its mean slope over its mean square slope: 0.81 for a sine.
LEAST_RESTLESSNESS = 0.43

SCREEN = np.dtype([("restlessness", "f4", SCREENED_SECONDS)], align=True)  # oldest first
_MEAN_TAPS = np.full(SECOND, 1 / SECOND, np.float32)


@inlined
def is_restless(screen: Record, tape: Floats, stop: int, slopes: Floats) -> bool:
    """Take the second that ends at column `stop`. `slopes` is room for SECOND numbers."""
    earlier, later = tape[ECG, stop - SECOND - SLOPE_SPAN : stop], tape[ECG, stop - SECOND : stop]
    for i in range(SECOND):
        slopes[i] = abs(later[i] - earlier[i])
    mean, square = dot(slopes, 0, _MEAN_TAPS, 0, SECOND), dot(slopes, 0, slopes, 0, SECOND) / SECOND
    moves = mean > ROUNDING_SHARE * abs(tape[RESAMPLED, stop - 1]) + ROUNDING_FLOOR
    total = newest = mean * mean / square if moves else 0.0
    for second in range(SCREENED_SECONDS - 1):
        screen.restlessness[second] = screen.restlessness[second + 1]
        total += screen.restlessness[second]
    screen.restlessness[SCREENED_SECONDS - 1] = newest
    return total > LEAST_RESTLESSNESS * SCREENED_SECONDS
