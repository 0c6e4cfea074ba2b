"""The front end of Kachuee et al. 2018, which made the Kaggle heartbeat CSVs that Shchetinin et al. use."""

from dataclasses import dataclass

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, Records, compiled
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.shaping import median_interval, min_max, pad, scale, stretch
from edgeecg.frontends.wearer import WEARER, learn_gain

RATE_HZ = 125.0
LENGTH = 187
_BEFORE = 1250 - LENGTH
_MEDIANS_A_BEAT = 1.2


@compiled
def _extract(
    tape: Floats, start: int, end: int, positions: Doubles, rr_s: Doubles, each_beat: bool, state: Records
) -> Floats:
    out = np.empty((len(positions), LENGTH, 1), np.float32)
    for beat in range(len(positions)):
        row = stretch(tape, start, end, positions[beat], _BEFORE, LENGTH).copy()
        if learn_gain(state[0], row, _BEFORE, RATE_HZ) < 0:
            scale(row, -1.0)
        min_max(row)
        length = round(_MEDIANS_A_BEAT * median_interval(rr_s[beat]) * RATE_HZ)
        kept = row[_BEFORE : _BEFORE + length]
        if each_beat and len(kept):
            min_max(kept)
        pad(kept, out[beat])
    return out


@dataclass
class KachueeFrontEnd(FrontEnd):
    """From R for 1.2 median RR intervals at 125 Hz, min-max scaled over 10 s, and zero-padded.

    Differences from the paper: the 10 s end just after each beat, where its windows tile the record; the
    median is of the last ten intervals; and an inverted lead is turned upright.
    """

    name = "kachuee"
    rate_hz = RATE_HZ
    before_s, after_s = _BEFORE / rate_hz, LENGTH / rate_hz
    beats_before = 10

    each_beat: bool = False
    """Scale each beat again, to run from 0 to 1 by itself. Nearly every row of the Kaggle CSVs does."""

    def __post_init__(self) -> None:
        self._state = np.zeros(1, WEARER)

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"beat": (LENGTH, 1)}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        return {
            "beat": _extract(
                tape.data, tape.start, tape.end, beats.position, beats.rr_s, self.each_beat, self._state
            )
        }
