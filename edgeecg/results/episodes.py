"""Episodes, which are the findings of AF, VT and VF, and whether their absence means anything."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from edgeecg.results.findings import Finding
from edgeecg.results.kinds import EPISODE_KINDS, KINDS
from edgeecg.results.spans import joined

EPISODE_NAMES = {kind: KINDS[kind].title for kind in EPISODE_KINDS}
# The rhythm counts as judged if judged beats cover this long, and this share of the recording.
LEAST_JUDGED_S = 8.0
LEAST_JUDGED_SHARE = 0.5
# Or if episodes last this long. Three V beats in noise say nothing of the rest.
LEAST_EPISODES_S = 5.0
NOTICE = "This is no diagnosis and no alarm."


class Episode(NamedTuple):
    """A stretch of one rhythm, in seconds from the start of the stream."""

    kind: str
    """AF, VT or VF."""
    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def to_dict(self) -> dict[str, Any]:
        """As plain data, to the millisecond."""
        return {"kind": self.kind, "start_s": round(self.start_s, 3), "end_s": round(self.end_s, 3)}


class RhythmStatus(StrEnum):
    """What an empty list of episodes means. NOT_LOOKED_FOR speaks of AF alone."""

    NOT_LOOKED_FOR = "not_looked_for"
    NOT_JUDGED = "not_judged"
    JUDGED = "judged"

    def __repr__(self) -> str:
        return repr(self.value)


def rhythm_status(episodes: Sequence[Episode], judged_s: float | None, duration_s: float) -> RhythmStatus:
    """`judged_s` is the time that judged beats cover, or None if nothing looks for AF."""
    if judged_s is None:
        return RhythmStatus.NOT_LOOKED_FOR
    if total_s(episodes) >= LEAST_EPISODES_S:
        return RhythmStatus.JUDGED
    return RhythmStatus.JUDGED if enough_judged(judged_s, duration_s) else RhythmStatus.NOT_JUDGED


def enough_judged(judged_s: float, duration_s: float) -> bool:
    return judged_s >= max(LEAST_JUDGED_S, LEAST_JUDGED_SHARE * duration_s)


def episodes_of(findings: Iterable[Finding]) -> list[Episode]:
    return [Episode(*finding[:3]) for finding in findings if finding.kind in EPISODE_KINDS]


def by_kind(episodes: Iterable[Episode]) -> dict[str, list[Episode]]:
    """Every kind, with its episodes if it has any."""
    grouped: dict[str, list[Episode]] = {kind: [] for kind in EPISODE_NAMES}
    for episode in episodes:
        grouped[episode.kind].append(episode)
    return grouped


def spans_of(episodes: Iterable[Episode | Finding], kinds: Sequence[str]) -> np.ndarray:
    """The time that episodes of these kinds take up, as rows of start and end."""
    return joined([episode[1:3] for episode in episodes if episode.kind in kinds])


def total_s(episodes: Iterable[Episode]) -> float:
    return sum((episode.duration_s for episode in episodes), 0.0)
