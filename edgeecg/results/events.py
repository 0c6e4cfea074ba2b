"""Couplets, runs, bigeminy, trigeminy and pauses. docs/report.md defines each."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from edgeecg.results.intervals import intervals_s
from edgeecg.results.series import BeatSeries
from edgeecg.results.wording import CLASS_NAMES, group_of

PAUSE_S = 2.0
# Each is a pattern over the beats' classes, where X stands for V or for S.
_PATTERNS = {
    "couplet": "(?<!X)XX(?!X)",
    "run": "X{3,}",
    "bigeminy": "(?:NX(?!X)){3,}",
    "trigeminy": "(?:NNX(?!X)){3,}",
}
_RULES = {
    f"{CLASS_NAMES[ectopic]} {name}": re.compile(pattern.replace("X", ectopic))
    for ectopic in "VS"
    for name, pattern in _PATTERNS.items()
}
EVENT_KINDS = (*_RULES, "pause")


class Event(NamedTuple):
    """One episode, from its first beat to its last."""

    kind: str
    start_s: float
    end_s: float
    beats: int

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def find_events(beats: BeatSeries) -> list[Event]:
    """Every event, in time order. None spans an unreadable stretch."""
    time_s, rr_s = beats.time, intervals_s(beats)
    labels, position = np.unique(beats.label, return_inverse=True)
    classes = "".join(np.array([group_of(label) for label in labels], dtype=str)[position].tolist())
    pauses = np.flatnonzero(rr_s >= PAUSE_S)
    events = [Event("pause", float(time_s[at]), float(time_s[at + 1]), 2) for at in pauses]
    edges = [0, *(np.flatnonzero(np.isnan(rr_s)) + 1).tolist(), len(beats)]
    for first, end in pairwise(edges):
        stretch = classes[first:end]
        for kind, rule in _RULES.items():
            for found in rule.finditer(stretch):
                start_s, end_s = time_s[[first + found.start(), first + found.end() - 1]].tolist()
                events.append(Event(kind, start_s, end_s, len(found[0])))
    return sorted(events, key=lambda event: event.start_s)
