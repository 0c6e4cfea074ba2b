"""The front end of Li et al. 2024: baseline removed, wavelet-denoised, 300 samples round R."""

from dataclasses import dataclass

import numpy as np

from edgeecg.dsp.denoise import remove_baseline, wavelet_denoise
from edgeecg.dsp.kernels import Doubles, Floats, Record, Records, clip, compiled
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.shaping import stretch
from edgeecg.frontends.wearer import LIMIT, WEARER, learn_gain

RATE_HZ = 360.0
_BEFORE, _AFTER = 99, 201
_HALF_MEDIAN = 144  # a window of 0.8 s


@compiled
def draw_beat(wearer: Record, samples: Floats, out: Floats) -> None:
    """The network's input from one beat's stretch, with half the median's window more at each end."""
    row = np.empty(_BEFORE + _AFTER)
    remove_baseline(samples, row)
    wavelet_denoise(row)
    gain = learn_gain(wearer, row, _BEFORE, RATE_HZ)
    for i in range(len(row)):
        out[i, 0] = clip(row[i] * gain, -LIMIT, LIMIT)


@compiled
def _extract(tape: Floats, start: int, end: int, positions: Doubles, state: Records) -> Floats:
    out = np.empty((len(positions), _BEFORE + _AFTER, 1), np.float32)
    for beat in range(len(positions)):
        samples = stretch(tape, start, end, positions[beat], _BEFORE + _HALF_MEDIAN, _AFTER + _HALF_MEDIAN)
        draw_beat(state[0], samples, out[beat])
    return out


@dataclass
class DualChannelFrontEnd(FrontEnd):
    """Differences from the paper: the filters see one beat's stretch and not the whole record, and
    the beat is scaled by the wearer's usual QRS, which also turns an inverted lead upright."""

    name = "dualchannel"
    rate_hz = RATE_HZ
    before_s = (_BEFORE + _HALF_MEDIAN) / rate_hz
    after_s = (_AFTER + _HALF_MEDIAN) / rate_hz

    def __post_init__(self) -> None:
        self._state = np.zeros(1, WEARER)

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"beat": (_BEFORE + _AFTER, 1)}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        return {"beat": _extract(tape.data, tape.start, tape.end, beats.position, self._state)}
