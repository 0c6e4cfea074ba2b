"""A labelled stretch of ECG as a matplotlib figure."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from edgeecg.errors import InputError
from edgeecg.report.excerpts import Excerpt, Lead, cut_excerpts
from edgeecg.results.classes import CLASS_NAMES, NORMAL, colour_of, group_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from edgeecg.results.beats import Beats

_ROW_S = 10.0
_LONGEST_S = 600.0


def plot(recording: Lead, beats: Beats, *, start_s: float = 0.0, duration_s: float = 30.0) -> Figure:
    """Draw a stretch of a recording with each beat's label above it, ten seconds a row.

    The trace is filtered to 0.5-40 Hz for display. Save the figure with `.savefig(path)`, or show it with
    `matplotlib.pyplot.show()`.
    """
    from matplotlib import pyplot

    _check(recording, beats, start_s, duration_s)
    end_s = min(start_s + duration_s, beats.duration_s)
    # A sliver past a whole row, as in a 30.02 s strip, does not earn a row of its own.
    rows = max(1, math.ceil((end_s - start_s) / _ROW_S - 0.02))
    row_s = min(_ROW_S, end_s - start_s)
    spans_s = [(start_s + row * row_s, min(start_s + (row + 1) * row_s, end_s)) for row in range(rows)]
    figure, grid = pyplot.subplots(
        rows, figsize=(11, 0.8 + 1.7 * rows), sharey=True, squeeze=False, layout="constrained"
    )
    for axes, (first_s, last_s), excerpt in zip(
        grid[:, 0], spans_s, cut_excerpts(recording, spans_s), strict=True
    ):
        _draw_row(axes, excerpt, beats, first_s, last_s)
        axes.set(xlim=(first_s, first_s + row_s), ylabel="mV" if recording.mv_per_unit else "unit unknown")
    axes.set_xlabel("seconds")
    shown = np.unique(beats.label[(start_s <= beats.time) & (beats.time < end_s)]).tolist()
    key = "    ".join(f"{label} {name}" for label, name in CLASS_NAMES.items() if label in shown)
    grid[0, 0].set_title(recording.lead, loc="left", fontsize=10, parse_math=False)
    grid[0, 0].set_title(key, loc="right", fontsize=10)
    return figure


def _check(recording: Lead, beats: Beats, start_s: float, duration_s: float) -> None:
    if not hasattr(recording, "blocks"):
        raise InputError(
            "plot needs a recording: use edgeecg.read(path) or edgeecg.Recording(signal, fs, lead)"
        )
    if not math.isclose(recording.fs, beats.fs):
        raise InputError(
            f"the beats are at {beats.fs:g} Hz and the recording at {recording.fs:g}: pass its own beats"
        )
    if not 0 <= start_s < beats.duration_s:
        raise InputError(
            f"start_s must lie within the recording's {beats.duration_s:.1f} s, not at {start_s:g}"
        )
    if not (duration_s > 0 and min(duration_s, beats.duration_s - start_s) <= _LONGEST_S):
        raise InputError(f"duration_s must be above 0 and at most {_LONGEST_S:g}: for more, write a report")


def _draw_row(axes: Axes, excerpt: Excerpt, beats: Beats, first_s: float, last_s: float) -> None:
    from matplotlib.ticker import MultipleLocator

    axes.plot(*excerpt, color="#16191d", linewidth=0.9)
    axes.margins(y=0.22)
    axes.xaxis.set_major_locator(MultipleLocator(1))
    axes.xaxis.set_minor_locator(MultipleLocator(0.2))
    axes.grid(which="major", color="#efb9b4", linewidth=0.7)
    axes.grid(which="minor", color="#f9e3e0", linewidth=0.6)
    axes.tick_params(which="both", length=0, labelsize=9)
    axes.spines[:].set_color("#efb9b4")
    along_top = axes.get_xaxis_transform()
    shown = (first_s <= beats.time) & (beats.time < last_s)
    for time_s, label in zip(beats.time[shown], beats.label[shown].tolist(), strict=True):
        ectopic = group_of(label) != NORMAL
        style = {"color": colour_of(label), "weight": "bold" if ectopic else "normal"}
        axes.text(time_s, 0.97, label, style, transform=along_top, ha="center", va="top", parse_math=False)
        if ectopic:
            axes.axvspan(time_s - 0.12, time_s + 0.12, color=colour_of(label), alpha=0.1, linewidth=0)
    for begin_s, end_s in beats.unreadable:
        if begin_s < last_s and end_s > first_s:
            axes.axvspan(begin_s, end_s, facecolor="none", edgecolor="#9aa3ab", hatch="//", linewidth=0)
