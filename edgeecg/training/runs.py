"""A run is a folder: `run.json`, `model.keras`, `results.json` and a checkpoint. No pickles."""

import json
import os
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import count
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
from edgeecg.models import name_today
from edgeecg.runtime.metadata import ModelInfo
from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.training.estimators import fit_estimator
from edgeecg.training.lineup import Lineup
from edgeecg.training.own.recipes import ModelChoice, OwnRecipe, StoredRecipe, own_recipe
from edgeecg.training.own.registry import unknown_objects
from edgeecg.training.protocols import Split, make_split
from edgeecg.training.settings import Settings

# Version 2 adds flags, timings, a recipe of the user's own and these settings to the plan.
# Version 3 adds the setting `start`. A run has the earliest version that holds it, which most releases open.
FORMAT_VERSION = 3
_LATER_SETTINGS = ("context", "exhaustive", "revision", "weight_decay", "start")
RUNS = Path("runs")
PLAN, MODEL, RESULTS, CHECKPOINT = "run.json", "model.keras", "results.json", "checkpoint.npz"
TEST, FIRST_STAGE = "test.npz", "wearer-view"


class Run:
    """A run on disk. With `info` and `predict`, it stands in wherever a `.tflite` model does."""

    def __init__(self, path: str | Path) -> None:
        self.path = path = Path(path).expanduser()
        if not (path / PLAN).is_file():
            raise InputError(f"{path} is not a run: give a folder made by `edgeecg train`")
        plan = _read_json(path / PLAN)
        try:
            stored: dict[str, Any] = {
                name: tuple(each) if isinstance(each, list) else each
                for name, each in plan["settings"].items()
            }
            named, records, flags = stored["model"], plan["records"], tuple(plan.get("flags", ()))
            self._stored = StoredRecipe(plan["recipe"]) if "recipe" in plan else None
            if not self._stored:
                stored["model"] = name_today(named, plan["frontend"], plan["frontend_settings"])
            self.settings = Settings(**stored, own=self._stored)
            self._lineup = Lineup(records["train"], records["validation"], records.get("timing", []), flags)
            seen = {*self._lineup.train, *self._lineup.validation, *self._lineup.timing}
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
        return _read_json(self._finished(RESULTS))

    @property
    def validation_records(self) -> list[str]:
        return self._lineup.validation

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
        lineup, own = self._lineup, self.settings.own
        if isinstance(own, StoredRecipe):  # without the user's views, it makes do with the plain records
            if "views" in own.lacking:
                lineup = lineup._replace(timing=[])
            if {"views", "supplements"} & {*own.lacking} and not self.settings.context:
                lineup = lineup.without(own.stored["supplements"])
        return make_split(self.settings, lineup)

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


def newest_run(holding: str = RESULTS) -> Path:
    """The folder under runs/ whose file of this name was written last."""
    files = list(RUNS.glob(f"*/{holding}"))
    if not files:
        raise InputError(
            f"there is no run in {RUNS.absolute()}: name its folder, or make one with `edgeecg train`"
        )
    return max(files, key=lambda file: file.stat().st_mtime_ns).parent


def model_started_in(folder: Path, model: str) -> tuple[str, int | None]:
    """The recipe and revision that `model` meant for the runs under `folder`, for the folds to come."""
    plans = [plan for plan in folder.rglob(PLAN) if plan.parent.name != FIRST_STAGE]
    if not plans:
        return model, None
    run = Run(plans[0].parent)
    model = run.meaning_of(model)
    return model, run.settings.revision if model == run.settings.model else None


def check_unused(folder: Path | None) -> None:
    if folder and folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(
            f"{folder} is already there: choose another --out, or add --resume to carry on a run"
        )


def new_run_folder(model: str) -> Path:
    """Make a folder under runs/, named after the model and the time."""
    name = re.sub(r"[^\w+-]+", "-", model).strip("-")[:60] or "run"
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    for attempt in count(1):
        folder = RUNS / (stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            continue
        break
    return folder


@contextmanager
def training_alone(folder: Path) -> Iterator[None]:
    """Keep a second process from training in the same folder. The claim ends with the process."""
    folder.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":  # cannot lock a folder
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{folder} is being trained by another process: wait, or stop that one"
            ) from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(handle)


def write_plan(folder: Path, settings: Settings, split: Split) -> None:
    """Record what is about to be trained, and on which records."""
    recipe, lineup = settings.recipe(), split.lineup()
    records = {"train": lineup.train, "validation": lineup.validation}
    unused = [name for name in _LATER_SETTINGS if getattr(settings, name) == getattr(Settings, name)]
    plan: dict[str, Any] = {
        "settings": {name: value for name, value in settings.plain().items() if name not in unused},
        "frontend": recipe.frontend,
        "frontend_settings": frontend_of(recipe).settings,
        "classes": recipe.classes,
        "records": records,
    }
    if settings.own:
        plan["recipe"] = settings.own.describe(settings.options)
    if recipe.flags or lineup.timing or settings.own or len(unused) < len(_LATER_SETTINGS):
        records["timing"] = lineup.timing
        plan |= {"format_version": 3 if settings.start else 2, "flags": lineup.flags}
    write_json(folder / PLAN, plan)


def write_json(path: Path, content: dict[str, Any]) -> None:
    with written_whole(path) as scratch:
        scratch.write_text(json.dumps({"format_version": 1, **content}, indent=1) + "\n")


def _read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
        newer = content["format_version"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged: restore it, or train again") from error
    if newer:
        raise InputError(f"{path} was written by a newer edgeecg: upgrade edgeecg")
    return content
