"""Strips and overlaid beats laid out on ECG paper. Lengths are in millimetres, and y grows downwards."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from edgeecg.report.excerpts import Excerpt
from edgeecg.report.selection import STRIP_S, Strip

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats

MM_PER_S, MM_PER_MV = 25, 10
BEAT_SPAN_S = (-0.32, 0.48)
PATH_STEPS_PER_MM = 20  # whole numbers keep the page small
_GUTTER_MM = 10  # holds the calibration pulse
_WIDTH_MM = _GUTTER_MM + round(STRIP_S * MM_PER_S)
_SQUARE_MM = 5
_FURTHEST_MM = 35  # from the baseline, so that one artefact cannot fill a page
_USUAL_BEAT_MM = 15


def choose_gain(mv_known: bool, excerpts: Iterable[Excerpt]) -> float:
    """Millimetres for one unit of signal: the standard, or else what makes a usual beat easy to read."""
    if mv_known:
        return MM_PER_MV
    heights = [np.ptp(present) for _, values in excerpts if len(present := values[np.isfinite(values)])]
    return _USUAL_BEAT_MM / (float(np.median(heights or [0])) or 1)


def lay_out_strip(strip: Strip, excerpt: Excerpt, beats: Beats, gain: float) -> dict[str, Any]:
    end_s = strip.start_s + STRIP_S

    def x_of(time_s: Any) -> Any:
        return np.round(_GUTTER_MM + (np.clip(time_s, strip.start_s, end_s) - strip.start_s) * MM_PER_S, 2)

    heights_mm = excerpt.values * gain
    above, below = _room_for(heights_mm, at_least=MM_PER_MV)
    baseline = _SQUARE_MM + above  # the top row of squares holds the labels
    shown = slice(*np.searchsorted(beats.sample, np.array([strip.start_s, end_s]) * beats.fs))
    shown = shown if beats.is_ecg else slice(0)
    subject_s = None if strip.subject_s is None else np.array(strip.subject_s) + np.array([-0.12, 0.12])
    return {
        **strip._asdict(),
        "width": _WIDTH_MM,
        "height": baseline + below,
        "baseline": baseline,
        "path": trace_path(x_of(excerpt.time_s), baseline - np.clip(heights_mm, -below, above)),
        "clipped": bool(np.any(np.abs(heights_mm) > _FURTHEST_MM)),
        "labels": list(
            zip(x_of(beats.sample[shown] / beats.fs).tolist(), beats.label[shown].tolist(), strict=True)
        ),
        "subject": None if subject_s is None else x_of(subject_s).tolist(),
        "unreadable": [
            x_of(span).tolist() for span in beats.unreadable if span[0] < end_s and span[1] > strip.start_s
        ],
    }


def lay_out_overlays(
    times_s: dict[str, np.ndarray], excerpts: Sequence[Excerpt], gain: float
) -> list[dict[str, Any]]:
    """Each label's beats on top of each other, and their median. All labels share one scale."""
    offsets_s = np.arange(*BEAT_SPAN_S, 0.005)
    remaining = iter(excerpts)
    shapes = {
        label: gain * np.array([_resampled(next(remaining), at_s + offsets_s) for at_s in beat_times_s])
        for label, beat_times_s in times_s.items()
    }
    medians = {
        label: np.ma.median(np.ma.masked_invalid(rows), axis=0).filled(np.nan)
        for label, rows in shapes.items()
    }
    above, below = _room_for(1.25 * np.ravel(list(medians.values())), at_least=_SQUARE_MM)
    x = (offsets_s - BEAT_SPAN_S[0]) * MM_PER_S
    return [
        {
            "label": label,
            "shown": len(rows),
            "width": round(np.ptp(BEAT_SPAN_S) * MM_PER_S),
            "height": above + below,
            "paths": [
                trace_path(x, above - np.clip(row, -2 * _FURTHEST_MM, 2 * _FURTHEST_MM)) for row in rows
            ],
            "median": trace_path(x, above - np.clip(medians[label], -below, above)),
        }
        for label, rows in shapes.items()
    ]


def trace_path(x_mm: np.ndarray, y_mm: np.ndarray) -> str:
    """SVG path data, in steps of 1 / PATH_STEPS_PER_MM. The pen lifts where y is NaN."""
    present = np.flatnonzero(np.isfinite(y_mm))
    if not len(present):
        return ""
    points = np.rint(np.column_stack([x_mm, y_mm])[present] * PATH_STEPS_PER_MM).astype(np.int64)
    strokes = np.split(points, np.flatnonzero(np.diff(present) > 1) + 1)
    return "".join(
        "M{} {}l0 0 ".format(*stroke[0]) + " ".join(map(str, np.diff(stroke, axis=0).ravel().tolist()))
        for stroke in strokes
    ).replace(" -", "-")


def _room_for(heights_mm: np.ndarray, at_least: int) -> tuple[int, int]:
    """Whole squares above and below the baseline that hold these heights."""
    present = heights_mm[np.isfinite(heights_mm)]
    above, below = present.max(initial=at_least), -present.min(initial=-_SQUARE_MM)
    return _whole_squares(above), _whole_squares(below)


def _whole_squares(length_mm: float) -> int:
    return _SQUARE_MM * math.ceil(min(length_mm, _FURTHEST_MM) / _SQUARE_MM)


def _resampled(excerpt: Excerpt, time_s: np.ndarray) -> np.ndarray:
    if not len(excerpt.time_s):
        return np.full(len(time_s), np.nan)
    return np.interp(time_s, *excerpt, left=np.nan, right=np.nan)
