"""The findings as WFDB has rhythms: one at a time, each lasting until the next."""

import numpy as np

from edgeecg.results.episodes import spans_of
from edgeecg.results.kinds import BEATLESS_KINDS, KINDS
from edgeecg.results.series import BeatSeries
from edgeecg.results.spans import inside

_MARKED = [name for name, kind in KINDS.items() if kind.wfdb_mark]


def rhythm_changes(beats: BeatSeries) -> list[tuple[int, str]]:
    """The sample at which each kind takes over, or "" where none does. Of two at once, the graver shows."""
    spans = {kind: _samples_of(beats, kind) for kind in _MARKED}
    edges = np.unique(np.concatenate([[0], *(each.ravel() for each in spans.values())]))
    edges = edges[edges < round(beats.duration_s * beats.fs)]
    kinds = np.select([inside(edges + 0.5, each) for each in spans.values()], _MARKED, "")
    changed = np.r_[True, kinds[1:] != kinds[:-1]][: len(edges)]
    return list(zip(edges[changed].tolist(), kinds[changed].tolist(), strict=True))


def annotated_beats(beats: BeatSeries) -> np.ndarray:
    """Which beats an annotation file holds. EC57 has none in VF, where `rxr` takes one for the run's end."""
    return ~inside(beats.time, spans_of(beats.episodes, BEATLESS_KINDS))


def _samples_of(beats: BeatSeries, kind: str) -> np.ndarray:
    spans = np.rint(spans_of(beats.findings, [kind]) * beats.fs).astype(np.int64)
    if kind not in BEATLESS_KINDS:
        # A finding ends on its last beat. The next rhythm must start after it, or `rxr` cuts the run short.
        # Searched for, since np.isin would take seconds and tens of megabytes over days of beats.
        first, after = (np.searchsorted(beats.sample, spans[:, 1], side) for side in ("left", "right"))
        spans[:, 1] += after > first
    return spans
