"""The front end of He et al.'s first step: a fixed stretch round R, and a few rhythm features."""

from dataclasses import dataclass

import numpy as np

from edgeecg.dsp.denoise import remove_baseline
from edgeecg.dsp.kernels import Doubles, Floats, Records, clip, compiled
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.shaping import filled_intervals, stretch
from edgeecg.frontends.wearer import LIMIT, RUNNING_MEAN, WEARER, follow, learn_gain

RATE_HZ = 180.0
_BEFORE, _AFTER, _HALF_MEDIAN = 48, 80, 54

STATE = np.dtype([("wearer", WEARER), ("usual_rr", RUNNING_MEAN)], align=True)


@compiled
def _extract(
    tape: Floats,
    start: int,
    end: int,
    positions: Doubles,
    rr_s: Doubles,
    overdue: np.ndarray,
    wait_s: float,
    state: Records,
) -> tuple[Floats, Floats]:
    out = np.empty((len(positions), _BEFORE + _AFTER, 1), np.float32)
    rhythm = np.empty((len(positions), 4), np.float32)
    row = np.empty(_BEFORE + _AFTER)
    for beat in range(len(positions)):
        samples = stretch(tape, start, end, positions[beat], _BEFORE + _HALF_MEDIAN, _AFTER + _HALF_MEDIAN)
        remove_baseline(samples, row)
        gain = learn_gain(state[0].wearer, row, _BEFORE, RATE_HZ)
        for i in range(len(row)):
            out[beat, i, 0] = clip(row[i] * gain, -LIMIT, LIMIT)

        filled_s = filled_intervals(rr_s[beat])
        before_s, after_s = filled_s[-2], wait_s if overdue[beat] else filled_s[-1]
        recent_s, usual_s = filled_s[:-1].mean(), follow(state[0].usual_rr, before_s)
        ratios = before_s / recent_s, after_s / recent_s, before_s / usual_s, after_s / usual_s
        for i in range(len(ratios)):
            rhythm[beat, i] = clip(np.log(ratios[i]), -1.0, 1.0)
    return out, rhythm


@dataclass
class DdcnnFrontEnd(FrontEnd):
    """The paper leaves both open. Here: 0.7 s at 180 Hz in the wearer's usual QRS heights, and the logs of
    the intervals before and after the beat, over the mean of the last ten and over the wearer's own."""

    name = "ddcnn"
    rate_hz = RATE_HZ
    before_s = (_BEFORE + _HALF_MEDIAN) / rate_hz
    after_s = (_AFTER + _HALF_MEDIAN) / rate_hz
    beats_before, beats_after = 10, 1

    def __post_init__(self) -> None:
        self._state = np.zeros(1, STATE)

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"beat": (_BEFORE + _AFTER, 1), "rhythm": (4,)}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        beat, rhythm = _extract(tape.data, tape.start, tape.end, *beats, self.wait_s, self._state)
        return {"beat": beat, "rhythm": rhythm}
