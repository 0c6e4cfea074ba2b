"""The front end of Zubair et al.: the signal from one T peak to the next, and the RR interval."""

from dataclasses import dataclass

import numpy as np

from edgeecg.dsp import delineate
from edgeecg.dsp.filters import smooth
from edgeecg.dsp.kernels import Doubles, Floats, Records, clip, compiled, inlined
from edgeecg.dsp.medians import median
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.shaping import as_doubles, filled_intervals, scale, stretch
from edgeecg.frontends.wearer import LIMIT, RUNNING_MEAN, WEARER, follow, learn_gain

LENGTH = 128
_LONGEST_RR = 720  # samples; after a longer pause the segment starts in the pause
_BEFORE = _LONGEST_RR + delineate.BEFORE
_SMOOTHING = 3  # samples, against aliasing when the segment is shortened
_SHARES = np.linspace(0, 1, LENGTH)

STATE = np.dtype([("wearer", WEARER), ("usual_rr", RUNNING_MEAN)], align=True)


@inlined
def _t_peak(row: Doubles, r_at: int, rr_after_s: float) -> int:
    return r_at + delineate.find_t_wave(row[r_at - delineate.BEFORE : r_at + delineate.AFTER], rr_after_s)[0]


@inlined
def _draw_segment(row: Doubles, first: int, last: int, out: Floats) -> None:
    """The row from `first` to `last`, resampled to LENGTH, about its median."""
    segment = np.empty(LENGTH)
    for i in range(LENGTH):
        place = first + (last - first) * _SHARES[i]
        left = int(place)
        segment[i] = row[left] + (place - left) * (row[left + 1] - row[left])
    level = median(segment.copy())
    for i in range(LENGTH):
        out[i, 0] = clip(segment[i] - level, -LIMIT, LIMIT)


@compiled
def _extract(
    tape: Floats, start: int, end: int, positions: Doubles, rr_s: Doubles, state: Records
) -> tuple[Floats, Floats]:
    out = np.empty((len(positions), LENGTH, 1), np.float32)
    percent = np.empty((len(positions), 1), np.float32)
    for beat in range(len(positions)):
        row = as_doubles(stretch(tape, start, end, positions[beat], _BEFORE, delineate.AFTER))
        scale(row, learn_gain(state[0].wearer, row, _BEFORE, delineate.RATE_HZ))
        smooth(row, _SMOOTHING)
        before_s, after_s = filled_intervals(rr_s[beat, :-1])[-1], rr_s[beat, -1]
        previous_r = _BEFORE - min(round(before_s * delineate.RATE_HZ), _LONGEST_RR)
        _draw_segment(row, _t_peak(row, previous_r, before_s), _t_peak(row, _BEFORE, after_s), out[beat])
        percent[beat, 0] = clip(100 * before_s / follow(state[0].usual_rr, before_s), 40.0, 200.0)
    return out, percent


@dataclass
class RrAttentionFrontEnd(FrontEnd):
    """Differences from the paper, which says how it finds neither T peaks nor a fixed length: our wavelet
    delineator finds them, the segment is resampled, and its median is its zero. The signal is in the
    wearer's usual QRS heights, and RR in percent of the wearer's running mean."""

    name = "rr-attention"
    rate_hz = delineate.RATE_HZ
    before_s, after_s = _BEFORE / rate_hz, delineate.AFTER / rate_hz
    beats_before, beats_after = 4, 1

    def __post_init__(self) -> None:
        self._state = np.zeros(1, STATE)

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"beat": (LENGTH, 1), "interval": (1,)}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        beat, percent = _extract(tape.data, tape.start, tape.end, beats.position, beats.rr_s, self._state)
        return {"beat": beat, "interval": percent}
