"""The front end of Boulif et al.: filtered, scaled, cut from P onset to T offset, and zero-padded."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfiltfilt

from edgeecg.dsp import delineate
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.shaping import min_max, padded
from edgeecg.frontends.wearer import Wearer

LENGTH = 439
_REACH = 540  # samples on each side of R, for the high-pass filter to settle
_MAINS_HZ = 50
_HIGH_PASS = butter(5, 0.5, "highpass", fs=delineate.RATE_HZ, output="sos")


@dataclass
class FocalFrontEnd(FrontEnd):
    """Differences from the paper: filters and min-max scaling see 3 s round the beat and not the whole
    record, and an inverted lead is turned upright."""

    name = "focal"
    rate_hz = delineate.RATE_HZ
    before_s = after_s = _REACH / rate_hz
    beats_after = 1

    def __post_init__(self) -> None:
        self._wearer = Wearer()

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"beat": (LENGTH, 1)}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        rows, waves = self.delineated(tape, beats)
        return {"beat": padded(rows, _REACH + waves.p_onset, _REACH + waves.t_offset + 1, LENGTH)}

    def delineated(self, tape: Tape, beats: BeatContext) -> tuple[np.ndarray, delineate.Waves]:
        """Each beat's cleaned stretch with R in the middle, and its waves."""
        rows = tape.cut(beats.index, _REACH, _REACH).astype(np.float64)
        rows = sosfiltfilt(_HIGH_PASS, rows, axis=1, padtype="even", padlen=_REACH)
        rows = uniform_filter1d(rows, round(self.rate_hz / _MAINS_HZ), axis=1)
        rows = min_max(rows * self._wearer.gains(rows, _REACH, self.rate_hz))
        near = rows[:, _REACH - delineate.BEFORE : _REACH + delineate.AFTER]
        return rows, delineate.delineate(near, beats.rr_s[:, 0], beats.rr_s[:, 1])
