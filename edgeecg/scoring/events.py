"""The report's events against the same events found from the reference beats."""

import numpy as np

from edgeecg.datasets.annotations import Annotations
from edgeecg.results.classes import SUPRAVENTRICULAR, beat_classes
from edgeecg.results.episodes import spans_of
from edgeecg.results.events import EVENT_KINDS
from edgeecg.results.kinds import KINDS
from edgeecg.results.matching import match_window
from edgeecg.results.series import BeatSeries
from edgeecg.results.spans import as_spans, covered, inside
from edgeecg.rhythms.tracker import findings_of
from edgeecg.scoring.episodes import marked_episodes
from edgeecg.scoring.metrics import Matches


def score_events(
    record: Annotations, beats: BeatSeries, *, start_s: float = 0, grouping: str = "ec57"
) -> dict[str, Matches]:
    """For each kind of event, the matches: two of one kind match if they overlap by more than a beat.

    Nothing counts that begins before `start_s`, or that touches a stretch without reference beats.
    """
    unmarked_s = as_spans([*record.ignored, *record.unreadable]).clip(0, record.length) / record.fs
    truth = findings_of(
        record.sample,
        beat_classes(record.symbol, grouping),
        fs=record.fs,
        duration_s=record.length / record.fs,
        unreadable=unmarked_s,
    )
    in_af = spans_of(marked_episodes(record), ["AF"])
    truth = [
        each
        for each in truth
        if KINDS[each.kind].needs != SUPRAVENTRICULAR or not inside(each.start_s, in_af)
    ]
    window_s, events, scores = match_window(record.fs) / record.fs, (truth, beats.findings), {}
    for kind in EVENT_KINDS:
        ours, theirs = (as_spans([each[1:3] for each in side if each.kind == kind]) for side in events)
        counts = []
        for own, other in ((ours, theirs), (theirs, ours)):
            counted = own[(own[:, 0] >= start_s) & (covered(own, unmarked_s) == 0)]
            # Events that share only one beat overlap by no more than the two may differ on its time.
            counts += [int(np.count_nonzero(covered(counted, other) > window_s)), len(counted)]
        scores[kind] = Matches(*counts)
    return scores
