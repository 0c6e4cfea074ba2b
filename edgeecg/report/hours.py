"""The table by the hour."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from edgeecg.results.absence import could_hide_a_pause
from edgeecg.results.classes import SUPRAVENTRICULAR, VENTRICULAR
from edgeecg.results.clock import Clock
from edgeecg.results.episodes import spans_of
from edgeecg.results.hrv import LEAST_SHARE, time_domain
from edgeecg.results.intervals import RATE_INTERVALS, running_rate_bpm, trusted_intervals_s
from edgeecg.results.normal_intervals import normal_intervals_s
from edgeecg.results.spans import covered, without

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats

HOUR_S = 3600


def lay_out_hours(beats: Beats, clock: Clock) -> list[dict[str, Any]]:
    """A row for each hour of the clock, or since the start. A recording of an hour or less has none."""
    if beats.duration_s <= HOUR_S or not (len(beats) and beats.is_ecg):
        return []
    first_s = HOUR_S - clock.since_midnight_s % HOUR_S
    edges_s = np.r_[0, np.arange(first_s, beats.duration_s, HOUR_S), beats.duration_s]
    spans_s = np.column_stack([edges_s[:-1], edges_s[1:]])
    readable_s = np.maximum(np.diff(edges_s) - covered(spans_s, beats.unreadable), 0).round(6)
    af_s = covered(spans_s, without(spans_of(beats.episodes, ["AF"]), beats.unreadable))
    pauses = np.histogram([each.start_s for each in beats.findings if each.kind == "pause"], edges_s)[0]
    may_hide_one = covered(spans_s, could_hide_a_pause(beats.unreadable)) > 0
    nn_s, rr_s, rates_bpm = normal_intervals_s(beats), trusted_intervals_s(beats), running_rate_bpm(beats)
    all_groups, rows = beats.groups, []
    for hour, (first, end) in enumerate(np.array(beats.time.searchsorted(spans_s))):
        start_s, groups = float(edges_s[hour]), all_groups[first:end].tolist()
        centred = slice(max(0, first - RATE_INTERVALS // 2), max(0, end - RATE_INTERVALS // 2))
        enough = np.nansum(nn_s[first:end]) >= LEAST_SHARE * readable_s[hour]
        judged = readable_s[hour] and set(groups) - {"Q"}
        rows.append(
            {
                "day": clock.day(start_s) if clock.start else "",
                "hour": clock.written(start_s, "%H:%M") if clock.start else f"{hour}:00",
                "readable": min(1.0, round(readable_s[hour] / (edges_s[hour + 1] - start_s), 6)),
                "beats": len(groups),
                "S": groups.count(SUPRAVENTRICULAR),
                "V": groups.count(VENTRICULAR),
                "pauses": int(pauses[hour]) or (None if may_hide_one[hour] else 0),
                "af": min(1.0, round(af_s[hour] / readable_s[hour], 6)) if judged else None,
                "rmssd_ms": time_domain(1000 * nn_s[first:end]).get("rmssd_ms") if enough else None,
                **_rates(rr_s[first:end], rates_bpm[centred]),
            }
        )
    return rows


def _rates(rr_s: np.ndarray, rates_bpm: np.ndarray) -> dict[str, float | None]:
    """As in the summary, the range is widened if need be to hold the mean."""
    rr_s, rates_bpm = rr_s[~np.isnan(rr_s)], rates_bpm[~np.isnan(rates_bpm)]
    if not (len(rr_s) and len(rates_bpm)):
        return dict.fromkeys(("lowest", "mean", "highest"))
    mean = 60 / float(rr_s.mean())
    return {"lowest": rates_bpm.min(initial=mean), "mean": mean, "highest": rates_bpm.max(initial=mean)}
