"""The episodes against time, a lane for each kind. Positions are in percent, as in charts.py."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from edgeecg.results.episodes import by_kind
from edgeecg.results.spans import as_spans, joined

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats

# A bar fills whole columns, so that seconds of a day can be seen, and the page's size has a bound.
_COLUMNS = 400


def lay_out_timeline(beats: Beats) -> dict[str, Any] | None:
    if not beats.episodes:
        return None
    kinds, lanes = by_kind(beats.episodes), []
    for place, (kind, episodes) in enumerate(kinds.items()):
        starts, ends = (as_spans([each[1:] for each in episodes]) * _COLUMNS / beats.duration_s).T
        bars = (
            joined(np.column_stack([np.floor(starts), np.minimum(np.ceil(ends), _COLUMNS)])) * 100 / _COLUMNS
        )
        middle = round(100 * (place + 0.5) / len(kinds), 2)
        lanes.append(
            {"kind": kind, "y": middle, "bars": [(left, right - left) for left, right in bars.tolist()]}
        )
    return {"y_ticks": [(lane["y"], lane["kind"]) for lane in lanes], "lanes": lanes}
