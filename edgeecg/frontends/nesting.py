"""One front end inside another, which may read more beats round each one and wait longer for them."""

import numpy as np

from edgeecg.dsp.kernels import Doubles, compiled
from edgeecg.frontends.base import BeatContext, FrontEnd


def as_seen_by(inner: FrontEnd, outer: FrontEnd, beats: BeatContext) -> BeatContext:
    """The beats at the inner one's rate, with its own columns, less those it would not have waited for."""
    rr_s, overdue = _narrow(
        beats.rr_s, beats.overdue, outer.beats_before, inner.beats_before, inner.beats_after, inner.wait_s
    )
    same_rate = inner.rate_hz == outer.rate_hz
    position = beats.position if same_rate else beats.position * (inner.rate_hz / outer.rate_hz)
    return BeatContext(position, rr_s, overdue)


@compiled
def _narrow(
    rr_s: Doubles, overdue: np.ndarray, now: int, before: int, after: int, wait_s: float
) -> tuple[Doubles, np.ndarray]:
    """`rr_s` and `overdue` for a front end that reads fewer beats, and waits less long."""
    narrow_s, late = np.empty((len(rr_s), before + after)), overdue.copy()
    for beat in range(len(rr_s)):
        for i in range(before + after):
            narrow_s[beat, i] = rr_s[beat, now - before + i]
        waited_s = 0.0
        for i in range(after):
            waited_s += rr_s[beat, now + i]
            if waited_s >= wait_s:
                narrow_s[beat, before + i] = np.nan
                late[beat] |= i == 0
    return narrow_s, late
