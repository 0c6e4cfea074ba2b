"""Any front end, plus the default model's view of the wearer."""

from dataclasses import dataclass, field
from typing import Any

from edgeecg.dsp.tape import Tape
from edgeecg.frontends import make_frontend
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.nesting import as_seen_by

#: Starts the name of each input that is added.
PREFIX = "wearer_"
#: The front end that gives them.
VIEW = "tiny2"
_THE_LARGER = ("before_s", "after_s", "beats_before", "beats_after", "wait_s", "learning_s")


@dataclass
class WithWearerFrontEnd(FrontEnd):
    """Adds the inputs "wearer_wave" and "wearer_features", which are `tiny2`'s "wave" and "features"."""

    name = "with-wearer"
    also_conditioned = True

    inner: str = "dualchannel"
    inner_settings: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._inner, self._view = make_frontend(self.inner, self.inner_settings), make_frontend(VIEW)
        # What other front ends fix for their class depends here on the settings.
        vars(self).update(
            {name: max(getattr(self._inner, name), getattr(self._view, name)) for name in _THE_LARGER},
            rate_hz=self._inner.rate_hz,
            conditioned=self._inner.conditioned,
        )

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return self._inner.shapes | {PREFIX + name: shape for name, shape in self._view.shapes.items()}

    def attach(self, conditioned: Tape) -> None:
        self._conditioned = conditioned

    def learn(self, tape: Tape, beats: BeatContext) -> None:
        self._inner.learn(tape, as_seen_by(self._inner, self, beats))
        self._view.learn(self._conditioned, as_seen_by(self._view, self, beats))

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        own = self._inner.extract(tape, as_seen_by(self._inner, self, beats))
        view = self._view.extract(self._conditioned, as_seen_by(self._view, self, beats))
        return own | {PREFIX + name: values for name, values in view.items()}
