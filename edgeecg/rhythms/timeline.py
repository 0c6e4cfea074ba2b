"""One episode at a time: settles between the trackers' claims, by rank.

An episode opens once its claim is long enough, and never starts before the end of the last. One of higher
rank cuts it short, and withdraws it if too little is left. What has closed is final.
"""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.rhythms.rules import in_samples

NO_EPISODE, AF, VT, VF = range(4)
# The claims, in this order: AF and VT from the beats, then VT and VF from the signal.
_KIND_OF_CLAIM = (AF, VT, VT, VF)

# What one tracker holds to be so: its rhythm lasts from `start` to at least `end`, and goes on if `active`.
CLAIM = np.dtype([("start", "i8"), ("end", "i8"), ("active", "?")], align=True)
# The open episode, if `kind` says that there is one, and the end of the last that closed.
TIMELINE = np.dtype([("start", "i8"), ("end", "i8"), ("settled", "i8"), ("kind", "i8")], align=True)

# An episode's kind, start and end, and whether it is opening. A withdrawn one ends where it starts.
Notice = tuple[int, int, int, bool]


@inlined
def _shortest(rules: Record, kind: int) -> int:
    return in_samples(rules, rules.af_shortest_s if kind == AF else rules.ventricular_shortest_s)


@inlined
def _close(timeline: Record, rules: Record, end: int, notices: list[Notice]) -> None:
    if end - timeline.start >= _shortest(rules, timeline.kind):
        timeline.settled = end
    else:
        end = timeline.start
    notices.append((timeline.kind, timeline.start, end, False))
    timeline.kind = NO_EPISODE


@inlined
def settle(timeline: Record, rules: Record, claims: tuple[Record, ...], notices: list[Notice]) -> None:
    """Bring the timeline up to date, and add a notice for each episode that opens or closes."""
    if timeline.kind != NO_EPISODE:
        timeline.end, held = timeline.start + _shortest(rules, timeline.kind), False
        for place in range(len(claims)):
            if _KIND_OF_CLAIM[place] == timeline.kind:
                timeline.end = max(timeline.end, claims[place].end)
                held |= claims[place].active
        if not held:
            _close(timeline, rules, timeline.end, notices)
    for place in range(len(claims) - 1, -1, -1):
        claim, kind = claims[place], _KIND_OF_CLAIM[place]
        start = max(claim.start, timeline.settled)
        if claim.active and kind > timeline.kind and claim.end - start >= _shortest(rules, kind):
            if timeline.kind != NO_EPISODE:
                _close(timeline, rules, start, notices)
            timeline.kind, timeline.start, timeline.end = kind, start, claim.end
            notices.append((kind, start, claim.end, True))
