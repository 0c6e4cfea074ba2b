"""Running a paper's experiments. Each is a run of its own, so a second call carries on from the first."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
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
from edgeecg.scoring.metrics import mean_of_defined
from edgeecg.scoring.tables import as_percent, figures_table
from edgeecg.training.data.sources import Source, load_beats
from edgeecg.training.run_folders import PLAN
from edgeecg.training.runs.storage import Run, write_json
from edgeecg.training.settings import PROTOCOLS, Settings, choose_settings
from edgeecg.training.train import ensure_run

_END_TO_END = ("S F1", "V F1")


def reproduce_paper(
    paper: Paper,
    folder: Path,
    *,
    full: bool = False,
    only: Sequence[str] = (),
    device: str = "auto",
    seeds: int = 1,
    **choices: Any,
) -> dict[str, Any]:
    """Run the experiments, or `only` some, and write their pictures and figures.json into `folder`.

    `choices` are those of `choose_settings`, and take the place of the budget's. With more `seeds` than one,
    each figure is their mean.
    """
    experiments = {each.name: each for each in paper.experiments}
    if unknown := [name for name in only if name not in experiments]:
        raise InputError(f"this paper has no experiment {unknown[0]!r}: choose from {', '.join(experiments)}")
    given = {name: value for name, value in choices.items() if value is not None}
    results: dict[str, Any] = {"paper": paper.title, "protocol": paper.protocol, "experiments": {}}
    for name in only or experiments:
        trained = experiments[experiments[name].reuses or name]
        chosen = trained.choices_on(full) | given
        measured = []
        for seed in range(seeds):
            suffix = f"-seed-{seed}" if seed else ""
            settings = choose_settings(trained.model, protocol=paper.protocol, **{"seed": seed} | chosen)
            run = _run_of(settings, folder / (trained.name + suffix), device)
            measured.append(_measure(experiments[name], run, folder / f"{name}{suffix}.png"))
        results["experiments"][name] = _mean_of(measured)
    if paper.delineates and not only and _is_available("ludb", given.get("data")):
        results["delineation"] = delineation_errors(given.get("data"))
    write_json(folder / "figures.json", results)
    return results


def _run_of(settings: Settings, folder: Path, device: str) -> Run:
    if (folder / PLAN).exists() and _is_earlier(stored := Run(folder).settings, settings):
        message = (
            f"{folder} holds an earlier {settings.model}, which is scored as it is: change --out for today's"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
        settings = replace(stored, data=settings.data)
    run = ensure_run(settings, folder, device)
    run.settings = settings  # the databases may have moved since
    return run


def _is_earlier(stored: Settings, today: Settings) -> bool:
    """Whether a release that defined the experiment otherwise made the run."""
    return stored.model == today.model and (
        stored.revision < today.revision or stored.exhaustive < today.exhaustive
    )


def _mean_of(seeds: list[dict[str, Any]]) -> dict[str, Any]:
    first = seeds[0]
    if len(seeds) == 1 or not first["measured"]:
        return first
    by_seed = {name: [each["measured"][name] for each in seeds] for name in first["measured"]}
    return first | {
        "measured": {name: mean_of_defined(values) for name, values in by_seed.items()},
        "by_seed": by_seed,
        "training_seconds": sum(each["training_seconds"] for each in seeds),
    }


def _measure(experiment: Experiment, run: Run, picture: Path) -> dict[str, Any]:
    db, data, history = experiment.tested_on, run.settings.data_folder, run.results.get("history", [])
    if db and not _is_available(db, data):
        return {"reported": experiment.reported, "measured": None}
    label, probabilities = _predict_database(run, db) if db else run.test_predictions()
    if experiment.without:
        test = run.load_split().load_test()
        kept = ~np.isin(test.record, experiment.without)
        label, probabilities = label[kept], probabilities[kept]
    title = f"{experiment.name}: {run.info.recipe}, {run.info.protocol}-patient, on {db or 'the test beats'}"
    draw(picture, title, label, probabilities, run.info.classes, history)
    return {
        "reported": experiment.reported,
        "measured": named_figures(label, probabilities, run.info.classes),
        "beats": len(label),
        "epochs": len(history),
        "training_seconds": 0 if experiment.reuses else run.results["seconds"],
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
    ranged = any("by_seed" in result for result in results["experiments"].values())
    table = figures_table("experiment", "figure", "paper %", "ours %", *["seeds"] * ranged, "gap", "training")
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
                *[_range_of(result.get("by_seed", {}).get(figure, []))] * ranged,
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


def _range_of(values: list[float | None]) -> str:
    known = [value for value in values if value is not None]
    return f"{min(known):.1f} to {max(known):.1f}" if known else ""
