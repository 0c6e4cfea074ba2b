"""No input at all: what `with-rr` wraps for a network that reads RR intervals alone."""

from dataclasses import dataclass

from edgeecg.dsp.conditioning import RATE_HZ
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs


@dataclass
class NothingFrontEnd(FrontEnd):
    name = "nothing"
    rate_hz = RATE_HZ
    before_s = after_s = 0.0

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        return {}
