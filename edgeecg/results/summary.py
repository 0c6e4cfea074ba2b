"""The figures of a Holter summary."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from edgeecg.results.absence import kinds_not_found
from edgeecg.results.changes import Changes, with_corrections
from edgeecg.results.episodes import NOTICE, Episode, RhythmStatus, spans_of
from edgeecg.results.events import EVENT_KINDS, Event, events_of
from edgeecg.results.findings import FAST_BPM, SLOW_BPM, Finding
from edgeecg.results.intervals import RATE_INTERVALS, running_rate_bpm, trusted_intervals_s
from edgeecg.results.plain import as_lines, in_plain_words
from edgeecg.results.series import BeatSeries
from edgeecg.results.spans import without


@dataclass(frozen=True)
class Summary:
    """What a recording's beats add up to. A heart rate is None where too few beats follow one another."""

    duration_s: float
    readable_s: float
    beats: int
    counts: dict[str, int]
    min_heart_rate_bpm: float | None
    mean_heart_rate_bpm: float | None
    max_heart_rate_bpm: float | None
    events: tuple[Event, ...]
    episodes: tuple[Episode, ...] = ()
    rhythm_status: RhythmStatus = RhythmStatus.NOT_LOOKED_FOR
    af_burden: float | None = None
    """AF's share of the readable time, from 0 to 1. None unless the rhythm was judged."""
    findings: tuple[Finding, ...] = ()
    not_found: tuple[str, ...] = ()
    """The kinds that were looked for in enough clear signal, and not found."""
    not_looked_for: tuple[str, ...] = ()
    unreadable: tuple[tuple[float, float], ...] = ()
    slow_bpm: float = SLOW_BPM
    fast_bpm: float = FAST_BPM
    is_ecg: bool = True
    corrections: Changes = field(default_factory=Changes)

    @property
    def burden(self) -> dict[str, float]:
        """Each class's share of the beats, from 0 to 1."""
        return {label: count / max(self.beats, 1) for label, count in self.counts.items()}

    @property
    def event_counts(self) -> dict[str, int]:
        return dict.fromkeys(EVENT_KINDS, 0) | Counter(event.kind for event in self.events)

    def to_dict(self) -> dict[str, Any]:
        """The same as plain data, with the events counted by kind."""
        return vars(self) | {
            "burden": self.burden,
            "events": self.event_counts,
            "episodes": [episode.to_dict() for episode in self.episodes],
            "findings": [finding.to_dict() for finding in self.findings],
            "corrections": self.corrections._asdict(),
        }

    def __repr__(self) -> str:
        figures = self.to_dict()
        return "\n".join([*as_lines(with_corrections(in_plain_words(figures), figures)), NOTICE])


def summarise(beats: BeatSeries) -> Summary:
    """The findings, readable time, heart rate and beats by class."""
    rr_s, rates_bpm = (
        values[~np.isnan(values)] for values in (trusted_intervals_s(beats), running_rate_bpm(beats))
    )
    mean_bpm = 60 / float(rr_s.mean()) if len(rr_s) else None
    # Stretches too short for a running rate count in the mean, and could put it outside the range.
    extremes = (
        [float(rates_bpm.min()), float(rates_bpm.max()), mean_bpm] if len(rates_bpm) and mean_bpm else []
    )
    extremes += _rate_into_pause_bpm(beats, rr_s) if extremes else []
    readable_s = beats.readable_s
    # A model that reads the rhythm also gives beats up as noise, so its count of Q is shown even if it is 0.
    listed = beats.classes if beats.judged_s is None else (*beats.classes, "Q")
    return Summary(
        duration_s=beats.duration_s,
        readable_s=readable_s,
        beats=len(beats),
        counts=dict.fromkeys(listed, 0) | Counter(beats.label.tolist()),
        min_heart_rate_bpm=min(extremes, default=None),
        mean_heart_rate_bpm=mean_bpm,
        max_heart_rate_bpm=max(extremes, default=None),
        events=tuple(events_of(beats.findings)),
        episodes=tuple(beats.episodes),
        rhythm_status=beats.rhythm_status,
        af_burden=_af_burden(beats, readable_s) if beats.rhythm_status == RhythmStatus.JUDGED else None,
        findings=tuple(beats.findings),
        not_found=kinds_not_found(beats),
        not_looked_for=beats.not_looked_for,
        unreadable=tuple(beats.unreadable),
        slow_bpm=beats.slow_bpm,
        fast_bpm=beats.fast_bpm,
        is_ecg=beats.is_ecg,
        corrections=beats.changes,
    )


def _rate_into_pause_bpm(beats: BeatSeries, rr_s: np.ndarray) -> list[float]:
    """A pause at either end of the recording is no interval, but must still lower the slowest rate."""
    first_s, last_s = beats.sample[[0, -1]] / beats.fs
    return [
        60 * RATE_INTERVALS / (end_s - start_s + (RATE_INTERVALS - 1) * float(np.median(rr_s)))
        for start_s, end_s in spans_of(beats.findings, ["pause"]).tolist()
        if not first_s < (start_s + end_s) / 2 < last_s
    ]


def _af_burden(beats: BeatSeries, readable_s: float) -> float:
    af_s = sum(end - start for start, end in without(spans_of(beats.episodes, ["AF"]), beats.unreadable))
    return min(1.0, af_s / readable_s) if readable_s else 0.0
