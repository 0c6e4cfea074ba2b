"""The heart-rate trend and the RR plot. Positions are in percent of the plot, so that it fits any width."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from edgeecg.results.intervals import RATE_INTERVALS, intervals_s, running_rate_bpm
from edgeecg.results.wording import as_clock, group_of

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats

_TREND_COLUMNS = 240
_TIME_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 21_600, 43_200)
_MOST_TIME_STEPS = 6
# Marks that fall in one cell of such a grid (columns, rows) are drawn once, which bounds the page's size.
_DOT_GRID, _LETTER_GRID = (400, 100), (130, 26)
_RR_TICKS_S = (0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10, 30)


def lay_out_trend(beats: Beats) -> dict[str, Any] | None:
    """The running heart rate: its mean in each slice of time as a line, and its range there as a band."""
    rates_bpm = running_rate_bpm(beats)
    known = np.flatnonzero(~np.isnan(rates_bpm))
    if not len(known):
        return None
    rates_bpm, x = rates_bpm[known], 100 * beats.time[known + RATE_INTERVALS // 2] / beats.duration_s
    axis = _Axis(_round_ticks(rates_bpm.min() - 2, rates_bpm.max() + 2))
    column = (x * _TREND_COLUMNS / 100).astype(int)
    firsts = np.flatnonzero(np.diff(column, prepend=-1))
    sizes = np.diff(firsts, append=len(x))
    x = np.add.reduceat(x, firsts) / sizes
    mean = axis.place(np.add.reduceat(rates_bpm, firsts) / sizes)
    low, high = (axis.place(extreme.reduceat(rates_bpm, firsts)) for extreme in (np.minimum, np.maximum))
    # The line breaks where beats are missing from it, and it has nothing for at least a whole slice.
    breaks = (np.diff(column[firsts]) > 1) & (known[firsts[1:]] - known[firsts[1:] - 1] > 1)
    pieces = np.split(np.arange(len(x)), np.flatnonzero(breaks) + 1)
    return _frame(beats, axis) | {
        "line": "".join(f"M{_points(x[at], mean[at])}h0" for at in pieces),
        "band": "".join(
            f"M{_points(x[at], low[at])} {_points(x[at][::-1], high[at][::-1])}z" for at in pieces
        ),
    }


def lay_out_intervals(beats: Beats) -> dict[str, Any] | None:
    """The interval before each beat: a dot for a normal beat, and its letter for any other."""
    rr_s = intervals_s(beats)
    known = ~np.isnan(rr_s)
    if not known.any():
        return None
    rr_s, labels = np.clip(rr_s[known], _RR_TICKS_S[0], _RR_TICKS_S[-1]), beats.label[1:][known]
    lowest, highest = np.searchsorted(_RR_TICKS_S, [rr_s.min() / 1.05, rr_s.max() * 1.05])
    # Logarithmic, so that one pause does not flatten everything else.
    axis = _Axis(np.array(_RR_TICKS_S[max(0, lowest - 1) : highest + 1]), np.log)
    x, y = 100 * beats.time[1:][known] / beats.duration_s, axis.place(rr_s)
    others = [label for label in np.unique(labels).tolist() if group_of(label) != "N"]
    normal = ~np.isin(labels, others)
    return _frame(beats, axis) | {
        "dots": "".join(f"M{at:g} {up:g}h0" for at, up in _thinned(x[normal], y[normal], _DOT_GRID)),
        "letters": {
            label: _thinned(x[labels == label], y[labels == label], _LETTER_GRID) for label in others
        },
    }


class _Axis(NamedTuple):
    """A vertical axis from its first tick up to its last."""

    ticks: np.ndarray
    scale: Callable[[np.ndarray], np.ndarray] = np.asarray

    def place(self, values: np.ndarray) -> np.ndarray:
        bottom, top = self.scale(self.ticks[[0, -1]])
        return 100 * np.clip((top - self.scale(values)) / (top - bottom), 0, 1)


def _round_ticks(low: float, high: float) -> np.ndarray:
    step = next((step for step in (5, 10, 20, 50) if high - low <= 5 * step), 100)
    return step * np.arange(math.floor(low / step), math.ceil(high / step) + 1)


def _frame(beats: Beats, axis: _Axis) -> dict[str, Any]:
    ticks = [(round(float(axis.place(tick)), 2), f"{tick:g}") for tick in axis.ticks]
    return time_axis(beats) | {"y_ticks": ticks}


def time_axis(beats: Beats) -> dict[str, Any]:
    """What every chart against time shares: the ticks, and the unreadable stretches."""
    shortest_s = beats.duration_s / _MOST_TIME_STEPS
    step_s = next(
        (step for step in _TIME_STEPS_S if step >= shortest_s), 86_400 * math.ceil(shortest_s / 86_400)
    )
    return {
        "x_ticks": [
            (
                round(100 * at_s / beats.duration_s, 2),
                f"{at_s // 3600} h" if step_s >= 3600 else as_clock(at_s),
            )
            for at_s in range(0, int(beats.duration_s) + 1, step_s)
        ],
        "unreadable": _unreadable_columns(beats),
    }


def _unreadable_columns(beats: Beats, columns: int = 1000) -> list[tuple[float, float]]:
    """The start and width of each run of columns that are mostly unreadable."""
    if not beats.unreadable:
        return []
    spans_s = np.array(beats.unreadable)
    lengths_s = np.diff(spans_s).ravel()
    lost_by_edge_s = np.column_stack([np.cumsum(lengths_s) - lengths_s, np.cumsum(lengths_s)]).ravel()
    lost_s = np.diff(
        np.interp(np.linspace(0, beats.duration_s, columns + 1), spans_s.ravel(), lost_by_edge_s)
    )
    mostly = lost_s > beats.duration_s / columns / 2
    edges = np.flatnonzero(np.diff(mostly, prepend=False, append=False)).reshape(-1, 2).tolist()
    return [(100 * first / columns, 100 * (end - first) / columns) for first, end in edges]


def _thinned(x: np.ndarray, y: np.ndarray, grid: tuple[int, int]) -> list[list[float]]:
    columns, rows = grid
    cell = (x * columns / 100).astype(int) * (rows + 1) + (y * rows / 100).astype(int)
    kept = np.unique(cell, return_index=True)[1]
    return np.column_stack([x[kept], y[kept]]).round(2).tolist()


def _points(x: np.ndarray, y: np.ndarray) -> str:
    return " ".join(f"{across:.2f} {down:.1f}" for across, down in zip(x, y, strict=True))
