"""The heart-rate trend and the RR plot. Positions are in percent of the plot, so that it fits any width."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from edgeecg.results.classes import NORMAL, group_of
from edgeecg.results.clock import DAY_S, Clock
from edgeecg.results.intervals import RATE_INTERVALS, intervals_s, running_rate_bpm
from edgeecg.results.wording import as_clock

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats

_TREND_COLUMNS = 240
_TIME_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 21_600, 43_200)
_MOST_TIME_STEPS = 6
# Marks that fall in one cell of such a grid (columns, rows) are drawn once, which bounds the page's size.
_DOT_GRID, _LETTER_GRID = (400, 100), (130, 26)
_BLOCK = 1 << 16  # marks thinned at a time, so that days of beats take little memory
_RR_TICKS_S = (0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10, 30)


def lay_out_trend(beats: Beats) -> dict[str, Any] | None:
    """The running heart rate: its mean in each slice of time as a line, and its range there as a band."""
    rates_bpm = running_rate_bpm(beats)
    known = np.flatnonzero(~np.isnan(rates_bpm))
    if not len(known):
        return None
    rates_bpm, x = rates_bpm[known], _percent_of_duration(beats)[RATE_INTERVALS // 2 :][known]
    axis = Axis(round_ticks(rates_bpm.min() - 2, rates_bpm.max() + 2))
    column = (x * (_TREND_COLUMNS / 100)).astype(np.int16)
    firsts = np.flatnonzero(np.r_[True, column[1:] != column[:-1]])
    sizes = np.diff(firsts, append=len(x))
    x = np.add.reduceat(x, firsts, dtype=float) / sizes
    mean = axis.place(np.add.reduceat(rates_bpm, firsts) / sizes)
    low, high = (axis.place(extreme.reduceat(rates_bpm, firsts)) for extreme in (np.minimum, np.maximum))
    # The line breaks where beats are missing from it, and it has nothing for at least a whole slice.
    breaks = (np.diff(column[firsts]) > 1) & (known[firsts[1:]] - known[firsts[1:] - 1] > 1)
    pieces = np.split(np.arange(len(x)), np.flatnonzero(breaks) + 1)
    return {
        "y_ticks": axis.labels(),
        "line": "".join(f"M{as_points(x[at], mean[at])}h0" for at in pieces),
        "band": "".join(
            f"M{as_points(x[at], low[at])} {as_points(x[at][::-1], high[at][::-1])}z" for at in pieces
        ),
    }


def lay_out_intervals(beats: Beats) -> dict[str, Any] | None:
    """The interval before each beat: a dot for a normal beat, and its letter for any other."""
    rr_s = intervals_s(beats).astype(np.float32)  # ample for a picture, and half the memory
    known = ~np.isnan(rr_s)
    if not known.any():
        return None
    rr_s, labels = np.clip(rr_s[known], _RR_TICKS_S[0], _RR_TICKS_S[-1]), beats.label[1:][known]
    lowest, highest = np.searchsorted(_RR_TICKS_S, [rr_s.min() / 1.05, rr_s.max() * 1.05])
    # Logarithmic, so that one pause does not flatten everything else.
    axis = Axis(np.array(_RR_TICKS_S[max(0, lowest - 1) : highest + 1]), np.log)
    x, y = _percent_of_duration(beats)[1:][known], axis.place(rr_s)
    others = [label for label in np.unique(labels).tolist() if group_of(label) != NORMAL]
    normal = ~np.isin(labels, others)
    return {
        "y_ticks": axis.labels(),
        "dots": as_dots(x[normal], y[normal], _DOT_GRID),
        "letters": {
            label: _thinned(x[labels == label], y[labels == label], _LETTER_GRID) for label in others
        },
    }


def _percent_of_duration(beats: Beats) -> np.ndarray:
    return np.multiply(beats.sample, 100 / (beats.fs * beats.duration_s), dtype=np.float32)


class Axis(NamedTuple):
    """A vertical axis from its first tick up to its last."""

    ticks: np.ndarray
    scale: Callable[[np.ndarray], np.ndarray] = np.asarray

    def place(self, values: np.ndarray) -> np.ndarray:
        bottom, top = self.scale(self.ticks[[0, -1]]).tolist()
        return 100 * np.clip((top - self.scale(values)) / (top - bottom), 0, 1)

    def labels(self) -> list[tuple[float, str]]:
        return [(round(float(self.place(tick)), 2), f"{tick:g}") for tick in self.ticks]


def round_ticks(low: float, high: float) -> np.ndarray:
    step = next((step for step in (5, 10, 20, 50, 100, 200) if high - low <= 5 * step), 500)
    return step * np.arange(math.floor(low / step), math.ceil(high / step) + 1)


def time_axis(beats: Beats, clock: Clock) -> dict[str, Any]:
    """What every chart against time shares: ticks at round times, and the unreadable stretches."""
    # A time of day to the second is a longer label, and a phone has room for fewer.
    shortest_s = beats.duration_s / (_MOST_TIME_STEPS - 2 * bool(clock.start and beats.duration_s <= 180))
    step_s = next(
        (step for step in _TIME_STEPS_S if step >= shortest_s), DAY_S * math.ceil(shortest_s / DAY_S)
    )
    ticks_s = np.arange(
        -clock.since_midnight_s % min(step_s, DAY_S), beats.duration_s + 1e-6, step_s
    ).tolist()
    return {
        "x_ticks": [
            (round(100 * at_s / beats.duration_s, 2), _tick(clock, at_s, step_s)) for at_s in ticks_s
        ],
        "unreadable": _unreadable_columns(beats),
    }


def _tick(clock: Clock, at_s: float, step_s: int) -> str:
    if clock.start is None:
        return f"{at_s // 3600:.0f} h" if step_s >= 3600 else as_clock(at_s)
    if round(clock.since_midnight_s + at_s) % DAY_S == 0:
        return clock.day(at_s)
    return clock.written(at_s, "%H:%M" if step_s >= 60 else "%H:%M:%S")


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
    firsts: dict[int, int] = {}
    for start in range(0, len(x), _BLOCK):
        some = slice(start, start + _BLOCK)
        cell = (x[some] * columns / 100).astype(int) * (rows + 1) + (y[some] * rows / 100).astype(int)
        cells, places = np.unique(cell, return_index=True)
        firsts = dict(zip(cells.tolist(), (start + places).tolist(), strict=True)) | firsts
    kept = [firsts[cell] for cell in sorted(firsts)]
    return np.column_stack([x[kept], y[kept]]).astype(float).round(2).tolist()


def as_dots(x: np.ndarray, y: np.ndarray, grid: tuple[int, int]) -> str:
    return "".join(f"M{across:g} {down:g}h0" for across, down in _thinned(x, y, grid))


def as_points(x: np.ndarray, y: np.ndarray) -> str:
    return " ".join(f"{across:.2f} {down:.1f}" for across, down in zip(x, y, strict=True))
