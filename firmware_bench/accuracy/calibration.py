"""How far the confidence of labels lies from how often they are right."""

from collections.abc import Iterable

import numpy as np

from edgeecg import Beats
from edgeecg.datasets import AnnotatedRecord
from edgeecg.results.classes import beat_classes
from edgeecg.results.matching import match_beats, match_window

BINS = 10
CALIBRATED = ("all beats", "labelled V", "labelled S")


def _judged(record: AnnotatedRecord, beats: Beats, start_s: float) -> tuple[np.ndarray, ...]:
    """Each beat's confidence, whether it is right, and its label. A false detection counts as wrong."""
    reference, found = match_beats(record.sample, beats.sample, match_window(record.fs))
    right = np.zeros(len(beats), bool)
    right[found] = beat_classes(record.symbol, "ec57")[reference] == beats.label[found]
    return tuple(each[beats.time >= start_s] for each in (beats.confidence, right, beats.label))


def calibration_errors(
    results: Iterable[tuple[AnnotatedRecord, Beats]], start_s: float = 0
) -> dict[str, float]:
    """The mean gap between confidence and accuracy in percent, for each kind of label that was given."""
    parts = [_judged(record, beats, start_s) for record, beats in results]
    confidence, right, label = map(np.concatenate, zip(*parts, strict=True))
    bins = np.minimum(confidence * BINS, BINS - 1).astype(int)
    kinds = dict(zip(CALIBRATED, (label != "Q", label == "V", label == "S"), strict=True))
    return {
        kind: 100 * np.abs(np.bincount(bins[chosen], (confidence - right)[chosen])).sum() / chosen.sum()
        for kind, chosen in kinds.items()
        if chosen.any()
    }
