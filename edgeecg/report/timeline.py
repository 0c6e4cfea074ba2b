"""The findings against time, a lane for each kind. Positions are in percent, as in charts.py."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from edgeecg.results.episodes import spans_of
from edgeecg.results.highlights import Highlight
from edgeecg.results.kinds import PATTERN_KINDS
from edgeecg.results.spans import joined

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats

# A bar fills whole columns, so that seconds of a day can be seen, and the page's size has a bound.
_COLUMNS = 400


def lay_out_timeline(beats: Beats, highlights: list[Highlight]) -> dict[str, Any] | None:
    kinds = [each.kind for each in highlights if each.kind.name not in PATTERN_KINDS]
    if not kinds:
        return None
    lanes: list[dict[str, Any]] = []
    for place, kind in enumerate(kinds):
        starts, ends = (spans_of(beats.findings, [kind.name]) * _COLUMNS / beats.duration_s).T
        bars = (
            joined(np.column_stack([np.floor(starts), np.minimum(np.ceil(ends), _COLUMNS)])) * 100 / _COLUMNS
        )
        middle = round(100 * (place + 0.5) / len(kinds), 2)
        lanes.append(
            {"kind": kind, "y": middle, "bars": [(left, right - left) for left, right in bars.tolist()]}
        )
    return {"y_ticks": [(lane["y"], lane["kind"].name) for lane in lanes], "lanes": lanes}
