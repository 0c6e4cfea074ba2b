"""What the papers take for granted, an upright lead in millivolts, learned from the wearer's own beats."""

import numpy as np

from edgeecg.dsp.kernels import Doubles, compiled

#: Where to clip a beat, in usual QRS heights. Without it an artefact would set the int8 scale.
LIMIT = 2.0
_MEMORY_BEATS = 200


@compiled
def _follow(values: Doubles, state: Doubles, memory: int) -> Doubles:
    means = np.empty(len(values))
    for i in range(len(values)):
        state[1] = min(state[1] + 1, memory)
        state[0] += (values[i] - state[0]) / state[1]
        means[i] = state[0]
    return means


class RunningMean:
    """The mean so far, and after `memory` values an exponential one. Batching does not change it."""

    def __init__(self, memory: int = _MEMORY_BEATS) -> None:
        self._memory = memory
        self._state = np.zeros(2)  # the mean, and how many values it holds

    def follow(self, values: np.ndarray) -> Doubles:
        """Take in the values, and return the mean after each."""
        return _follow(np.ascontiguousarray(values, np.float64), self._state, self._memory)


class Wearer:
    """The usual height and direction of the QRS complex in one stream."""

    def __init__(self) -> None:
        self._height, self._direction = RunningMean(), RunningMean()

    def gains(self, beats: np.ndarray, r_column: int, rate_hz: float) -> Doubles:
        """For each row of `beats`, the factor that makes the usual QRS upright and 1 high, as a column."""
        near, around = (round(seconds * rate_hz) for seconds in (0.06, 0.2))
        level = np.median(beats[:, max(0, r_column - around) : r_column + around], axis=1)
        qrs = beats[:, r_column - near : r_column + near]
        rise, fall = qrs.max(axis=1) - level, level - qrs.min(axis=1)
        # One vote a beat whatever its size, so that tall ectopic beats do not turn the lead over.
        direction = self._direction.follow((rise - fall) / np.maximum(rise + fall, 1e-30))
        height = self._height.follow(rise + fall)
        return (np.where(direction < 0, -1.0, 1.0) / np.maximum(height, 1e-30))[:, None]
