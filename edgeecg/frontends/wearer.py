"""What the papers take for granted, an upright lead in millivolts, learned from the wearer's own beats."""

import numpy as np

from edgeecg.dsp.kernels import Record, compiled, inlined
from edgeecg.dsp.medians import median
from edgeecg.frontends.shaping import as_doubles, extremes

#: Where to clip a beat, in usual QRS heights. Without it an artefact would set the int8 scale.
LIMIT = 2.0
MEMORY_BEATS = 200
# How far from R the QRS is sought, and the level that it stands on.
_QRS_S, _LEVEL_S = 0.06, 0.2

# Both start as zeros.
RUNNING_MEAN = np.dtype(
    [
        ("mean", "f8"),
        ("seen", "f8"),  # values, counted up to MEMORY_BEATS
    ],
    align=True,
)
WEARER = np.dtype(
    [
        ("height", RUNNING_MEAN),  # of the QRS, from its lowest to its highest
        ("direction", RUNNING_MEAN),  # from -1 for a QRS that only falls to 1 for one that only rises
    ],
    align=True,
)


@inlined
def follow(running: Record, value: float) -> float:
    """Take in a value, and return the mean so far, which after MEMORY_BEATS is an exponential one."""
    running.seen = min(running.seen + 1, MEMORY_BEATS)
    running.mean += (value - running.mean) / running.seen
    return running.mean


@compiled
def learn_gain(wearer: Record, row: np.ndarray, r_at: int, rate_hz: float) -> float:
    """Take in a beat, and return the factor that makes the wearer's usual QRS upright and 1 high."""
    near, around = round(_QRS_S * rate_hz), round(_LEVEL_S * rate_hz)
    level = median(as_doubles(row[max(0, r_at - around) : r_at + around]))
    low, high = extremes(row[r_at - near : r_at + near])
    rise, fall = high - level, level - low
    # One vote a beat whatever its size, so that tall ectopic beats do not turn the lead over.
    direction = follow(wearer.direction, (rise - fall) / max(rise + fall, 1e-30))
    return (-1.0 if direction < 0 else 1.0) / max(follow(wearer.height, rise + fall), 1e-30)
