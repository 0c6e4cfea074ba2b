"""False ectopic beats in every recording of a normal rhythm, by cross-validation: a table of the model card.

    python firmware_bench/accuracy/healthy.py --out FOLDER

A strip on the training side is labelled by the fold of the default model that left it out, and any other
recording by the bundled model. edgeecg/report/mistakes.py tells the wearer the result.
"""

import argparse
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from crossvalidate import FOLDS, fold_runs
from people import CALM, normal_record, runners
from tables import DOCS, markdown_table, write_table
from wearers import count_alarms, run

import edgeecg
from edgeecg.datasets import (
    AnnotatedRecord,
    Diagnosis,
    list_records,
    load_clinical_strip,
    load_record,
    load_strip,
    split_records,
)
from edgeecg.runtime.model import Predictor, load_model
from edgeecg.training.data.supplements import supplement_folds

HEADINGS = ("Normal rhythm", "Recordings", "Hours", "False ectopic beats an hour", "Recordings with any, %")
_SINUS = {Diagnosis.SINUS, Diagnosis.SINUS_ARRHYTHMIA}


class Scored(NamedTuple):
    """One recording."""

    hours: float
    false_beats: int


def normal_strips(db: str, names: Iterable[str]) -> list[AnnotatedRecord]:
    """Lead I, as a watch records it, of those whose diagnosis has no ectopic beat and no other rhythm."""
    if db == "cinc2017":
        strips = map(load_strip, names)
        return [normal_record(each.id, each.signal, each.fs) for each in strips if each.label == "N"]
    return [
        normal_record(each.id, each.signals[0], each.fs)
        for each in (load_clinical_strip(db, name) for name in names)
        if each.diagnoses & _SINUS and each.diagnoses <= CALM | _SINUS
    ]


def scored(model: Predictor, records: Iterable[AnnotatedRecord]) -> list[Scored]:
    results = run(model, records)
    return [*map(Scored, (beats.duration_s / 3600 for _, beats in results), count_alarms(results)["false"])]


def row(name: str, recordings: list[Scored]) -> tuple[str, ...]:
    hours, false_beats = map(sum, zip(*recordings, strict=True))
    marked = 100 * sum(each.false_beats > 0 for each in recordings) / len(recordings)
    return name, f"{len(recordings):,}", f"{hours:.1f}", f"{false_beats / hours:.1f}", f"{marked:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, help="for the runs; finished ones are used again")
    folds, bundled = list(fold_runs(parser.parse_args().out)), load_model()
    groups = {
        "`nsrdb`, chest": scored(bundled, (load_record("nsrdb", name) for name in list_records("nsrdb"))),
        "runners, chest": scored(bundled, runners()),
    }
    tested = [each for group in groups.values() for each in group]
    for db, device in (("cinc2017", "handheld"), ("ptbxl", "clinic"), ("chapman", "clinic")):
        group = groups[f"`{db}`, {device}"] = scored(bundled, normal_strips(db, split_records(db)[1]))
        tested += group
        for fold, names in zip(folds, supplement_folds(db, None, FOLDS), strict=True):
            group += scored(fold, normal_strips(db, names))
    groups |= {"all": [each for group in groups.values() for each in group], "the bundled model's": tested}
    table = markdown_table(HEADINGS, (row(name, group) for name, group in groups.items()))
    print(table)
    write_table(DOCS / "model-card.md", table)


if __name__ == "__main__":
    warnings.simplefilter("ignore", edgeecg.InputWarning)
    main()
