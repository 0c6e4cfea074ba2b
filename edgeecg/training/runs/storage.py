"""A run is a folder: `run.json`, `model.keras`, `results.json` and a checkpoint. No pickles."""

import json
import zipfile
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import edgeecg.models.layers  # noqa: F401 (registers the layers that a stored network may hold)
from edgeecg.balance import balance_beats
from edgeecg.base.backend import keras
from edgeecg.base.recipe import frontend_of
from edgeecg.datasets import DS1, DS2, PACED
from edgeecg.errors import InputError
from edgeecg.files import written_whole
from edgeecg.fitting.predicting import Predict, predictor
from edgeecg.fitting.progress import say
from edgeecg.frontends import make_frontend
from edgeecg.frontends.base import Inputs
from edgeecg.runtime.metadata import ModelInfo
from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.training.custom.recipes import ModelChoice, OwnRecipe, StoredRecipe, own_recipe
from edgeecg.training.custom.registry import unknown_objects
from edgeecg.training.data.run_records import RunRecords
from edgeecg.training.estimators import fit_estimator
from edgeecg.training.migrations import name_today, settings_today
from edgeecg.training.protocols import Split, make_split
from edgeecg.training.run_folders import (
    FIRST_STAGE,
    FORMAT_VERSION,
    MODEL,
    PLAN,
    RESULTS,
    TEST,
    check_is_run,
    read_json,
)
from edgeecg.training.settings import Settings


class Run:
    """A run on disk. With `info` and `predict`, it stands in wherever a `.tflite` model does."""

    def __init__(self, path: str | Path) -> None:
        self.path = path = Path(path).expanduser()
        check_is_run(path)
        plan = read_json(path / PLAN)
        try:
            stored: dict[str, Any] = {
                name: tuple(each) if isinstance(each, list) else each
                for name, each in settings_today(plan).items()
            }
            named, records, flags = plan["settings"]["model"], plan["records"], tuple(plan.get("flags", ()))
            self._stored = StoredRecipe(plan["recipe"]) if "recipe" in plan else None
            self.settings = Settings(**stored, own=self._stored)
            timing, view = records.get("timing", []), tuple(records.get("view", ()))
            self._records = RunRecords(records["train"], records["validation"], timing, flags, view)
            seen = {*self._records.train, *self._records.validation, *timing, *view}
            start = self.settings.start
            seen.update(start["trained_on"] if start else ())
            if any(record.startswith("kaggle/") for record in seen):  # their beats come from all of MIT-BIH
                seen |= {f"mitdb/{name}" for name in (*DS1, *DS2, *PACED)}
            self.info = ModelInfo(
                recipe=named,
                frontend=plan["frontend"],
                frontend_settings=dict(plan["frontend_settings"]),
                classes=tuple(plan["classes"]),
                trained_on=tuple(sorted(seen)),
                protocol=self.settings.protocol,
                precision="float32",
                details={name: getattr(self.settings, name) for name in ("balance", "peaks", "seed")}
                | ({"context": self.settings.context} if self.settings.context else {})
                | ({"from": Path(start["source"]).name} if start else {}),
                flags=flags,
            )
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"{path / PLAN} is damaged: restore it, or train again") from error

    @property
    def results(self) -> dict[str, Any]:
        """The history, the best epoch, and the validation and test metrics."""
        return read_json(self._finished(RESULTS))

    @property
    def validation_records(self) -> list[str]:
        return self._records.validation

    @property
    def records_learned_before(self) -> tuple[str, ...]:
        """What its bundled view, or the network that it carried on from, had learned from."""
        if self.settings.start:
            return tuple(self.settings.start["trained_on"])
        return self._records.view if self.settings.view == "bundled" else ()

    def meaning_of(self, model: str) -> str:
        """Today's name for the recipe that was called `model` when this run was made."""
        return model if self._stored else name_today(model, self.info.frontend, self.info.frontend_settings)

    def adopt(self, own: OwnRecipe | StoredRecipe | None) -> str:
        """Take the user's code from `own`, if that is the run's recipe. If it is not, say how it differs."""
        if not (self._stored and isinstance(own, OwnRecipe)):
            alike = bool(own) == bool(self._stored)
            return (
                ""
                if alike
                else "a recipe of your own"
                if self._stored
                else f"the bundled {self.settings.model}"
            )
        if not (change := self._stored.change_in(own, self.settings.options)):
            self.settings = replace(self.settings, own=own)
        return change

    def metrics(self, side: str) -> ClassMetrics:
        """The stored scores of "validation" or "test"."""
        return ClassMetrics(self.info.classes, np.array(self.results[side]["confusion"]))

    def test_predictions(self) -> tuple[np.ndarray, np.ndarray]:
        """The test beats' labels, and their probabilities."""
        if (self.path / TEST).exists():
            with np.load(self.path / TEST) as stored:
                return stored["label"], stored["probabilities"]
        test = self.load_split().load_test()
        return test.label, self.predict(test.inputs)

    def load_network(self) -> Any:
        """A fresh copy of the trained Keras model."""
        if not self.settings.defaults().network:
            raise InputError(
                f"{self.settings.model} is not a network, and has no TFLite form: train cnn or lstm"
            )
        path = self._finished(MODEL)
        try:
            return keras.saving.load_model(path, compile=False, safe_mode=True)
        except (ValueError, KeyError, TypeError, OSError, zipfile.BadZipFile) as error:
            if unknown := unknown_objects(path):
                remedy = (
                    self._stored.remedy
                    if self._stored
                    else "Name the file that registers it: --model FILE.py"
                )
                raise InputError(
                    f"{path} needs the code of {', '.join(unknown)}, and a run holds none. {remedy}"
                ) from error
            raise InputError(f"{path} is damaged: make it again with `{self._resume_command}`") from error

    def predict(self, inputs: Inputs) -> np.ndarray:
        """One row a beat: the probabilities of the classes, then of the flags."""
        return self._predict(inputs)

    def load_split(self) -> Split:
        """The beats that the run was trained and validated on, read from the databases again."""
        recipe, info = self.settings.recipe(), self.info
        now = recipe.frontend, frontend_of(recipe).shapes, recipe.classes
        if now != (info.frontend, self._shapes(), info.classes) or not {*info.flags} <= {*recipe.flags}:
            raise InputError(f"the recipe {recipe.name} has changed since {self.path} was made: train again")
        listed, own = self._records, self.settings.own
        if isinstance(own, StoredRecipe):  # without the user's views, it makes do with the plain records
            if "views" in own.lacking:
                listed = listed._replace(timing=[])
            if {"views", "supplements"} & {*own.lacking} and not self.settings.context:
                listed = listed.without(own.stored["supplements"])
        return make_split(self.settings, listed)

    def lacking_code(self) -> str:
        """A line on the parts of the recipe that only the user's code holds. Empty if it has all."""
        own = self.settings.own
        if (
            not isinstance(own, StoredRecipe)
            or not own.lacking
            or self.settings.context
            or self.settings.start
        ):
            return ""
        hooks = " and ".join(own.lacking)
        return f"the code for the {hooks} of {own.recipe.name} is not in the run. {own.remedy}"

    def _shapes(self) -> dict[str, tuple[int, ...]]:
        return make_frontend(self.info.frontend, self.info.frontend_settings).shapes

    @cached_property
    def _predict(self) -> Predict:
        recipe, seed = self.settings.recipe(), self.settings.seed
        if recipe.network:
            return predictor(self.load_network())
        estimator = self.settings.build()
        if lacking := self.lacking_code():
            raise InputError(lacking)
        say(f"Fitting {recipe.name} again: only a pickle could have stored it, and runs hold none")
        return fit_estimator(estimator, *balance_beats(self.load_split().train, recipe, seed), seed)

    @property
    def _resume_command(self) -> str:
        code = f" --model {self._stored.file}" if self._stored and self._stored.file else ""
        return f"edgeecg train --resume --out {self.path}{code}"

    def _finished(self, name: str) -> Path:
        if not (self.path / name).is_file():
            raise InputError(f"{self.path} has not finished training: carry on with `{self._resume_command}`")
        return self.path / name


def load_run(path: str | Path, model: ModelChoice | None = None) -> Run:
    """Open a folder made by `edgeecg train`. No code of the user's runs, unless `model` names it.

    That is the run's `.py` file or its `Recipe`, and is needed only for layers or estimators of one's own.
    """
    run = Run(path)
    if model is not None:
        if not (own := own_recipe(model)):
            raise InputError(f"{model} is no .py file: name the one that {path} was trained from")
        run.adopt(own)  # even a file that has changed since has now registered its layers
    return run


def choices_started_in(folder: Path, model: str) -> tuple[str, dict[str, Any]]:
    """The recipe and defaults that `model` meant for the runs under `folder`, for the folds to come."""
    plans = [plan for plan in folder.rglob(PLAN) if plan.parent.name != FIRST_STAGE]
    if not plans:
        return model, {}
    run = Run(plans[0].parent)
    model, then = run.meaning_of(model), run.settings
    choices = {"context": then.context or "none", "context_revision": then.context_revision}
    return model, choices | ({"revision": then.revision} if model == then.model else {})


def write_plan(folder: Path, settings: Settings, split: Split) -> None:
    """Record what is about to be trained, and on which records."""
    recipe, listed = settings.recipe(), split.run_records()
    plan: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "settings": settings.plain(),
        "frontend": recipe.frontend,
        "frontend_settings": frontend_of(recipe).settings,
        "classes": recipe.classes,
        "flags": listed.flags,
        "records": {name: getattr(listed, name) for name in ("train", "validation", "timing", "view")},
    }
    if settings.own:
        plan["recipe"] = settings.own.describe(settings.options)
    write_json(folder / PLAN, plan)


def write_json(path: Path, content: dict[str, Any]) -> None:
    with written_whole(path) as scratch:
        scratch.write_text(json.dumps({"format_version": 1, **content}, indent=1) + "\n")
