"""The front end of Zubair et al.: the signal from one T peak to the next, and the RR interval."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from edgeecg.dsp import delineate
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.shaping import filled_intervals
from edgeecg.frontends.wearer import LIMIT, RunningMean, Wearer

LENGTH = 128
_LONGEST_RR = 720  # samples; after a longer pause the segment starts in the pause
_BEFORE = _LONGEST_RR + delineate.BEFORE
_SMOOTHING = 3  # samples, against aliasing when the segment is shortened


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
        self._wearer, self._usual_rr = Wearer(), RunningMean()

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"beat": (LENGTH, 1), "interval": (1,)}

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        rows = tape.cut(beats.index, _BEFORE, delineate.AFTER).astype(np.float64)
        rows = uniform_filter1d(rows * self._wearer.gains(rows, _BEFORE, self.rate_hz), _SMOOTHING, axis=1)
        earlier_s, before_s = filled_intervals(beats.rr_s[:, :-1])[:, -2:].T
        own_r = np.full(len(rows), _BEFORE)
        previous_r = own_r - np.minimum(np.rint(before_s * self.rate_hz).astype(np.int64), _LONGEST_RR)
        start, stop = (
            _t_peak(rows, previous_r, earlier_s, before_s),
            _t_peak(rows, own_r, before_s, beats.rr_s[:, -1]),
        )

        place = start[:, None] + (stop - start)[:, None] * np.linspace(0, 1, LENGTH)
        left = place.astype(np.int64)
        here, following = (np.take_along_axis(rows, left + step, axis=1) for step in (0, 1))
        segment = here + (place - left) * (following - here)
        segment = np.clip(segment - np.median(segment, axis=1, keepdims=True), -LIMIT, LIMIT)
        percent = np.clip(100 * before_s / self._usual_rr.follow(before_s), 40, 200)
        return {
            "beat": segment.astype(np.float32)[..., None],
            "interval": percent.astype(np.float32)[:, None],
        }


def _t_peak(rows: np.ndarray, r: np.ndarray, before_s: np.ndarray, after_s: np.ndarray) -> np.ndarray:
    near = np.take_along_axis(rows, r[:, None] + np.arange(-delineate.BEFORE, delineate.AFTER), axis=1)
    return r + delineate.delineate(near, before_s, after_s).t_peak
