"""Any front end, plus the window of RR intervals that He et al.'s second step reads."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, Records, clip, compiled
from edgeecg.dsp.tape import Tape
from edgeecg.frontends import make_frontend
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.nesting import as_seen_by
from edgeecg.frontends.shaping import filled_intervals
from edgeecg.frontends.wearer import RUNNING_MEAN, follow

_SHORTEST_S, _LONGEST_S = 0.25, 2.5
_WAIT_A_BEAT_S = 2.0
_AS_INNER = ("rate_hz", "conditioned", "also_conditioned", "before_s", "after_s", "learning_s")


@compiled
def encode_intervals(rr_s: Doubles) -> Floats:
    """Rows of RR intervals as the network gets them: log seconds, so that int8 steps are equal ratios."""
    encoded = np.empty((len(rr_s), rr_s.shape[1], 1), np.float32)
    for beat in range(len(rr_s)):
        for i in range(rr_s.shape[1]):
            encoded[beat, i, 0] = np.log(clip(rr_s[beat, i], _SHORTEST_S, _LONGEST_S))
    return encoded


@compiled
def _encode_windows(rr_s: Doubles, now: int, reach: int, relative: bool, usual_rr: Records) -> Floats:
    windows_s = np.empty((len(rr_s), 2 * reach + 1))
    for beat in range(len(rr_s)):
        filled_s = filled_intervals(rr_s[beat, now - 1 - reach : now + reach])
        unit_s = follow(usual_rr[0], clip(filled_s[reach], _SHORTEST_S, _LONGEST_S)) if relative else 1.0
        for i in range(len(filled_s)):
            windows_s[beat, i] = filled_s[i] / unit_s
    return encode_intervals(windows_s)


@dataclass
class WithRrFrontEnd(FrontEnd):
    """Adds the input "rr": the interval that ends at the beat, and `reach` more on each side.

    `reach` is the paper's NeRan. A label comes that many beats late, or twice that many seconds at most.
    """

    name = "with-rr"

    inner: str = "ddcnn"
    inner_settings: dict[str, Any] = field(default_factory=dict)
    reach: int = 12
    relative: bool = False
    """Give the intervals in the wearer's mean interval over the last few minutes, and not in seconds."""

    def __post_init__(self) -> None:
        self._usual_rr = np.zeros(1, RUNNING_MEAN)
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

    def attach(self, conditioned: Tape) -> None:
        self._inner.attach(conditioned)

    def learn(self, tape: Tape, beats: BeatContext) -> None:
        self._inner.learn(tape, as_seen_by(self._inner, self, beats))

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        inputs = self._inner.extract(tape, as_seen_by(self._inner, self, beats))
        return inputs | {
            "rr": _encode_windows(beats.rr_s, self.beats_before, self.reach, self.relative, self._usual_rr)
        }
