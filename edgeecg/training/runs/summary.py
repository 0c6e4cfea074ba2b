"""What `train` prints when it is done, as lines and tables. Every figure stands under its protocol."""

import shlex
from typing import Any

from rich.markup import escape

from edgeecg.datasets.catalogue import DATABASES
from edgeecg.datasets.splits import split_records
from edgeecg.fitting.predicting import LEAST_SUPPORT, steady_classes, steady_macro_f1
from edgeecg.scoring.metrics import ClassMetrics, pooled
from edgeecg.scoring.tables import as_percent, class_table, figures_table
from edgeecg.training.data.flags import flags_left_out
from edgeecg.training.data.run_records import already_learned
from edgeecg.training.runs.storage import Run
from edgeecg.training.runs.verdict import network_verdict, new_wearer_verdict
from edgeecg.training.settings import WEARER, Settings


def run_summary(run: Run) -> list[Any]:
    if run.settings.protocol == WEARER:
        return _wearer_summary(run)
    results, blocks = run.results, []
    for side in ("validation", "test"):
        if side in results:
            known = side == "validation" and already_learned(
                run.validation_records, run.records_learned_before
            )
            blocks += _scores(
                f"{side.capitalize()} beats", run.metrics(side), run.settings, known=bool(known)
            )
    if "view_alone" in results:
        blocks += _view_comparison(run.metrics("view_alone"), run.metrics("validation"), run)
    if left_out := flags_left_out(run.settings.recipe().flags, run.info.flags):
        blocks.append(left_out)
    saved = (
        f"epoch {results['best_epoch']} of {len(results['history'])}"
        if "history" in results
        else "the settings"
    )
    advice = "" if "test" in results else f"\n{_how_to_score(run)}"
    blocks.append(new_wearer_verdict(run, run.metrics("validation")))
    return [*blocks, f"Saved {saved} in {run.path}{advice}"]


def _view_comparison(alone: ClassMetrics, together: ClassMetrics, run: Run) -> list[Any]:
    classes = steady_classes(together)
    table = figures_table("validation beats", *(f"{name} F1 %" for name in classes), "macro F1 %")
    for title, metrics in (("the view alone", alone), (f"with {escape(run.info.recipe)}", together)):
        table.add_row(
            title, *(as_percent(metrics[name].f1) for name in classes), as_percent(steady_macro_f1(metrics))
        )
    return [table, network_verdict(run, alone, together)]


def _macro_f1(metrics: ClassMetrics) -> str:
    """The figure that each epoch prints, and that chooses among them."""
    scored = steady_classes(metrics)
    rare = [name for name in metrics.classes if name not in scored and metrics.support(name)]
    without = f" (without {', '.join(rare)}: under {LEAST_SUPPORT} beats)" if rare else ""
    return f"macro F1 {as_percent(steady_macro_f1(metrics))}{without}"


def _how_to_score(run: Run) -> str:
    """`evaluate` takes MIT-BIH unless told, which is not what a person with a folder of their own expects."""
    command, databases = f"edgeecg evaluate {run.path}", run.settings.databases
    if not any(db in DATABASES for db in databases):
        for db in databases:
            if split_records(db, run.settings.data_folder)[1]:
                return f"Score it on unseen patients: {command} --db {shlex.quote(db)}"
        return f"Too few patients to keep one for testing. Score it on MIT-BIH's: {command}"
    return f"Score it on unseen patients: {command}"


def _wearer_summary(run: Run) -> list[Any]:
    before, after = run.metrics("before"), run.metrics("validation")
    table = figures_table("class", "beats", "F1 % before", "F1 % after")
    for name in after.classes:
        table.add_row(
            name, f"{after.support(name):,}", as_percent(before[name].f1), as_percent(after[name].f1)
        )
    corrections = run.results["corrections"]
    outcome = (
        f"It learned from {corrections:,} label{'s' * (corrections != 1)} that it had got wrong"
        if corrections
        else "It agreed with every label already, so its weights are unchanged. Label where it is wrong"
    )
    return [
        "Protocol wearer, on the beats that it was tuned on: this shows the fit, and is no score",
        table,
        outcome,
        f"Saved in {run.path}\nScore it on other labelled minutes: edgeecg evaluate {run.path} "
        "--db FOLDER --allow-seen",
    ]


def folds_summary(scores: list[ClassMetrics], settings: Settings) -> list[Any]:
    table = figures_table("fold", "beats", "accuracy %", "macro F1 %")
    for number, each in enumerate(scores, 1):
        table.add_row(
            str(number),
            f"{each.confusion.sum():,}",
            as_percent(each.accuracy),
            as_percent(steady_macro_f1(each)),
        )
    return [*_scores(f"{len(scores)} folds of the training side, pooled", pooled(scores), settings), table]


def search_summary(trials: list[tuple[dict[str, Any], float]], settings: Settings) -> list[Any]:
    table = figures_table("options", "macro F1 %")
    for options, score in trials:
        table.add_row(
            escape(" ".join(f"{name}={value}" for name, value in options.items())), as_percent(score)
        )
    return [f"Cross-validated search, {settings.protocol}-patient, best first", table]


def _scores(title: str, metrics: ClassMetrics, settings: Settings, *, known: bool = False) -> list[Any]:
    protocol = "of patients seen before" if known else f"{settings.protocol}-patient"
    overall = f"accuracy {as_percent(metrics.accuracy)}, {_macro_f1(metrics)}"
    return [f"{title}, {protocol}, {settings.peaks} peaks: {overall}", class_table(metrics)]
