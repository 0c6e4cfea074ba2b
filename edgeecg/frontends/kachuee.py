"""The front end of Kachuee et al. 2018, which made the Kaggle heartbeat CSVs that Shchetinin et al. use."""

from dataclasses import dataclass

import numpy as np

from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.shaping import median_interval, min_max, padded
from edgeecg.frontends.wearer import Wearer

LENGTH = 187
_BEFORE = 1250 - LENGTH
_MEDIANS_A_BEAT = 1.2


@dataclass
class KachueeFrontEnd(FrontEnd):
    """From R for 1.2 median RR intervals at 125 Hz, min-max scaled over 10 s, and zero-padded.

    Differences from the paper: the 10 s end just after each beat, where its windows tile the record; the
    median is of the last ten intervals; and an inverted lead is turned upright.
    """

    name = "kachuee"
    rate_hz = 125.0
    before_s, after_s = _BEFORE / rate_hz, LENGTH / rate_hz
    beats_before = 10

    def __post_init__(self) -> None:
        self._wearer = Wearer()

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"beat": (LENGTH, 1)}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        rows = tape.cut(beats.index, _BEFORE, LENGTH)
        upright = np.sign(self._wearer.gains(rows, _BEFORE, self.rate_hz)).astype(np.float32)
        lengths = np.rint(_MEDIANS_A_BEAT * median_interval(beats.rr_s) * self.rate_hz).astype(np.int64)
        starts = np.full(len(rows), _BEFORE)
        return {"beat": padded(min_max(rows * upright), starts, starts + lengths, LENGTH)}
