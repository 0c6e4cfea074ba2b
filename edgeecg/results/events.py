"""Couplets, runs, bigeminy, trigeminy and pauses: the view of the findings that `summary().events` gives."""

from collections.abc import Iterable
from typing import NamedTuple

from edgeecg.results.findings import Finding
from edgeecg.results.kinds import PATTERN_KINDS

EVENT_KINDS = (*PATTERN_KINDS, "pause")


class Event(NamedTuple):
    """One event, from its first beat to its last."""

    kind: str
    start_s: float
    end_s: float
    beats: int

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def events_of(findings: Iterable[Finding]) -> list[Event]:
    """A pause counts the two beats that bound it."""
    return [Event(*each[:3], each.beats or 2) for each in findings if each.kind in EVENT_KINDS]
