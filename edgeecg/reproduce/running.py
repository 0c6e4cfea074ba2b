"""Running a paper's experiments. Each is a run of its own, so a second call carries on from the first."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.base.beats import join
from edgeecg.datasets import database_folder, list_records
from edgeecg.errors import InputError, InputWarning
from edgeecg.fitting.progress import clock
from edgeecg.reproduce.delineation import delineation_errors
from edgeecg.reproduce.figures import named_figures
from edgeecg.reproduce.papers import Experiment, Paper
from edgeecg.reproduce.pictures import draw
from edgeecg.scoring.tables import as_percent, figures_table
from edgeecg.training.runs import Run, write_json
from edgeecg.training.settings import PROTOCOLS, choose_settings
from edgeecg.training.sources import Source, load_beats
from edgeecg.training.train import ensure_run

_END_TO_END = ("S F1", "V F1")


def reproduce_paper(
    paper: Paper,
    folder: Path,
    *,
    full: bool = False,
    only: Sequence[str] = (),
    device: str = "auto",
    **choices: Any,
) -> dict[str, Any]:
    """Run the experiments, or `only` some, and write their pictures and figures.json into `folder`.

    `choices` are those of `choose_settings`, and take the place of the budget's.
    """
    experiments = {each.name: each for each in paper.experiments}
    if unknown := [name for name in only if name not in experiments]:
        raise InputError(f"this paper has no experiment {unknown[0]!r}: choose from {', '.join(experiments)}")
    given = {name: value for name, value in choices.items() if value is not None}
    results: dict[str, Any] = {"paper": paper.title, "protocol": paper.protocol, "experiments": {}}
    for name in only or experiments:
        trained = experiments[experiments[name].reuses or name]
        chosen = trained.choices | (trained.full if full else trained.small) | given
        settings = choose_settings(trained.model, protocol=paper.protocol, **chosen)
        run = ensure_run(settings, folder / trained.name, device)
        run.settings = settings  # the databases may have moved since
        results["experiments"][name] = _measure(experiments[name], run, folder)
    if paper.delineates and not only and _is_available("ludb", given.get("data")):
        results["delineation"] = delineation_errors(given.get("data"))
    write_json(folder / "figures.json", results)
    return results


def _measure(experiment: Experiment, run: Run, folder: Path) -> dict[str, Any]:
    db, data, history = experiment.tested_on, run.settings.data_folder, run.results.get("history", [])
    if db and not _is_available(db, data):
        return {"reported": experiment.reported, "measured": None}
    label, probabilities = _predict_database(run, db) if db else run.test_predictions()
    title = f"{experiment.name}: {run.info.recipe}, {run.info.protocol}-patient, on {db or 'the test beats'}"
    draw(folder / f"{experiment.name}.png", title, label, probabilities, run.info.classes, history)
    return {
        "reported": experiment.reported,
        "measured": named_figures(label, probabilities, run.info.classes),
        "beats": len(label),
        "epochs": len(history),
        "training_seconds": 0 if db else run.results["seconds"],
    }


def _predict_database(run: Run, db: str) -> tuple[np.ndarray, np.ndarray]:
    data = run.settings.data_folder
    sources = [Source(db, name) for name in list_records(db, data)]
    beats = join(load_beats(run.settings.recipe(), sources, data))
    return beats.label, run.predict(beats.inputs)


def _is_available(db: str, data: Path | None) -> bool:
    try:
        database_folder(db, data)
    except InputError as error:
        warnings.warn(f"{db} is not measured: {error}", InputWarning, stacklevel=2)
        return False
    return True


def comparison(results: dict[str, Any]) -> list[Any]:
    """The paper's figures beside ours, as lines and tables."""
    table = figures_table("experiment", "figure", "paper %", "ours %", "gap", "training")
    for name, result in results["experiments"].items():
        reported, measured = result["reported"], result["measured"]
        # Figures for each step alone say little about what a wearer would get.
        extra = _END_TO_END if any(figure.startswith("step") for figure in reported) else ()
        for place, figure in enumerate((*reported, *extra)):
            theirs, ours = reported.get(figure), measured[figure] if measured else None
            table.add_row(
                "" if place else name,
                figure,
                as_percent(theirs),
                as_percent(ours) if measured else "not measured",
                "" if ours is None or theirs is None else f"{ours - theirs:+.1f}",
                clock(result["training_seconds"]) if result.get("training_seconds") and not place else "",
            )
    blocks = [f"{results['paper']}\nProtocol {PROTOCOLS[results['protocol']]}; reference R peaks", table]
    if "delineation" in results:
        edges = figures_table("LUDB, lead II", "waves", "mean error ms", "SD ms", "median absolute ms")
        for edge, errors in results["delineation"].items():
            waves, *sizes = errors.values()
            edges.add_row(edge, str(waves), *(f"{size:.1f}" for size in sizes))
        blocks.append(edges)
    return blocks
