"""One episode at a time: settles between the claims of AF, VT and VF, by rank.

An episode opens once its claim is long enough, and never starts before the end of the last. One of higher
rank cuts it short, and withdraws it if too little is left. What has closed is final.
"""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.results.kinds import CODES, EPISODE_KINDS
from edgeecg.rhythms.rules import in_samples

# Their codes rise with their rank.
NO_EPISODE, AF, VT, VF = 0, *(CODES[kind] for kind in EPISODE_KINDS)
# The claims, in this order: AF and VT from the beats, then VT and VF from the signal.
_KIND_OF_CLAIM = (AF, VT, VT, VF)

TIMELINE = np.dtype(
    [
        ("start", "i8"),  # of the open episode, if `kind` says that there is one
        ("end", "i8"),
        ("shortest", "i8"),  # what must be left of it
        ("settled", "i8"),  # the end of the last that closed
        ("kind", "i8"),
        ("af_cut_at", "i8"),  # where an episode of AF last gave way, or 0
    ],
    align=True,
)


@inlined
def _shortest(timeline: Record, rules: Record, kind: int) -> int:
    """AF that a few beats of VT have interrupted need not prove itself again."""
    af_shortest = in_samples(rules, rules.af_shortest_s)
    resumes = timeline.af_cut_at > 0 and timeline.settled - timeline.af_cut_at < af_shortest
    return af_shortest if kind == AF and not resumes else in_samples(rules, rules.shortest_episode_s)


@inlined
def _close(timeline: Record, end: int) -> None:
    if end - timeline.start >= timeline.shortest:
        timeline.settled = timeline.end = end
    else:
        timeline.end = timeline.start
    timeline.kind = NO_EPISODE


@inlined
def settle(timeline: Record, rules: Record, claims: tuple[Record, ...]) -> bool:
    """Bring the open episode up to date, and close it, or else open the next. True if either happened."""
    if not claims[0].active:
        timeline.af_cut_at = 0
    if timeline.kind != NO_EPISODE:
        end, held = timeline.start, False
        for place in range(len(claims)):
            if _KIND_OF_CLAIM[place] == timeline.kind:
                end = max(end, claims[place].end)
                held |= claims[place].active
        timeline.end = max(end, timeline.start + timeline.shortest) if end > timeline.start else end
        if not held:
            _close(timeline, timeline.end)
            return True
    for place in range(len(claims) - 1, -1, -1):
        claim, kind = claims[place], _KIND_OF_CLAIM[place]
        if not claim.active or kind <= timeline.kind:
            continue
        start, shortest = max(claim.start, timeline.settled), _shortest(timeline, rules, kind)
        if claim.end - start < shortest:
            continue
        if timeline.kind == NO_EPISODE:
            timeline.kind, timeline.start, timeline.end, timeline.shortest = kind, start, claim.end, shortest
        else:
            if timeline.kind == AF and place == 1:
                timeline.af_cut_at, timeline.shortest = start, in_samples(rules, rules.shortest_episode_s)
            _close(timeline, start)
        return True
    return False
