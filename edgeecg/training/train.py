"""Training from start to finish: split, balance, fit, score, and save a run."""

import json
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.balance import balance_beats, check_balance
from edgeecg.base.beats import SYNTHETIC, BeatSet
from edgeecg.errors import InputError
from edgeecg.files import written_whole
from edgeecg.fitting.loop import fit
from edgeecg.fitting.predicting import Predict, predictor, score_beats
from edgeecg.fitting.progress import say, working
from edgeecg.frontends.with_wearer import PREFIX
from edgeecg.models.wearer_context import adopt_view, freeze_view
from edgeecg.results.wording import counted
from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.training import run_folders
from edgeecg.training.bundled import bundled_network, bundled_view_records, with_fair_view
from edgeecg.training.custom.recipes import ModelChoice, own_recipe
from edgeecg.training.data.flags import flags_left_out
from edgeecg.training.data.run_records import already_learned
from edgeecg.training.devices import choose_device, choose_devices, precision_policy, running_on
from edgeecg.training.estimators import fit_estimator
from edgeecg.training.protocols import Split, make_split
from edgeecg.training.runs import storage
from edgeecg.training.runs.storage import Run
from edgeecg.training.settings import PROTOCOLS, WEARER, Settings, choose_settings, given_choices
from edgeecg.training.warm_start import settings_from, starting_network
from edgeecg.training.wearer.fitting import fit_to_wearer


def train(
    settings: Settings | ModelChoice, out: str | Path | None = None, device: str = "auto", **choices: Any
) -> Run:
    """Train a new run in `out`, by default a new folder under runs/.

    In place of settings, it takes what `choose_settings` takes: a model, and `choices`.
    """
    folder = Path(out).expanduser() if out else None
    run_folders.check_unused(folder)
    if not isinstance(settings, Settings):
        settings = choose_settings(settings, **choices)
    elif choices:
        raise InputError(f"these settings are already chosen: give {', '.join(choices)} to choose_settings")
    return _start(with_fair_view(settings), folder, device)


def tune(
    start: str | Path, databases: Any, out: str | Path | None = None, device: str = "auto", **choices: Any
) -> Run:
    """Carry on from "tiny" or from a run, on the labelled recordings in a folder, or in several."""
    return train(settings_from(start, databases=databases, **choices), out, device)


def resume(folder: str | Path | None = None, device: str = "auto", **choices: Any) -> Run:
    """Carry on a run, by default the newest. Of its settings only `epochs` and `data` may change.

    A recipe of the user's own is given again as `model`, since a run holds no code.
    """
    run, given = Run(folder or run_folders.newest_run(run_folders.PLAN)), given_choices(choices)
    changes = {name: given.pop(name) for name in ("epochs", "data") if name in given}
    if own := "model" in given and own_recipe(given["model"]):
        given |= {"model": own.recipe.name, "own": own}
    if given.get("context") == "none":
        given["context"] = None
    if start := given.pop("start", None):
        source = run.settings.start["source"] if run.settings.start else None
        if source not in (start, str(Path(start).expanduser().resolve())):
            raise InputError(f"{run.path} was not started from {start}: leave out --from, or change --out")
    _check_same(run, given)
    device = choose_devices(device)
    run.settings = replace(run.settings, **changes)
    _check_buildable(run.settings)
    if lacking := run.lacking_code():
        raise InputError(lacking)
    with run_folders.training_alone(run.path):
        return _train_in(run.path, run.settings, run.load_split(), device)


def ensure_run(settings: Settings, folder: str | Path, device: str = "auto") -> Run:
    """The finished run of these settings in `folder`: as it is, carried on, or trained from the start."""
    folder, settings = Path(folder).expanduser(), with_fair_view(settings)
    if not (folder / run_folders.PLAN).exists():
        return _start(settings, folder, device)
    run = Run(folder)
    # A run of an earlier revision carries on as what it is.
    free = ("data", "revision", "context_revision", *["view"] * (run.settings.context_revision == 1))
    _check_same(run, {name: value for name, value in vars(settings).items() if name not in free})
    return (
        run
        if (folder / run_folders.RESULTS).exists()
        else resume(folder, device, data=settings.data, own=settings.own)
    )


def _check_same(run: Run, choices: dict[str, Any]) -> None:
    for name, value in choices.items():
        stored = getattr(run.settings, name)
        if name == "own":
            change = run.adopt(value)
        else:
            meant = run.meaning_of(value) if name == "model" else value
            # As a run stores them: a tuple comes back as a list.
            same = json.loads(json.dumps(stored)) == json.loads(json.dumps(meant, default=str))
            change = "" if same else f"{name} {stored}, not {value}"
        if change:
            raise InputError(f"{run.path} was started with {change}: keep that, or change --out")


def _start(settings: Settings, out: Path | None, device: str) -> Run:
    # All that can be refused is refused before the slow part, and before a folder is made.
    device = choose_devices(device)
    check_balance(settings.recipe())
    _check_buildable(settings)
    with working("Preparing the beats"):
        split = make_split(settings)
    folder = out or run_folders.new_run_folder(settings.model)
    with run_folders.training_alone(folder):
        return _train_in(folder, settings, split, device)


def _check_buildable(settings: Settings) -> None:
    if settings.start:
        starting_network(settings)
    else:
        settings.build()


def _train_in(folder: Path, settings: Settings, split: Split, device: str) -> Run:
    started = time.perf_counter()
    if not (folder / run_folders.CHECKPOINT).exists():
        split = _with_view(folder, settings, split, device)
    recipe = settings.recipe(split.flags)
    device = device if recipe.network else "CPU:0"
    policy = precision_policy(device, settings.mixed_precision and recipe.network)
    storage.write_plan(folder, settings, split)
    say(f"Training {recipe.name} on {device} in {policy}, into {folder}")
    _describe_protocol(settings, split)
    if settings.protocol == WEARER:
        _describe("Labelled", split.validation, recipe.classes)
    else:
        real = split.train.take(split.train.sample != SYNTHETIC) if settings.start else split.train
        _describe("Training", real, recipe.classes)
        _describe("Validation", split.validation, recipe.classes)
    if left_out := flags_left_out(settings.recipe().flags, split.flags):
        say(left_out)
    with working(f"Balancing by {recipe.balance}"):
        beats, weights = balance_beats(split.train, recipe, settings.seed)
    if beats is not split.train:
        _describe(f"After {recipe.balance}", beats, recipe.classes)

    results: dict[str, Any] = {"protocol": settings.protocol, "device": device, "policy": policy}
    if settings.start:
        predict, progress = _tune_network(folder, settings, split, device)
        results |= progress
    elif recipe.network:
        predict, progress = _fit_network(folder, settings, beats, split, weights, device, policy)
        results |= progress
    else:
        with working(f"Fitting {recipe.name}"):
            predict = fit_estimator(settings.build(), beats, weights, settings.seed)
    with working("Scoring"):
        outputs = predict(split.validation.inputs)
        results["validation"] = score_beats(split.validation, outputs, recipe.classes).to_dict()
        if settings.joins_view and (alone := _score_view(folder, settings, split.validation)):
            results["view_alone"] = alone.to_dict()
    # Unseen patients are left to `evaluate`, so that trying things out does not wear the test set down.
    if settings.protocol == "intra" or settings.fold:
        test = split.load_test()
        with working("Scoring the test beats"):
            probabilities = predict(test.inputs)
        results["test"] = score_beats(test, probabilities, recipe.classes).to_dict()
        with written_whole(folder / run_folders.TEST) as scratch:
            np.savez_compressed(scratch, label=test.label, probabilities=probabilities)
    # A resumed run has epochs from before `started`.
    seconds = max(time.perf_counter() - started, sum(each["seconds"] for each in results.get("history", ())))
    storage.write_json(folder / run_folders.RESULTS, results | {"seconds": seconds})
    run = Run(folder)
    run.adopt(settings.own)
    return run


def _fit_network(
    folder: Path,
    settings: Settings,
    beats: BeatSet,
    split: Split,
    weights: np.ndarray,
    device: str,
    policy: str,
) -> tuple[Predict, dict[str, Any]]:
    recipe, validation, checkpoint = (
        settings.recipe(split.flags),
        split.validation,
        folder / run_folders.CHECKPOINT,
    )
    with running_on(device, policy):
        fitted = settings.build(split.flags)
        if settings.joins_view:
            freeze_view(fitted)
            if not checkpoint.exists():
                adopt_view(fitted, _view_network(folder, settings))
        state = fit(fitted, recipe, beats, validation, weights, seed=settings.seed, checkpoint=checkpoint)
    # Built again, so that what is saved is plain float32 and holds no optimiser.
    with running_on(choose_device(device)):
        model = settings.build(split.flags)
        model.set_weights(fitted.get_weights())
        if recipe.finish:
            recipe.finish(model, validation)
        predict = predictor(model)
    with written_whole(folder / run_folders.MODEL) as scratch:
        model.save(scratch)
    return predict, {"best_epoch": state.best_epoch, "history": state.history}


def _tune_network(
    folder: Path, settings: Settings, split: Split, device: str
) -> tuple[Predict, dict[str, Any]]:
    """It is too short to need a checkpoint, or more than one device."""
    recipe, validation = settings.recipe(), split.validation
    with running_on(choose_device(device)):
        model = starting_network(settings)
        predict = predictor(model)
        before = score_beats(validation, predict(validation.inputs), recipe.classes)
        progress = fit_to_wearer(model, recipe, split.train, settings.seed)
    with written_whole(folder / run_folders.MODEL) as scratch:
        model.save(scratch)
    return predict, progress | {"before": before.to_dict()}


def _view_network(folder: Path, settings: Settings) -> Any:
    return (
        bundled_network()
        if settings.view == "bundled"
        else Run(folder / run_folders.FIRST_STAGE).load_network()
    )


def _score_view(folder: Path, settings: Settings, beats: BeatSet) -> ClassMetrics | None:
    """None if a fresh view's folder is gone, which a run that has a checkpoint can do without."""
    if settings.view != "bundled" and not (folder / run_folders.FIRST_STAGE / run_folders.MODEL).exists():
        return None
    view = _view_network(folder, settings)
    inputs = {each.name: beats.inputs[PREFIX + each.name] for each in view.inputs}
    return score_beats(beats, predictor(view)(inputs), settings.recipe().classes)


def _with_view(folder: Path, settings: Settings, split: Split, device: str) -> Split:
    """The split with the records and flags that the view learned. A fresh view is trained here."""
    if not (first := settings.first_stage()):
        return replace(split, view=bundled_view_records(settings))
    storage.write_plan(folder, settings, split)  # so that --resume finds this stage too
    say("Stage 1 of 2: a fresh view of the wearer, which has seen none of the held-out beats")
    inner = folder / run_folders.FIRST_STAGE
    if (inner / run_folders.PLAN).exists():  # --resume may have changed the epochs since
        first = replace(first, epochs=Run(inner).settings.epochs)
    view = ensure_run(first, inner, device)
    if view.validation_records != split.validation.records():
        raise InputError(f"{inner} was validated on other records than {folder}: delete it, and --resume")
    say("Stage 2 of 2: the network beside it")
    if view.info.flags != split.flags:
        split = make_split(settings, split.run_records()._replace(flags=view.info.flags))
    return replace(split, view=view.info.trained_on)


def _describe_protocol(settings: Settings, split: Split) -> None:
    validation = split.validation.records()
    known = already_learned(validation, split.view) if settings.view == "bundled" else []
    if split.assumptions:
        say("Protocol inter-patient, if each record is another person's")
        say("\n".join(split.assumptions))
    elif known:
        say(f"Protocol {settings.protocol}-patient")
    else:
        say(f"Protocol {PROTOCOLS[settings.protocol]}")
    if settings.joins_view and settings.view == "bundled":
        seen = f", which has learned from {len(known)} of the {counted(len(validation), 'validation record')}"
        say(f"The view of the wearer is the bundled model's{seen if known else ''}")


def _describe(side: str, beats: BeatSet, classes: tuple[str, ...]) -> None:
    counts = ", ".join(f"{name} {count:,}" for name, count in beats.counts(classes).items())
    say(f"{side}: {len(beats):,} beats of {counted(len(beats.records()), 'record')} ({counts})")
