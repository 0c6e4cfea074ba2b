"""Any front end, plus the window of RR intervals that He et al.'s second step reads."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats
from edgeecg.dsp.tape import Tape
from edgeecg.frontends import make_frontend
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.shaping import filled_intervals

_SHORTEST_S, _LONGEST_S = 0.25, 2.5
_WAIT_A_BEAT_S = 2.0
_AS_INNER = ("rate_hz", "conditioned", "before_s", "after_s", "learning_s")


def encode_intervals(rr_s: Doubles) -> Floats:
    """RR intervals as the network gets them: the log of seconds, so that int8 steps are equal ratios."""
    return np.log(np.clip(rr_s, _SHORTEST_S, _LONGEST_S)).astype(np.float32)[..., None]


@dataclass
class WithRrFrontEnd(FrontEnd):
    """Adds the input "rr": the interval that ends at the beat, and `reach` more on each side.

    `reach` is the paper's NeRan. A label comes that many beats late, or twice that many seconds at most.
    """

    name = "with-rr"

    inner: str = "ddcnn"
    inner_settings: dict[str, Any] = field(default_factory=dict)
    reach: int = 12

    def __post_init__(self) -> None:
        self._inner = inner = make_frontend(self.inner, self.inner_settings)
        # What other front ends fix for their class depends here on the settings.
        vars(self).update(
            {name: getattr(inner, name) for name in _AS_INNER},
            beats_before=max(inner.beats_before, self.reach + 1),
            beats_after=max(inner.beats_after, self.reach),
            wait_s=max(inner.wait_s, _WAIT_A_BEAT_S * self.reach),
        )

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return self._inner.shapes | {"rr": (2 * self.reach + 1, 1)}

    def learn(self, tape: Tape, beats: BeatContext) -> None:
        self._inner.learn(tape, self._as_inner_sees(beats))

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        window = beats.rr_s[:, self.beats_before - 1 - self.reach : self.beats_before + self.reach]
        inputs = self._inner.extract(tape, self._as_inner_sees(beats))
        return inputs | {"rr": encode_intervals(filled_intervals(window))}

    def _as_inner_sees(self, beats: BeatContext) -> BeatContext:
        """The inner front end's own columns, without the later beats that it would not have waited for."""
        inner, now = self._inner, self.beats_before
        later = beats.rr_s[:, now : now + inner.beats_after]
        too_late = np.cumsum(later, axis=1) >= inner.wait_s
        rr_s = np.hstack([beats.rr_s[:, now - inner.beats_before : now], np.where(too_late, np.nan, later)])
        return BeatContext(beats.position, rr_s, beats.overdue | too_late[:, :1].any(axis=1))
