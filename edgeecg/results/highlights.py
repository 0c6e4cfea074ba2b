"""Which findings are worth telling: of each kind the longest and the fastest, and no beats twice."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from edgeecg.results.episodes import spans_of
from edgeecg.results.findings import Finding
from edgeecg.results.kinds import KINDS, PATTERN_KINDS, Kind
from edgeecg.results.spans import as_spans, covered

# A finding that lies mostly within a graver one is still told if this much of it lies outside.
_OWN_S = 10.0


class Highlight(NamedTuple):
    """The findings of one kind, in brief."""

    kind: Kind
    number: int
    total_s: float
    longest: Finding
    extreme: Finding | None
    """The fastest, or of a slow rate the slowest. It may be the longest too."""


def highlights_of(findings: Iterable[Finding]) -> list[Highlight]:
    """One for each kind that has something of its own to tell, the gravest first."""
    findings, highlights = list(findings), []
    for kind in KINDS.values():
        if found := _not_told_otherwise(kind, findings):
            # Patterns are measured in beats, as Holter reports have it.
            in_beats = kind.name in PATTERN_KINDS
            longest = max(found, key=lambda each: (each.beats or 0) if in_beats else each.duration_s)
            rated = [each for each in found if each.rate_bpm] if kind.extreme else []
            pick = min if kind.extreme == "slowest" else max
            # As a summary stores the rates, or its sentences and the report's table could disagree.
            extreme = pick(rated, key=lambda each: round(each.rate_bpm or 0, 1), default=None)
            total_s = sum(each.duration_s for each in found)
            highlights.append(Highlight(kind, len(found), total_s, longest, extreme))
    return highlights


def _not_told_otherwise(kind: Kind, findings: list[Finding]) -> list[Finding]:
    found = [each for each in findings if each.kind == kind.name]
    if not (found and kind.part_of):
        return found
    spans_s = as_spans([each[1:3] for each in found])
    length_s = spans_s[:, 1] - spans_s[:, 0]
    own_s = length_s - covered(spans_s, spans_of(findings, kind.part_of))
    return [each for each, told in zip(found, own_s >= np.minimum(length_s / 2, _OWN_S), strict=True) if told]
