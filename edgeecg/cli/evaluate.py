"""`edgeecg evaluate`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from edgeecg.cli.common import (
    GROUPING_MEANS,
    NO_RHYTHM_MARKS,
    CodeOption,
    DataOption,
    Grouping,
    open_model,
    print_blocks,
    print_json,
)
from edgeecg.cli.failures import complain
from edgeecg.cli.options import JsonOption

if TYPE_CHECKING:
    from edgeecg.datasets.catalogue import Labels
    from edgeecg.scoring.evaluation import DetectedScores, ReferenceScores, Selection


class Peaks(StrEnum):
    detected = "detected"
    reference = "reference"


def evaluate(
    model: Annotated[
        Path | None,
        typer.Argument(metavar="[M]", help="A .tflite file or a run.", show_default="the bundled one"),
    ] = None,
    db: Annotated[
        str, typer.Option("--db", metavar="DB", help="A database, or a folder of labelled recordings.")
    ] = "mitdb",
    peaks: Annotated[
        Peaks, typer.Option(help="Score the whole chain by EC57, or the classifier alone as papers do.")
    ] = Peaks.detected,
    record: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Only this record. Repeatable.", show_default="DS2 of mitdb, else all"
        ),
    ] = None,
    lead: Annotated[
        str | None, typer.Option(metavar="NAME", help="The lead.", show_default="II, or the first")
    ] = None,
    start: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            min=0,
            help="Where scoring starts.",
            show_default="300 for EC57 on WFDB annotations, else 0",
        ),
    ] = None,
    grouping: Annotated[
        Grouping | None, typer.Option(help="How beat symbols become classes.", show_default="follows --peaks")
    ] = None,
    data: DataOption = None,
    json: JsonOption = False,
    allow_seen: Annotated[
        bool, typer.Option("--allow-seen", help="Also score patients used in training, and say so.")
    ] = False,
    code: CodeOption = None,
) -> None:
    """Score a model on patients that it has never seen.

    Patients that the model or the detector was trained on, in any database, are left out, and named.

    Example: `edgeecg evaluate model.tflite --db svdb`
    """
    from rich.console import Console
    from rich.progress import track

    from edgeecg.datasets.catalogue import Labels
    from edgeecg.datasets.folders import database_folder, layout_of, table_of
    from edgeecg.datasets.records import load_record
    from edgeecg.datasets.uses import labels_of
    from edgeecg.scoring import evaluation

    predictor, detected = open_model(model, code), peaks is Peaks.detected
    selection = evaluation.select_records(
        predictor.info, db, data, detected=detected, names=record or (), allow_seen=allow_seen
    )
    _explain_selection(selection)
    folder = database_folder(db, data)
    labels, assumed = labels_of(folder), _check_patients(predictor.info.trained_on, folder)
    if start is None:
        # A table may well label only the five minutes that EC57 leaves out.
        has_tables = any(table_of(folder, name) for name in selection.records)
        start = layout_of(folder).scored_from_s if detected and not has_tables else 0.0
    grouping = grouping or (Grouping.ec57 if detected else Grouping.papers)
    ungrouped = not detected and evaluation.has_own_classes(predictor.info.classes)

    console = Console(stderr=True)
    names = track(
        selection.records, "Evaluating", console=console, transient=True, disable=not console.is_terminal
    )
    records = (load_record(folder, name, lead=lead) for name in names)
    classed = not detected or labels is Labels.CLASSES
    scores = (
        evaluation.score_detected(
            predictor, records, start_s=start, grouping=grouping, classed=classed, has_beats=labels.has_beats
        )
        if detected
        else evaluation.score_reference(predictor, records, start_s=start, grouping=grouping)
    )
    protocol = {
        "model": str(model or "bundled"),
        "recipe": predictor.info.recipe,
        "precision": predictor.info.precision,
        "training_protocol": predictor.info.protocol,
        "protocol": "seen" if selection.seen else "inter",
        "database": layout_of(folder).name,
        "lead": lead,
        "peaks": peaks,
        "grouping": None if ungrouped else grouping,
        "classes_scored": classed,
        "start_s": start,
        **vars(selection),
        "patients_assumed": assumed,
    }
    if json:
        print_json(protocol | scores.to_dict())
    else:
        print_blocks(_heading(protocol, labels), *_tables(scores, classed, labels.has_beats))


def _check_patients(trained_on: tuple[str, ...], folder: Path) -> bool:
    """Warn if the model learnt from this folder, and nothing says that its other records are of others."""
    from edgeecg.datasets.splits import assumed_patients, seen_records
    from edgeecg.datasets.uses import say_whose

    assumed = assumed_patients(folder)
    if not (assumed and seen_records(trained_on, folder)):
        return False
    complain("warning", f"the model was trained on records of this folder. {say_whose(folder, assumed)}")
    return True


def _explain_selection(selection: "Selection") -> None:
    for learner, names in selection.left_out.items():
        if names:
            complain("note", f"left out, because the {learner} was trained on them: {' '.join(names)}")
    if selection.seen:
        complain(
            "warning",
            f"these patients were used in training, and flatter the score: {' '.join(selection.seen)}",
        )
    if selection.absent:
        complain("warning", f"this is not the whole of DS2. Missing: {' '.join(selection.absent)}")


def _heading(protocol: dict[str, Any], labels: "Labels") -> str:
    from edgeecg.datasets import DS2

    records, left_out = protocol["records"], sum(map(len, protocol["left_out"].values()))
    which = "DS2, " * (tuple(records) == DS2) + f"{len(records)} record" + "s" * (len(records) > 1)
    if left_out:
        which += f" ({left_out} more left out: used in training)"
    if protocol["lead"]:
        which += f", lead {protocol['lead']}"
    unit = "beat" if labels.has_beats else "episode"
    method = (
        f"detected peaks, EC57 {unit} by {unit}" if protocol["peaks"] is Peaks.detected else "reference peaks"
    )
    patients = "patients seen in training" if protocol["seen"] else "inter-patient"
    if protocol["patients_assumed"] and not protocol["seen"]:
        patients += " if each record is another person's"
    grouping = GROUPING_MEANS.get(protocol["grouping"], "none: the classes are single beat symbols")
    if not protocol["classes_scored"]:
        scored = "of the beats, only QRS is scored" if labels.has_beats else "only episodes are scored"
        grouping = f"none: {scored}, since {protocol['database']} {labels.value}"
    return (
        "Model     {model}: {recipe}, {precision}, trained under protocol {training_protocol}\n".format(
            **protocol
        )
        + f"Records   {protocol['database']}, {which}\n"
        f"Protocol  {patients}, {method}, from {protocol['start_s']:g} s\n"
        f"Grouping  {grouping}"
    )


def _tables(scores: "DetectedScores | ReferenceScores", classed: bool, has_beats: bool) -> list[object]:
    from edgeecg.scoring import tables
    from edgeecg.scoring.ec57 import KINDS
    from edgeecg.scoring.evaluation import DetectedScores

    if isinstance(scores, DetectedScores):
        gross, rhythms, kinds = scores.gross, scores.gross_rhythms, KINDS if classed else ("qrs",)
        beats = [
            tables.records_table(scores.tallies, kinds),
            *[tables.ec57_matrix_table(gross)] * classed,
            tables.ec57_table(gross, kinds),
        ]
        unscored = [NO_RHYTHM_MARKS] * (not rhythms.episodes)
        return [*beats * has_beats, *tables.rhythm_tables(rhythms), *unscored]
    metrics = scores.metrics
    totals = (
        f"Accuracy {tables.as_percent(metrics.accuracy)}%, macro F1 {tables.as_percent(metrics.macro_f1)}%."
    )
    if scores.other_beats:
        totals += f" Left out: {scores.other_beats:,} beats of classes that the model lacks."
    return [tables.confusion_table(metrics), tables.class_table(metrics), totals]
