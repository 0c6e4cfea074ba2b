"""The front end of He et al.'s first step: a fixed stretch round R, and a few rhythm features."""

from dataclasses import dataclass

import numpy as np

from edgeecg.dsp.denoise import remove_baseline
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.shaping import filled_intervals
from edgeecg.frontends.wearer import LIMIT, RunningMean, Wearer

_BEFORE, _AFTER, _HALF_MEDIAN = 48, 80, 54


@dataclass
class DdcnnFrontEnd(FrontEnd):
    """The paper leaves both open. Here: 0.7 s at 180 Hz in the wearer's usual QRS heights, and the logs of
    the intervals before and after the beat, over the mean of the last ten and over the wearer's own."""

    name = "ddcnn"
    rate_hz = 180.0
    before_s = (_BEFORE + _HALF_MEDIAN) / rate_hz
    after_s = (_AFTER + _HALF_MEDIAN) / rate_hz
    beats_before, beats_after = 10, 1

    def __post_init__(self) -> None:
        self._wearer, self._usual_rr = Wearer(), RunningMean()

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"beat": (_BEFORE + _AFTER, 1), "rhythm": (4,)}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        rows = tape.cut(beats.index, _BEFORE + _HALF_MEDIAN, _AFTER + _HALF_MEDIAN).astype(np.float64)
        rows = remove_baseline(rows, _HALF_MEDIAN)
        rows = np.clip(rows * self._wearer.gains(rows, _BEFORE, self.rate_hz), -LIMIT, LIMIT)

        rr_s = filled_intervals(beats.rr_s)
        rr_s[beats.overdue, -1] = self.wait_s
        recent, usual = rr_s[:, :-1].mean(axis=1), self._usual_rr.follow(rr_s[:, -2])
        rhythm = np.log(np.hstack([rr_s[:, -2:] / recent[:, None], rr_s[:, -2:] / usual[:, None]]))
        return {
            "beat": rows.astype(np.float32)[..., None],
            "rhythm": np.clip(rhythm, -1, 1).astype(np.float32),
        }
