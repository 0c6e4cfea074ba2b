"""The front end of Boulif et al.: filtered, scaled, cut from P onset to T offset, and zero-padded."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.signal import butter, sosfilt_zi

from edgeecg.dsp import delineate
from edgeecg.dsp.filters import filtered_both_ways, smooth
from edgeecg.dsp.kernels import Doubles, Floats, Integers, Records, clip, compiled
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.shaping import min_max, pad, scale, stretch
from edgeecg.frontends.wearer import LIMIT, WEARER, learn_gain

LENGTH = 439
_REACH = 540  # samples on each side of R, for the high-pass filter to settle
_MAINS_HZ = 50
_HIGH_PASS = butter(5, 0.5, "highpass", fs=delineate.RATE_HZ, output="sos")
_SETTLED = sosfilt_zi(_HIGH_PASS)


class Edges(NamedTuple):
    """Samples from R, negative before it."""

    p_onset: Integers
    t_offset: Integers


@compiled
def _extract(
    tape: Floats, start: int, end: int, positions: Doubles, rr_s: Doubles, steady: bool, state: Records
) -> tuple[Floats, Integers, Integers]:
    out = np.empty((len(positions), LENGTH, 1), np.float32)
    p_onset, t_offset = np.empty(len(positions), np.int64), np.empty(len(positions), np.int64)
    for beat in range(len(positions)):
        samples = stretch(tape, start, end, positions[beat], _REACH, _REACH)
        row = filtered_both_ways(samples, _HIGH_PASS, _SETTLED, _REACH)
        smooth(row, round(delineate.RATE_HZ / _MAINS_HZ))
        scale(row, learn_gain(state[0], row, _REACH, delineate.RATE_HZ))
        if steady:
            for i in range(len(row)):
                row[i] = (clip(row[i], -LIMIT, LIMIT) + LIMIT) / (2 * LIMIT)
        else:
            min_max(row)
        near = row[_REACH - delineate.BEFORE : _REACH + delineate.AFTER]
        p_onset[beat] = delineate.find_p_onset(near, rr_s[beat, 0])
        t_offset[beat] = delineate.find_t_wave(near, rr_s[beat, 1])[1]
        pad(row[_REACH + p_onset[beat] : _REACH + t_offset[beat] + 1], out[beat])
    return out, p_onset, t_offset


@dataclass
class FocalFrontEnd(FrontEnd):
    """Differences from the paper: filters and min-max scaling see 3 s round the beat and not the whole
    record, which `steady` makes up for, and an inverted lead is turned upright."""

    name = "focal"
    rate_hz = delineate.RATE_HZ
    before_s = after_s = _REACH / rate_hz
    beats_after = 1

    steady: bool = False
    """Scale by the wearer's usual QRS height, which is as steady as the extremes of a whole record."""

    def __post_init__(self) -> None:
        self._state = np.zeros(1, WEARER)

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"beat": (LENGTH, 1)}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        return {"beat": self.delineated(tape, beats)[0]}

    def delineated(self, tape: Tape, beats: BeatContext) -> tuple[Floats, Edges]:
        """Each beat as the network gets it, and where it was cut."""
        out, *edges = _extract(
            tape.data, tape.start, tape.end, beats.position, beats.rr_s, self.steady, self._state
        )
        return out, Edges(*edges)
