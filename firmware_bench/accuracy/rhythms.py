"""How well rhythms are read on people left out of training: a table of the model card.

python firmware_bench/accuracy/rhythms.py [MODEL.tflite] [--rhythm-model FILE.tflite]
"""

import argparse
import json
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from people import CALM, healthy_recordings
from tables import share

import edgeecg
from edgeecg import Beats
from edgeecg.datasets import (
    PACED,
    ClinicalStrip,
    Diagnosis,
    database_folder,
    load_clinical_strip,
    load_record,
    split_records,
)
from edgeecg.results.episodes import spans_of
from edgeecg.results.kinds import PACED_KIND
from edgeecg.results.matching import match_beats, match_window
from edgeecg.results.spans import inside
from edgeecg.runtime.model import load_model

Classify = Callable[[np.ndarray, float], Beats]
Rows = Iterator[tuple[str, str, str]]

PATCH_RATE_HZ = 200
# Each rhythm that is scored: our kinds for it, and the committee's names.
PATCH_RHYTHMS = {
    "AF or flutter": (("AF", "AFL"), ("AFIB", "AFL")),
    "block": (("AVB",), ("AVB_TYPE2", "WENCKEBACH", "SUDDEN_BRADY")),
    "JR": (("JR",), ("JUNCTIONAL",)),
    "SVT": (("SVT",), ("SVT",)),
    "VT": (("VT",), ("VT",)),
    "IVR": (("IVR",), ("IVR",)),
    "bigeminy": (("ventricular bigeminy",), ("BIGEMINY",)),
    "trigeminy": (("ventricular trigeminy",), ("TRIGEMINY",)),
}
REVIEWERS = 6
ECTOPIC = ("S", "V", "F")
NOT_IN_HEALTH = ("AF", "AFL", "SVT", "AVB", "JR", "VT", "VF", "IVR", PACED_KIND)


def f1(true: np.ndarray, found: np.ndarray) -> np.ndarray:
    """In percent, for each column."""
    return 200 * np.sum(true & found, axis=0) / np.maximum(1, true.sum(axis=0) + found.sum(axis=0))


def kinds_in(beats: Beats) -> set[str]:
    return {finding.kind for finding in beats.findings}


def patch(classify: Classify) -> Rows:
    """Each strip as a whole, against the committee. Six single cardiologists are scored the same way."""

    def marks(strip_stem: str, who: str) -> list[bool]:
        file = next(database_folder("patch").glob(f"{strip_stem}_{who}*.json"))
        names = {episode["rhythm_name"] for episode in json.loads(file.read_text())["episodes"]}
        return [not names.isdisjoint(theirs) for _, theirs in PATCH_RHYTHMS.values()]

    strips = sorted(database_folder("patch").glob("*.ecg"))
    kinds = [kinds_in(classify(np.fromfile(strip, "<i2"), PATCH_RATE_HZ)) for strip in strips]
    found = np.array([[not each.isdisjoint(ours) for ours, _ in PATCH_RHYTHMS.values()] for each in kinds])
    committee, *reviewers = (
        np.array([marks(strip.stem, who) for strip in strips])
        for who in ("grp", *(f"rev{number}" for number in range(REVIEWERS)))
    )
    ours, theirs = f1(committee, found), np.mean([f1(committee, each) for each in reviewers], axis=0)
    on = f"{len(strips)} chest-patch strips"
    yield on, "mean F1; a cardiologist's", f"{ours.mean():.0f}; {theirs.mean():.0f}"
    for name, score, human in zip(PATCH_RHYTHMS, ours, theirs, strict=True):
        yield "", name, f"{score:.0f}; {human:.0f}"


def clinical(classify: Classify, strips: list[ClinicalStrip]) -> Rows:
    """Leads I and II, each on its own. A calm strip has sinus rhythm, and no ectopic beat or uneven pulse."""
    results = [(strip.diagnoses, classify(lead, strip.fs)) for strip in strips for lead in strip.signals[:2]]
    atrial = {Diagnosis.FIBRILLATION, Diagnosis.FLUTTER}
    true, found = np.array(
        [(bool(atrial & said), bool({"AF", "AFL"} & kinds_in(beats))) for said, beats in results]
    ).T
    calm = [beats for said, beats in results if Diagnosis.SINUS in said and said <= CALM]
    uneven = [beats for said, beats in results if said - CALM == {Diagnosis.SINUS_ARRHYTHMIA}]
    on = f"{len(strips):,} clinical strips, leads I and II"
    yield on, "F1 of AF or flutter", f"{f1(true, found):.1f}"
    yield (
        "their calm ones",
        "with an ectopic label",
        share([np.isin(each.label, ECTOPIC).any() for each in calm]),
    )
    yield (
        "their calm ones",
        "with a false rhythm",
        share([not kinds_in(each).isdisjoint(NOT_IN_HEALTH) for each in calm]),
    )
    yield "their sinus arrhythmia", "with an S label", share(["S" in each.label for each in uneven])


def healthy(classify: Classify) -> Rows:
    results = [classify(signal, fs) for signal, fs in healthy_recordings()]
    kinds = [finding.kind for beats in results for finding in beats.findings]
    false = {kind: kinds.count(kind) for kind in (*NOT_IN_HEALTH, "pause") if kind in kinds}
    hours = sum(beats.duration_s for beats in results) / 3600
    told = ", ".join(f"{count} {kind}" for kind, count in false.items()) or "0"
    yield f"{hours:.1f} hours of healthy people and exercise", "findings of a rhythm or a pause", told


def paced(classify: Classify) -> Rows:
    """No network has seen any of these four people, so each is scored as if the one left out."""
    for name in PACED:
        record = load_record("mitdb", name)
        beats = classify(record.signal, record.fs)
        found = inside(record.sample / record.fs, spans_of(beats.findings, [PACED_KIND]))
        marked, rows = match_beats(record.sample, beats.sample, match_window(record.fs))
        is_paced = record.symbol == "/"
        as_ventricular = np.count_nonzero(is_paced[marked] & (beats.label[rows] == "V"))
        figure = "paced beats within a paced rhythm; labelled V"
        yield (
            f"MIT-BIH {name}",
            figure,
            f"{100 * found[is_paced].mean():.1f}%; {as_ventricular:,} of {is_paced.sum():,}",
        )
    unpaced_s = paced_s = 0.0
    for db in ("mitdb", "svdb"):
        for record in (load_record(db, name) for name in split_records(db)[1]):
            unpaced_s += record.length / record.fs
            paced_s += np.diff(spans_of(classify(record.signal, record.fs).findings, [PACED_KIND])).sum()
    yield f"{unpaced_s / 3600:.0f} unpaced hours of DS2 and svdb", "seconds taken for paced", f"{paced_s:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", nargs="?", help="by default, the bundled one")
    parser.add_argument("--rhythm-model", help="by default, the bundled one")
    given = parser.parse_args()
    classify = partial(edgeecg.classify, model=load_model(given.model, given.rhythm_model or True))
    strips = [load_clinical_strip(db, name) for db in ("ptbxl", "chapman") for name in split_records(db)[1]]
    warnings.simplefilter("ignore", edgeecg.InputWarning)
    print("| Test recordings | Figure | Value |\n| --- | --- | --- |")
    for rows in (patch(classify), clinical(classify, strips), healthy(classify), paced(classify)):
        for row in rows:
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
