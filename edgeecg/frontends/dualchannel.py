"""The front end of Li et al. 2024: baseline removed, wavelet-denoised, 300 samples round R."""

from dataclasses import dataclass

import numpy as np

from edgeecg.dsp.denoise import remove_baseline, wavelet_denoise
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.wearer import LIMIT, Wearer

_BEFORE, _AFTER = 99, 201
_HALF_MEDIAN = 144  # a window of 0.8 s


@dataclass
class DualChannelFrontEnd(FrontEnd):
    """Differences from the paper: the filters see one beat's stretch and not the whole record, and
    the beat is scaled by the wearer's usual QRS, which also turns an inverted lead upright."""

    name = "dualchannel"
    rate_hz = 360.0
    before_s = (_BEFORE + _HALF_MEDIAN) / rate_hz
    after_s = (_AFTER + _HALF_MEDIAN) / rate_hz

    def __post_init__(self) -> None:
        self._wearer = Wearer()

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"beat": (_BEFORE + _AFTER, 1)}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        rows = tape.cut(beats.index, _BEFORE + _HALF_MEDIAN, _AFTER + _HALF_MEDIAN).astype(np.float64)
        rows = wavelet_denoise(remove_baseline(rows, _HALF_MEDIAN))
        rows = rows * self._wearer.gains(rows, _BEFORE, self.rate_hz)
        return {"beat": np.clip(rows, -LIMIT, LIMIT).astype(np.float32)[..., None]}
