"""The Poincaré plot and the trend of heart-rate variability. Positions are in percent, as in charts.py."""

import math
from typing import Any

import numpy as np

from edgeecg.report.charts import Axis, as_dots, as_points, round_ticks
from edgeecg.results.hrv import WINDOW_S, Hrv, successive_pairs
from edgeecg.results.normal_intervals import normal_intervals_s
from edgeecg.results.series import BeatSeries

_DOT_GRID = (150, 150)
_NARROWEST_MS = 200  # so that a steady heart is drawn as a small cloud, and not blown up to fill the plot


def lay_out_poincare(beats: BeatSeries, hrv: Hrv) -> dict[str, Any] | None:
    """Each NN interval against the next, and the ellipse whose half-axes are SD1 and SD2."""
    if hrv.sd1_ms is None or hrv.sd2_ms is None:
        return None
    this_ms, next_ms = successive_pairs(1000 * normal_intervals_s(beats))
    low_ms, high_ms = min(this_ms.min(), next_ms.min()), max(this_ms.max(), next_ms.max())
    margin_ms = max(5, (_NARROWEST_MS - (high_ms - low_ms)) / 2)
    axis = Axis(round_ticks(low_ms - margin_ms, high_ms + margin_ms))
    y = axis.place(np.array([this_ms.mean()]))[0]
    per_ms = 100 / np.ptp(axis.ticks)
    return {
        "x_ticks": [(round(100 - at, 2), text) for at, text in axis.labels()],
        "y_ticks": axis.labels(),
        "unreadable": [],
        "dots": as_dots(100 - axis.place(this_ms), axis.place(next_ms), _DOT_GRID),
        "ellipse": np.round([100 - y, y, hrv.sd2_ms * per_ms, hrv.sd1_ms * per_ms], 2).tolist(),
    }


def lay_out_rmssd(hrv: Hrv, duration_s: float) -> dict[str, Any] | None:
    """RMSSD in each window. The line breaks at a window that has none."""
    rmssd_ms = np.array([window.rmssd_ms for window in hrv.trend], float)
    if not len(known := np.flatnonzero(~np.isnan(rmssd_ms))):
        return None
    axis = Axis(round_ticks(0, math.floor(rmssd_ms[known].max()) + 1))
    x, y = 100 * (np.arange(len(rmssd_ms)) + 0.5) * WINDOW_S / duration_s, axis.place(rmssd_ms)
    pieces = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    return {"y_ticks": axis.labels(), "line": "".join(f"M{as_points(x[at], y[at])}h0" for at in pieces)}
