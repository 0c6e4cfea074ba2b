"""EC57's episode-by-episode comparison, by the rules of WFDB's `epicmp -x`."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from edgeecg.datasets.annotations import Annotations
from edgeecg.results.episodes import Episode, spans_of
from edgeecg.results.kinds import EPISODE_KINDS, KINDS
from edgeecg.results.rhythm_changes import annotated_beats, rhythm_changes
from edgeecg.results.series import BeatSeries
from edgeecg.results.spans import covered, joined
from edgeecg.scoring.metrics import Matches

# The rhythm marks that mean each kind. Ventricular flutter counts as fibrillation.
_KIND_OF_MARK = {KINDS[kind].wfdb_mark[1:]: kind for kind in EPISODE_KINDS} | {"AF": "AF", "VFL": "VF"}
ATRIAL_FLUTTER = "AFL"


def marked_spans(record: Annotations, names: Iterable[str]) -> np.ndarray:
    """The stretches under any of these rhythm marks, in seconds."""
    wanted = set(names)
    spans = [(first, min(last + 1, record.length)) for first, last, name in record.rhythms if name in wanted]
    return joined([span for span in spans if span[0] < span[1]]) / record.fs


def marked_episodes(record: Annotations) -> list[Episode]:
    """The episodes that an annotation file marks, in time order."""
    episodes = [
        Episode(kind, start_s, end_s)
        for kind in set(_KIND_OF_MARK.values())
        for start_s, end_s in marked_spans(record, _marks_of(kind)).tolist()
    ]
    return sorted(episodes, key=lambda episode: episode.start_s)


def as_annotations(beats: BeatSeries) -> Annotations:
    """A result as its annotation file would be read: with its findings as rhythms, and no beats in VF."""

    def stretch(start_s: float, end_s: float) -> tuple[int, int]:
        return round(start_s * beats.fs), round(end_s * beats.fs) - 1

    kept, length = annotated_beats(beats), round(beats.duration_s * beats.fs)
    changes = pairwise([*rhythm_changes(beats), (length, "")])
    return Annotations(
        beats.fs,
        length,
        beats.sample[kept],
        beats.label[kept],
        unreadable=tuple(stretch(*span) for span in beats.unreadable),
        rhythms=tuple(
            (first, end - 1, KINDS[kind].wfdb_mark[1:]) for (first, kind), (end, _) in changes if kind
        ),
    )


def score_episodes(
    record: Annotations,
    episodes: Iterable[Episode],
    kinds: Sequence[str],
    *,
    start_s: float = 0,
    shortest_s: float = 0,
) -> tuple[Matches, Matches]:
    """The matches by episode, where any overlap counts, and by duration, in seconds.

    Several `kinds` count as one. An episode under `shortest_s` is not counted, but may still match another.
    """
    period_s = start_s, max(start_s, record.length / record.fs)
    reference, test = (spans_of(each, kinds).clip(*period_s) for each in (marked_episodes(record), episodes))
    sides = []
    for own, other in ((reference, test), (test, reference)):
        length_s = _counted_s(record, own, kinds)
        counted = length_s >= max(shortest_s, 0.5 / record.fs)
        overlap_s = covered(own[counted], other)
        counts = int(np.count_nonzero(overlap_s > 0.5 / record.fs)), len(overlap_s)
        sides.append((counts, (float(overlap_s.sum()), float(length_s[counted].sum()))))
    by_episode, by_duration = (Matches(*ours, *theirs) for ours, theirs in zip(*sides, strict=True))
    return by_episode, by_duration


def _counted_s(record: Annotations, spans: np.ndarray, kinds: Sequence[str]) -> np.ndarray:
    """How much of each span counts: where the reference names a rhythm, and for AF, not flutter."""
    if "VF" in kinds:  # every annotated database marks it, so a record without a mark has none
        return np.diff(spans).ravel()
    named = {name for _, _, name in record.rhythms} - ({ATRIAL_FLUTTER} if "AF" in kinds else set())
    return covered(spans, marked_spans(record, named))


def _marks_of(kind: str) -> list[str]:
    return [mark for mark, meaning in _KIND_OF_MARK.items() if meaning == kind]
