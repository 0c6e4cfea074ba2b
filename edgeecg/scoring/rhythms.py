"""All that EC57 scores beyond single beats: episodes, and couplets and runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from edgeecg.datasets.annotations import Annotations
from edgeecg.scoring.episodes import marked_episodes, score_episodes
from edgeecg.scoring.metrics import Matches
from edgeecg.scoring.runs import score_runs

Groups = dict[str, dict[str, Matches]]


@dataclass(frozen=True)
class RhythmScores:
    """A part is empty where it could not be scored. Add scores for gross figures."""

    episodes: Groups = field(default_factory=dict)  # by kind, then "episode" or "duration"
    runs: Groups = field(default_factory=dict)  # by V or S, then "couplet", "short_run" or "long_run"

    def __add__(self, other: "RhythmScores") -> "RhythmScores":
        return RhythmScores(_added(self.episodes, other.episodes), _added(self.runs, other.runs))

    def to_dict(self) -> dict[str, Any]:
        return {
            part: {
                key: {name: each.to_dict() for name, each in group.items()} for key, group in groups.items()
            }
            or None
            for part, groups in vars(self).items()
        }


def score_rhythms(
    reference: Annotations,
    test: Annotations,
    *,
    start_s: float,
    grouping: str,
    kinds: Sequence[str],
    runs: bool,
) -> RhythmScores:
    """Compare two sets of annotations of one record, in episodes of these `kinds`, and in `runs`."""
    if not reference.marks_rhythms:
        test, kinds = replace(test, rhythms=()), ()
    scores, found = RhythmScores(), marked_episodes(test)
    for kind in kinds:
        by_episode, by_duration = score_episodes(reference, found, [kind], start_s=start_s)
        scores.episodes[kind] = {"episode": by_episode, "duration": by_duration}
    for ectopic in "VS" if runs else ():
        scores.runs[ectopic] = score_runs(reference, test, ectopic, start_s=start_s, grouping=grouping)
    return scores


def _added(one: Groups, other: Groups) -> Groups:
    if not (one and other):
        return one or other
    return {
        key: {name: each + other[key][name] for name, each in group.items()} for key, group in one.items()
    }
