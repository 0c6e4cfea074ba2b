"""Heart-rate variability, as the 1996 Task Force defines it. docs/hrv.md has the rules and the errors."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from edgeecg.results.normal_intervals import checked_intervals_s
from edgeecg.results.series import BeatSeries
from edgeecg.results.spectrum import BandPowers, band_powers

# A figure needs this many intervals, or pairs of them. A watch's 30 s hold that many at 35 beats a minute.
LEAST_INTERVALS = 15
# Of the readable time. Less is likely to be what the model missed of a rhythm that fills the rest.
LEAST_SHARE = 0.1
WINDOW_S = 300.0
LEAST_WINDOW_SHARE = 0.5


class HrvWindow(NamedTuple):
    """Five minutes of the trend. The fields are those of `Hrv`."""

    start_s: float
    used_share: float
    mean_nn_ms: float | None = None
    sdnn_ms: float | None = None
    rmssd_ms: float | None = None
    lf_ms2: float | None = None
    hf_ms2: float | None = None


@dataclass(frozen=True)
class Hrv:
    """How the time between normal beats varies. A figure with too little behind it is None."""

    intervals: int
    """The number of NN intervals."""
    used_share: float
    """Their share of the recording's time, from 0 to 1."""
    mean_nn_ms: float | None = None
    sdnn_ms: float | None = None
    rmssd_ms: float | None = None
    pnn50_percent: float | None = None
    sd1_ms: float | None = None
    sd2_ms: float | None = None
    lf_ms2: float | None = None
    hf_ms2: float | None = None
    lf_hf_ratio: float | None = None
    trend: tuple[HrvWindow, ...] = field(default=(), repr=False)
    """Empty for a recording of under ten minutes."""
    implausible_intervals: int = 0
    """Those between normal beats that were left out, because they cannot be the sinus node's."""

    def to_dict(self) -> dict[str, Any]:
        """The same as plain data, to four decimals."""
        return _rounded(vars(self)) | {"trend": [_rounded(window._asdict()) for window in self.trend]}


def measure_hrv(beats: BeatSeries) -> Hrv:
    nn_s, implausible = checked_intervals_s(beats)
    nn_ms, end_s = 1000 * nn_s, beats.time[1:]
    count, used_s = int(np.sum(~np.isnan(nn_ms))), float(np.nansum(nn_ms)) / 1000
    share = min(1.0, used_s / beats.duration_s) if count else 0.0
    figures = time_domain(nn_ms)
    powers = band_powers(end_s, nn_ms, beats.duration_s)
    trend = _trend(end_s, nn_ms, powers, beats.duration_s)
    if used_s < LEAST_SHARE * beats.readable_s:
        return Hrv(count, share, trend=trend, implausible_intervals=implausible)
    lf_ms2, hf_ms2 = _mean(powers.lf_ms2), _mean(powers.hf_ms2)
    return Hrv(
        count,
        share,
        **figures,
        lf_ms2=lf_ms2,
        hf_ms2=hf_ms2,
        # A paced or made-up rhythm may have no power but that of rounding.
        lf_hf_ratio=lf_ms2 / hf_ms2 if lf_ms2 is not None and hf_ms2 and hf_ms2 > 1e-6 else None,
        trend=trend,
        implausible_intervals=implausible,
    )


def time_domain(nn_ms: np.ndarray) -> dict[str, Any]:
    """The figures that these intervals are enough for. No difference is taken across a NaN."""
    figures: dict[str, Any] = {}
    if len(known_ms := nn_ms[~np.isnan(nn_ms)]) >= LEAST_INTERVALS:
        figures |= {"mean_nn_ms": known_ms.mean(), "sdnn_ms": known_ms.std(ddof=1)}
    this_ms, next_ms = successive_pairs(nn_ms)
    if len(steps_ms := next_ms - this_ms) >= LEAST_INTERVALS:
        figures |= {
            "rmssd_ms": math.sqrt(np.mean(steps_ms**2)),
            # The Task Force divides by the intervals, which are one more than the pairs if unbroken.
            # The margin keeps rounding from deciding a step of exactly 50 ms.
            "pnn50_percent": 100 * np.sum(np.abs(steps_ms) > 50 + 1e-6) / (len(steps_ms) + 1),
            "sd1_ms": steps_ms.std(ddof=1) / math.sqrt(2),
            "sd2_ms": (this_ms + next_ms).std(ddof=1) / math.sqrt(2),
        }
    return {name: float(value) for name, value in figures.items()}


def successive_pairs(nn: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each NN interval that another follows at once, and that other."""
    paired = ~np.isnan(nn[:-1] + nn[1:])
    return nn[:-1][paired], nn[1:][paired]


def _trend(
    end_s: np.ndarray, nn_ms: np.ndarray, powers: BandPowers, duration_s: float
) -> tuple[HrvWindow, ...]:
    if duration_s < 2 * WINDOW_S:
        return ()
    windows = []
    for start_s, stop_s in pairwise((WINDOW_S * np.arange(round(duration_s / WINDOW_S) + 1)).tolist()):
        inside_ms = nn_ms[slice(*end_s.searchsorted([start_s, stop_s]))]
        window = HrvWindow(start_s, min(1.0, float(np.nansum(inside_ms)) / 1000 / WINDOW_S))
        if window.used_share >= LEAST_WINDOW_SHARE:
            figures = {
                name: value for name, value in time_domain(inside_ms).items() if name in window._fields
            }
            segments = slice(*powers.middle_s.searchsorted([start_s, stop_s]))
            lf_ms2, hf_ms2 = _mean(powers.lf_ms2[segments]), _mean(powers.hf_ms2[segments])
            window = window._replace(**figures, lf_ms2=lf_ms2, hf_ms2=hf_ms2)
        windows.append(window)
    return tuple(windows)


def _mean(values: np.ndarray) -> float | None:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else None


def _rounded(figures: dict[str, Any]) -> dict[str, Any]:
    return {name: round(value, 4) if isinstance(value, float) else value for name, value in figures.items()}
