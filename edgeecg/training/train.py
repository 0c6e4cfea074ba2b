"""Training from start to finish: split, balance, fit, score, and save a run."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from edgeecg.balance import balance_beats, check_balance
from edgeecg.errors import InputError
from edgeecg.files import written_whole
from edgeecg.training import runs
from edgeecg.training.backend import keras
from edgeecg.training.devices import choose_device, precision_policy, running_on
from edgeecg.training.fitting import fit
from edgeecg.training.predicting import predictor, score_beats
from edgeecg.training.prepare import frontend_of
from edgeecg.training.progress import say
from edgeecg.training.protocols import Split, make_split
from edgeecg.training.runs import Run
from edgeecg.training.settings import PROTOCOLS, Settings, given_choices


def train(settings: Settings, out: Path | None = None, device: str = "auto") -> Run:
    """Train a new run in `out`, by default a new folder under runs/."""
    if out and out.exists() and (out.is_file() or any(out.iterdir())):
        raise InputError(f"{out} is already there: choose another --out, or add --resume to carry on a run")
    # All that can be refused is refused before the slow part, and before a folder is made.
    device = choose_device(device)
    check_balance(settings.recipe())
    build_network(settings)
    split = make_split(settings)
    folder = out or runs.new_run_folder(settings.model)
    with runs.training_alone(folder):
        return _train_in(folder, settings, split, device)


def resume(folder: Path | None = None, device: str = "auto", **choices: Any) -> Run:
    """Carry on a run, by default the newest. Of its settings only `epochs` and `data` may change."""
    run = Run(folder or runs.newest_run(runs.PLAN))
    given = given_choices(choices)
    for name, value in given.items():
        if name not in ("epochs", "data") and value != (stored := getattr(run.settings, name)):
            raise InputError(
                f"{run.path} was started with {name} {stored}, not {value}: leave that option out"
            )
    device = choose_device(device)
    run.settings = replace(run.settings, **given)
    with runs.training_alone(run.path):
        return _train_in(run.path, run.settings, run.load_split(), device)


def build_network(settings: Settings) -> Any:
    """The untrained network. The same settings give the same first weights."""
    recipe = settings.recipe()
    keras.utils.set_random_seed(settings.seed)
    return recipe.build(frontend_of(recipe).shapes, recipe.classes, **settings.options)


def _train_in(folder: Path, settings: Settings, split: Split, device: str) -> Run:
    recipe, policy = settings.recipe(), precision_policy(device, settings.mixed_precision)
    runs.write_plan(folder, settings, split)
    say(f"Training {recipe.name} on {device} in {policy}, into {folder}")
    say(f"Protocol {PROTOCOLS[settings.protocol]}")
    for side, beats in (("Training", split.train), ("Validation", split.validation)):
        counts = ", ".join(f"{name} {count:,}" for name, count in beats.counts(recipe.classes).items())
        say(f"{side}: {len(beats):,} beats of {len(beats.records())} records ({counts})")

    beats, weights = balance_beats(split.train, recipe, settings.seed)
    with running_on(device, policy):
        fitted = build_network(settings)
        checkpoint = folder / runs.CHECKPOINT
        state = fit(
            fitted, recipe, beats, split.validation, weights, seed=settings.seed, checkpoint=checkpoint
        )
    with running_on(device):
        # Built again, so that what is saved is plain float32 and holds no optimiser.
        model = build_network(settings)
        model.set_weights(fitted.get_weights())
        if recipe.finish:
            recipe.finish(model, split.validation)
        predict = predictor(model)
        results: dict[str, Any] = {"protocol": settings.protocol, "device": device, "policy": policy}
        results |= {"best_epoch": state.best_epoch, "history": state.history}
        # Unseen patients are left to `evaluate`, so that trying things out does not wear the test set down.
        sides = {"validation": split.validation}
        if settings.protocol == "intra":
            sides["test"] = split.load_test()
        for side, beats in sides.items():
            results[side] = score_beats(beats, predict(beats.inputs), recipe.classes).to_dict()
    with written_whole(folder / runs.MODEL) as scratch:
        model.save(scratch)
    runs.write_json(folder / runs.RESULTS, results)
    return Run(folder)
