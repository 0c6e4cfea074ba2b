"""What a person's corrections change in the verdicts on the signal, such as a pause or VF."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from edgeecg.detector.verdicts import Verdict
from edgeecg.results.intervals import PAUSE_S
from edgeecg.results.kinds import SILENT_KINDS
from edgeecg.results.spans import as_spans, without


def corrected_verdicts(
    verdicts: Iterable[tuple[float, str, float, float, bool]],
    duration_s: float,
    *,
    added_s: np.ndarray,
    new_intervals_s: np.ndarray,
    unreadable: np.ndarray,
    dismissed: Sequence[tuple[str, float, float]],
) -> tuple[Verdict, ...]:
    """Those that no correction touches stay as they were heard.

    Args:
        added_s: The times of the added beats, each of which ends a stretch without beats.
        new_intervals_s: The readable intervals that adding or removing beats has made, as start and end.
        unreadable: The stretches that a person marked so.
    """
    heard = list(map(Verdict._make, verdicts))
    pauses = new_intervals_s[np.diff(new_intervals_s)[:, 0] >= PAUSE_S]
    dropped, made = set[int](), [each for span in pauses.tolist() for each in _told("pause", *span)]
    for places in _findings_among(heard):
        last = heard[places[-1]]
        span = last.start_s, duration_s if last.ongoing else last.end_s
        holes = [unreadable, as_spans([each[1:] for each in dismissed if each[0] == last.kind])]
        beats_s = []
        if last.kind in SILENT_KINDS:
            holes.append(pauses)
            beats_s = added_s[(added_s > span[0]) & (added_s < span[1])].tolist()
        hole = np.vstack(holes)
        if beats_s or np.any((hole[:, 0] < span[1]) & (hole[:, 1] > span[0])):
            dropped.update(places)
            for piece in zip([span[0], *beats_s], [*beats_s, span[1]], strict=True):
                made += [each for left in without(piece, hole) for each in _told(last.kind, *left)]
    kept = [verdict for place, verdict in enumerate(heard) if place not in dropped]
    return (*kept, *sorted(made, key=lambda verdict: verdict.start_s))


def _findings_among(verdicts: list[Verdict]) -> Iterator[list[int]]:
    """The places of the verdicts on each finding, from the one that opens it to the one that closes it."""
    still_open: dict[str, list[int]] = {}
    for place, verdict in enumerate(verdicts):
        still_open.setdefault(verdict.kind, []).append(place)
        if not verdict.ongoing:
            yield still_open.pop(verdict.kind)
    yield from still_open.values()


def _told(kind: str, start_s: float, end_s: float) -> list[Verdict]:
    """A silence is told once it is over. A rhythm is told from its start, since it governs its beats."""
    opens_s = end_s if kind in SILENT_KINDS else start_s
    return [Verdict(opens_s, kind, start_s, end_s, True), Verdict(end_s, kind, start_s, end_s, False)]
