"""What the page is sent about a recording, as plain data."""

import base64
from datetime import datetime
from typing import Any

import numpy as np

from edgeecg.batch.summaries import summary_of
from edgeecg.io.writers import visible
from edgeecg.results import classes, kinds
from edgeecg.results.beats import Beats
from edgeecg.results.changes import with_corrections
from edgeecg.results.clock import as_start
from edgeecg.results.intervals import RATE_INTERVALS, running_rate_bpm
from edgeecg.results.plain import in_plain_words
from edgeecg.results.wording import as_duration
from edgeecg.viewer.edits import described
from edgeecg.viewer.lead_signal import LeadSignal
from edgeecg.viewer.session import Session

_OVERVIEW_COLUMNS = 1200
# With more beats than this in view, only some of those that are not normal are marked.
_MOST_BEATS = 4000


def tables() -> dict[str, Any]:
    """The classes and the kinds of finding, with their words and colours."""
    labels = dict.fromkeys([*classes.CLASS_NAMES, *sorted(classes.BEAT_SYMBOLS)])
    return {
        "classes": [row._asdict() for row in classes.TABLE],
        "groups": {label: classes.group_of(label) for label in labels},
        "kinds": [kind._asdict() | {"is_rhythm": kind.is_rhythm} for kind in kinds.KINDS.values()],
    }


def wall_clock_ms(start: datetime | None) -> float | None:
    """The wearer's own time of day, written as if it were UTC, so that the browser's zone plays no part."""
    return (
        None if start is None else (start.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds() * 1000
    )


def state_of(session: Session) -> dict[str, Any]:
    """All that is quick to work out."""
    with session.lock:
        recording, beats, review, can_redo = (
            session.recording,
            session.beats,
            session.review,
            bool(session.undone),
        )
    about = [
        as_start(recording.start) if recording.start else "",
        as_duration(beats.duration_s),
        f"{beats.fs:g} Hz",
    ]
    labels, numbers = np.unique(beats.label, return_counts=True)
    counts = dict.fromkeys(beats.classes, 0) | dict(zip(labels.tolist(), numbers.tolist(), strict=True))
    return {
        "title": visible(recording.title(session.job)),
        "about": " · ".join(filter(None, about)),
        "credit": session.job.note,
        "start_ms": wall_clock_ms(recording.start),
        "duration_s": beats.duration_s,
        "leads": [
            {"name": visible(lead.source.lead), "in_mv": lead.source.mv_per_unit is not None}
            for lead in session.leads
        ],
        "counts": list(counts.items()),
        "corrections": beats.changes.in_words(),
        "edits": [described(edit, beats.fs) for edit in review.edits],
        "can_redo": can_redo,
        "name": review.name,
        "kept_in": visible(str(session.path.absolute())),
    }


def overview_of(beats: Beats) -> dict[str, Any]:
    """The heart rate and the ectopic beats in each slice of time, with findings and unreadable time."""
    rates_bpm = running_rate_bpm(beats)
    known = np.flatnonzero(~np.isnan(rates_bpm))
    rates_bpm, time_s = rates_bpm[known], beats.sample[known + RATE_INTERVALS // 2] / beats.fs
    firsts = np.flatnonzero(np.diff((time_s * _OVERVIEW_COLUMNS / beats.duration_s).astype(int), prepend=-1))
    sizes = np.diff(firsts, append=len(known))
    rate = [np.add.reduceat(each, firsts) / sizes for each in (time_s, rates_bpm)]
    rate += [extreme.reduceat(rates_bpm, firsts) for extreme in (np.minimum, np.maximum)]
    # The line breaks where beats are missing from it.
    rate.append(np.r_[True, known[firsts[1:]] - known[firsts[1:] - 1] > 1][: len(firsts)])
    column, groups = (beats.time * _OVERVIEW_COLUMNS / beats.duration_s).astype(int), beats.groups
    return {
        "rate": np.column_stack(rate).round(2).tolist(),
        "ectopic": {
            row.name: np.bincount(column[groups == row.name], minlength=_OVERVIEW_COLUMNS).tolist()
            for row in classes.TABLE
            if row.origin and beats.is_ecg
        },
        "findings": [
            (kind, round(start_s, 3), round(end_s, 3), count, rate_bpm and round(rate_bpm))
            for kind, start_s, end_s, count, rate_bpm in beats.findings
        ],
        "unreadable": np.round(beats.unreadable, 3).tolist(),
    }


def curve_of(lead: LeadSignal, first_s: float, last_s: float, columns: int) -> dict[str, Any]:
    """Its values are float32 in base64, since JSON has no NaN."""
    start_s, step_s, values, is_envelope = lead.trace(first_s, last_s, columns)
    present = values[np.isfinite(values)]
    return {
        "start": start_s,
        "step": step_s,
        "isEnvelope": is_envelope,
        "values": base64.b64encode(values.astype("<f4").tobytes()).decode(),
        "usual": lead.usual_range(),
        "extremes": [float(present.min(initial=0)), float(present.max(initial=0))],
    }


def beats_between(session: Session, first_s: float, last_s: float) -> list[tuple[float, str, float, bool]]:
    """Each one's time, label and confidence, and whether a person gave it that label."""
    beats, models = session.beats, session.recording.beats
    places = np.arange(*np.searchsorted(beats.sample, np.array([first_s, last_s]) * beats.fs))
    if len(places) > _MOST_BEATS:
        places = places[beats.label[places] != classes.NORMAL]
        places = places[:: 1 + len(places) // _MOST_BEATS]
    sample, label, by_hand = beats.sample[places], beats.label[places], np.ones(len(places), np.bool_)
    if len(models):
        own = np.searchsorted(models.sample, sample).clip(max=len(models) - 1)
        by_hand = (models.sample[own] != sample) | (models.label[own] != label)
    columns = (sample / beats.fs).round(4), label, beats.confidence[places].astype(float).round(2), by_hand
    return list(zip(*(column.tolist() for column in columns), strict=True))


def words_of(session: Session) -> list[tuple[str, str]]:
    """The sentences that open the report."""
    summary = summary_of(session.recording, session.beats, session.review)
    return list(with_corrections(in_plain_words(summary, session.recording.mistakes), summary).items())
