"""Running a model over a database's unseen records, and scoring what it says."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from edgeecg.datasets import DS2, AnnotatedRecord, record_id, seen_records
from edgeecg.datasets.catalogue import Labels
from edgeecg.datasets.folders import Location
from edgeecg.datasets.uses import labels_of, records_with_beats, records_with_signals
from edgeecg.detector import gate
from edgeecg.errors import InputError
from edgeecg.results.classes import CLASSES, beat_classes
from edgeecg.results.kinds import EPISODE_KINDS
from edgeecg.rhythms import ventricular_network
from edgeecg.runtime.classify import classify
from edgeecg.runtime.metadata import ModelInfo
from edgeecg.runtime.model import Predictor, WithoutRhythms
from edgeecg.scoring.ec57 import Tally, average_figures, check_something_scored, score_record
from edgeecg.scoring.episodes import as_annotations
from edgeecg.scoring.metrics import ClassMetrics, class_metrics
from edgeecg.scoring.rhythms import RhythmScores, score_rhythms


@dataclass(frozen=True)
class Selection:
    """Which records may be scored, and why the others may not."""

    records: list[str]
    left_out: dict[
        str, list[str]
    ]  # "model", "detector" or "VF judge" -> the records of its training patients
    absent: list[str]  # of DS2, in a partial copy
    seen: list[str] = field(default_factory=list)  # of `records`, those let in although they were trained on


def select_records(
    info: ModelInfo,
    db: Location,
    data: Location | None,
    *,
    detected: bool,
    names: Sequence[str] = (),
    allow_seen: bool = False,
) -> Selection:
    """Of `names`, or DS2 for MIT-BIH, or else all records, those of patients new to the whole chain."""
    if detected and labels_of(db, data) is Labels.RHYTHMS:
        usable = records_with_signals(db, data)
    else:
        usable = records_with_beats(db, data, classed=not detected)
    ids = {name: record_id(db, name, data) for name in usable}
    if unknown := [name for name in names if name not in ids]:
        raise InputError(f"{db} has no record {unknown[0]}. Choose from {' '.join(ids)}.")
    candidates, absent = list(dict.fromkeys(names or ids)), []
    if not names and all(each.startswith("mitdb/") for each in ids.values()) and set(ids) & set(DS2):
        candidates, absent = [name for name in DS2 if name in ids], [name for name in DS2 if name not in ids]
    left_out, unseen = {}, candidates
    learners = {"model": info.trained_on, "detector": gate.trained_on() if detected else ()}
    if detected:
        learners["VF judge"] = ventricular_network.trained_on()
    for learner, trained_on in learners.items():
        seen = seen_records(trained_on, db, data)
        left_out[learner] = [name for name in unseen if name in seen]
        unseen = [name for name in unseen if name not in seen]
    if allow_seen:
        let_in = [name for name in candidates if name not in unseen]
        return Selection(candidates, {learner: [] for learner in left_out}, absent, let_in)
    remedy = "other patients with --db, or pass --allow-seen."
    if not unseen and left_out.get("VF judge"):
        raise InputError(
            f"The VF judge, the detector or the model was trained on every record chosen from {db}, or on "
            f"its patient. Choose {remedy}"
        )
    if not unseen and left_out["detector"]:
        raise InputError(
            f"The detector or the model was trained on every record chosen from {db}, or on its patient. "
            f"Use --peaks reference, choose {remedy}"
        )
    if not unseen:
        raise InputError(
            f"The model was trained on every record chosen from {db}, or on its patient "
            f"(protocol {info.protocol}), so a score would flatter it. Choose {remedy}"
        )
    return Selection(unseen, left_out, absent)


@dataclass(frozen=True)
class DetectedScores:
    """EC57 tallies of the whole chain, by record."""

    tallies: dict[str, Tally]
    rhythms: dict[str, RhythmScores]

    @property
    def gross(self) -> Tally:
        return sum(self.tallies.values(), Tally())

    @property
    def gross_rhythms(self) -> RhythmScores:
        return sum(self.rhythms.values(), RhythmScores())

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.gross.to_dict(),
            **self.gross_rhythms.to_dict(),
            "average": average_figures(self.tallies.values()),
            "per_record": {
                name: tally.to_dict() | self.rhythms[name].to_dict() for name, tally in self.tallies.items()
            },
        }


@dataclass(frozen=True)
class ReferenceScores:
    """Class metrics of the classifier alone."""

    metrics: ClassMetrics
    other_beats: int  # left out, because the model has no class for them

    def to_dict(self) -> dict[str, Any]:
        return {**self.metrics.to_dict(), "beats_of_other_classes": self.other_beats}


def score_detected(
    model: Predictor,
    records: Iterable[AnnotatedRecord],
    *,
    start_s: float,
    grouping: str = "ec57",
    classed: bool = True,
    has_beats: bool = True,
) -> DetectedScores:
    """Find and label the beats of each record, and compare by EC57. A model's own classes are grouped.

    Unless the reference beats are `classed`, every beat on both sides counts as Q, which leaves only QRS.
    Unless the database `has_beats`, only episodes are scored.
    """
    scores, outlasts_start = DetectedScores({}, {}), False
    for record in records:
        name, beats = record.id.partition("/")[2], classify(record.signal, record.fs, model=model)
        test, kinds = (
            as_annotations(beats),
            [each for each in EPISODE_KINDS if each not in beats.not_looked_for],
        )
        scores.rhythms[name] = score_rhythms(
            record, test, start_s=start_s, grouping=grouping, kinds=kinds, runs=classed
        )
        labels = test.symbol if classed else np.full(len(test.sample), "Q")
        reference = record if classed else replace(record, symbol=np.full(len(record.sample), "Q"))
        tally = score_record(
            reference, test.sample, labels, beats.unreadable, start_s=start_s, grouping=grouping
        )
        scores.tallies[name] = tally if has_beats else Tally()
        outlasts_start |= record.length > start_s * record.fs
    if not outlasts_start:
        check_something_scored(scores.gross, start_s)
    return scores


def score_reference(
    model: Predictor, records: Iterable[AnnotatedRecord], *, start_s: float = 0, grouping: str = "papers"
) -> ReferenceScores:
    """Label each record's annotated beats, and compare in the model's own classes."""
    classes, model = model.info.classes, WithoutRhythms(model)
    true_parts, predicted_parts = [], []
    for record in records:
        peaks, first = np.unique(record.sample, return_index=True)
        inside = (peaks >= 0) & (peaks < record.length)
        peaks, symbols = peaks[inside], record.symbol[first][inside]
        scored = peaks >= start_s * record.fs
        true_parts.append((symbols if has_own_classes(classes) else beat_classes(symbols, grouping))[scored])
        predicted_parts.append(classify(record.signal, record.fs, model=model, peaks=peaks).label[scored])
    true, predicted = np.concatenate(true_parts), np.concatenate(predicted_parts)
    known = np.isin(true, classes)
    if not known.any():
        raise InputError(f"No beat after {start_s:g} s is of the classes {' '.join(classes)}. Check --db.")
    # A beat that the model declined to judge is a miss, so Q gets a column even where it is not a class.
    declined = sorted(set(predicted[known].tolist()) - set(classes))
    metrics = class_metrics(true[known], predicted[known], (*classes, *declined))
    return ReferenceScores(metrics, int(np.sum(~known)))


def has_own_classes(classes: Iterable[str]) -> bool:
    """Whether these are single beat symbols, such as L and A, and not AAMI's groups."""
    return not set(classes) <= set(CLASSES)
