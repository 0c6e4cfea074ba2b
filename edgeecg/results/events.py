"""Couplets, runs, bigeminy, trigeminy and pauses. docs/report.md defines each."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from edgeecg.results.episodes import spans_of
from edgeecg.results.intervals import PAUSE_S, intervals_s
from edgeecg.results.series import BeatSeries
from edgeecg.results.spans import inside
from edgeecg.results.wording import CLASS_NAMES

# An ectopic beat of less confidence than this may carry an event on, but starts none.
DOUBTFUL_BELOW = 0.6
# Each is a pattern over the beats' classes, where X stands for V or for S, and x for a doubtful one.
_PATTERNS = {
    "couplet": "(?<![Xx])x*(X[Xx])(?![Xx])",
    "run": "(X[Xx]{2,})",
    "bigeminy": "(NX(?:N[Xx](?![Xx])){2,})",
    "trigeminy": "(NNX(?:NN[Xx](?![Xx])){2,})",
}
_RULES = {
    f"{CLASS_NAMES[ectopic]} {name}": re.compile(pattern.replace("X", ectopic).replace("x", ectopic.lower()))
    for ectopic in "VS"
    for name, pattern in _PATTERNS.items()
}
EVENT_KINDS = (*_RULES, "pause")


class Event(NamedTuple):
    """One event, from its first beat to its last."""

    kind: str
    start_s: float
    end_s: float
    beats: int

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def find_events(beats: BeatSeries) -> list[Event]:
    """Every event, in time order. None spans an unreadable stretch, or lies in VF."""
    time_s, rr_s = beats.time, intervals_s(beats)
    classes, pauses = _classes(beats), np.flatnonzero(rr_s >= PAUSE_S)
    events = [Event("pause", float(time_s[at]), float(time_s[at + 1]), 2) for at in pauses]
    edges = [0, *(np.flatnonzero(np.isnan(rr_s)) + 1).tolist(), len(beats)]
    for first, end in pairwise(edges):
        stretch = classes[first:end]
        for kind, rule in _RULES.items():
            for found in rule.finditer(stretch):
                start_s, end_s = time_s[[first + found.start(1), first + found.end(1) - 1]].tolist()
                events.append(Event(kind, start_s, end_s, len(found[1])))
    return sorted(events, key=lambda event: event.start_s)


def _classes(beats: BeatSeries) -> str:
    """A letter for each beat, as the patterns read them."""
    letters = beats.groups
    early = np.flatnonzero(letters == "S")
    letters[early[inside(beats.time[early], spans_of(beats.episodes, ["AF"]))]] = "N"
    for ectopic in "VS":
        letters[(letters == ectopic) & (beats.confidence < DOUBTFUL_BELOW)] = ectopic.lower()
    return "".join(letters.tolist())
