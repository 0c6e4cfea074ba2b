"""A folder's page: a sortable list of its recordings, and their trend across their dates."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from edgeecg.report.charts import Axis
from edgeecg.report.templating import new_environment
from edgeecg.results.changes import Changes
from edgeecg.results.classes import TABLE, UNJUDGED, group_of
from edgeecg.results.findings import Finding
from edgeecg.results.highlights import highlights_of
from edgeecg.results.kinds import KINDS, PATTERN_KINDS

_EARLY = {row.name for row in TABLE if row.origin}
# Each trend's figure, its title, its unit, and the least range of its axis.
_TRENDS = (
    ("rate", "Heart rate", "beats a minute, the mean", 20),
    ("early", "Early beats", "% of all beats", 2),
    ("af", KINDS["AF"].title.capitalize(), "% of the readable time", 100),
    ("rmssd", "Variability", "RMSSD in ms", 20),
)
_DATE_TICKS = 4
_MARGIN = 3  # percent, so that no dot lies on the frame


class Entry(NamedTuple):
    """A recording, or a file that failed, or with neither a summary nor an error, one that is waiting."""

    title: str
    file: str
    link: str = ""
    summary: dict[str, Any] | None = None
    warnings: Sequence[str] = ()
    error: str = ""


def render_folder(title: str, entries: Sequence[Entry], served: bool = False) -> str:
    """The page needs nothing else, unless it is `served` by the viewer."""
    rows = [entry._asdict() | (_figures(entry.summary) if entry.summary else {}) for entry in entries]
    labelled = [row for row in rows if row["summary"]]
    dated = sorted((row for row in labelled if row["start"]), key=lambda row: row["start"])
    by_date = len({row["start"] for row in dated}) > 1
    plotted = dated if by_date else labelled
    page = new_environment().get_template("folder.html")
    return page.render(
        title=title,
        rows=rows,
        waiting=sum(not (entry.summary or entry.error) for entry in entries),
        dates=[row["start"] for row in dated],
        by_date=by_date,
        left_out=len(labelled) - len(plotted),
        trends=_trends(plotted, by_date) if len(plotted) > 1 else [],
        served=served,
    )


def _figures(summary: dict[str, Any]) -> dict[str, Any]:
    """A figure is None where 0 would read as an all-clear."""
    counts, beats = summary["counts"], summary["beats"]
    early = [count for label, count in counts.items() if group_of(label) in _EARLY]
    judged = early and summary["is_ecg"] and beats > counts.get(UNJUDGED, 0)
    highlights = highlights_of(Finding(**each) for each in summary["findings"])
    return {
        # As the wearer's own clock showed it.
        "start": summary["start"] and datetime.fromisoformat(summary["start"]).replace(tzinfo=None),
        "readable": summary["readable_s"] / (summary["duration_s"] or 1),
        "rate": summary["heart_rate_bpm"],
        "early": 100 * sum(early) / beats if judged else None,
        "af": None if summary["af_burden"] is None else 100 * summary["af_burden"],
        "rmssd": summary["hrv"]["rmssd_ms"],
        "found": [each for each in highlights if each.kind.name not in PATTERN_KINDS] or highlights[:1],
        "corrections": Changes(**summary.get("corrections", {})).in_words(),
    }


def _trends(rows: list[dict[str, Any]], by_date: bool) -> list[dict[str, Any]]:
    ticks = np.linspace(0, 1, _DATE_TICKS)
    if by_date:
        first, span = rows[0]["start"], rows[-1]["start"] - rows[0]["start"]
        shares = np.array([(row["start"] - first) / span for row in rows])
        pattern = "%b %Y" if span > timedelta(365) else "%d %b" if span > timedelta(3) else "%d %b %H:%M"
        ticks = ticks if span > timedelta(3) else ticks[[0, -1]]  # those labels are long
        x_ticks = [(at, (first + at * span).strftime(pattern).lstrip("0")) for at in ticks.tolist()]
    else:
        shares = np.linspace(0, 1, len(rows))
        x_ticks = [
            (shares[at], str(at + 1)) for at in np.unique(np.rint(ticks * (len(rows) - 1)).astype(int))
        ]
    x, trends = _across(shares), []
    for key, title, unit, least in _TRENDS:
        values = np.array([row[key] for row in rows], float)
        known = np.flatnonzero(~np.isnan(values))
        axis = _axis(values[known], least, from_zero=key != "rate")
        y = axis.place(values).round(2)
        trends.append(
            {
                "key": key,
                "title": title,
                "unit": unit,
                "x_ticks": [(_across(at), text) for at, text in x_ticks],
                "y_ticks": axis.labels(),
                "points": [(x[at], y[at], values[at], rows[at]) for at in known],
                "unknown": len(rows) - len(known),
            }
        )
    return trends


def _across(shares: Any) -> Any:
    return np.round(_MARGIN + (100 - 2 * _MARGIN) * shares, 2)


def _axis(values: np.ndarray, least: float, from_zero: bool) -> Axis:
    low = 0 if from_zero or not len(values) else values.min() - 2
    high = max(values.max(initial=0), low + least)
    step = next((step for step in (0.5, 1, 2, 5, 10, 25, 50, 100) if high - low <= 4 * step), 250)
    return Axis(step * np.arange(math.floor(low / step), math.ceil(high / step) + 1))
