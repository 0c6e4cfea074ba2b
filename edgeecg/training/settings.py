"""What one run was asked to do: a recipe's name, and each choice that may differ from its defaults."""

import inspect
import json
import os
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from edgeecg.base.backend import keras
from edgeecg.base.recipe import Recipe, build_model, takes_flags
from edgeecg.datasets.catalogue import DATABASES
from edgeecg.errors import InputError
from edgeecg.models import load_recipe
from edgeecg.models.clsm import with_clsm
from edgeecg.models.wearer_context import VIEW, with_wearer
from edgeecg.training.kaggle import heartbeat_files
from edgeecg.training.own.recipes import ModelChoice, OwnRecipe, StoredRecipe, own_recipe

WEARER = "wearer"
PROTOCOLS = {
    "inter": "inter-patient: no patient is on two sides",
    "intra": "intra-patient: beats split at random, so every patient is on all sides",
    WEARER: "wearer: tuned on every labelled beat, which says nothing of new patients",
}
PEAKS = ("reference", "detected")
CONTEXTS = ("wearer",)
_FROM_RECIPE = ("databases", "balance", "peaks", "epochs")
_CHOICES = (*_FROM_RECIPE, "protocol", "limit", "seed", "oversample", "clsm", "context", "options", "data")


class Start(TypedDict):
    """The trained network that a run carries on from."""

    source: str  # "tiny", or a run's folder
    flags: list[str]
    trained_on: list[str]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Stored with the run. Make one with `choose_settings`."""

    model: str
    databases: tuple[str, ...]
    balance: str
    peaks: str
    epochs: int
    protocol: str = "inter"
    limit: int | None = None  # the most training beats to use
    seed: int = 0
    oversample: float | None = None  # in place of the recipe's
    clsm: bool = False  # with a CLSM behind the network
    fold: tuple[int, int] | None = None  # which, from 0, of how many
    mixed_precision: bool = False
    options: dict[str, Any] = field(default_factory=dict)  # keywords for the recipe's builder
    data: str | None = None  # the folder of databases, if one was named
    context: str | None = None  # "wearer": with the default model's view of the wearer beside the network
    exhaustive: bool = False  # every epoch is run, each goes over every beat, and the last is kept
    weight_decay: float | None = None  # in place of the recipe's
    revision: int = 1  # of the recipe
    start: Start | None = None  # made by `settings_from`
    #: The recipe, if `model` is not the name of a bundled one. A run describes it apart from the rest.
    own: OwnRecipe | StoredRecipe | None = field(default=None, compare=False, repr=False)

    def plain(self) -> dict[str, Any]:
        """All but `own`, by name."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.name != "own"}

    @property
    def data_folder(self) -> Path | None:
        return Path(self.data) if self.data else None

    def defaults(self) -> Recipe:
        """The model's recipe, in its context if it has one, before any other choice."""
        recipe = self.own.recipe if self.own else load_recipe(self.model, self.revision)
        shared = {
            there: self.options[name]
            for name, there in recipe.frontend_options.items()
            if name in self.options
        }
        if shared:
            recipe = replace(recipe, frontend_settings={**recipe.frontend_settings, **shared})
        return _in_context(recipe, self.context, bundled=not self.own)

    def first_stage(self) -> "Settings | None":
        """What trains the view of the wearer, on the same split, before a network joins it."""
        if self.start or not self.context or self.defaults() is VIEW:
            return None
        view = replace(self, model=VIEW.name, revision=VIEW.revision, balance=VIEW.balance, own=None)
        return replace(view, options={}, clsm=False, oversample=None, weight_decay=None)

    def recipe(self, flags: tuple[str, ...] | None = None) -> Recipe:
        """The model's recipe, with these choices in place of its defaults, and if given, only `flags`."""
        recipe = replace(self.defaults(), **{name: getattr(self, name) for name in _FROM_RECIPE})
        if self.exhaustive:
            recipe = replace(recipe, class_cap=None, patience=recipe.epochs, keep_last=True)
        recipe = replace(recipe, oversample=self.oversample or recipe.oversample)
        if self.weight_decay is not None:
            recipe = replace(recipe, weight_decay=self.weight_decay)
        if self.start:
            recipe, flags = _for_tuning(recipe), tuple(self.start["flags"])
        if flags is not None or not takes_flags(recipe):
            recipe = replace(recipe, flags=flags or ())
        return with_clsm(recipe) if self.clsm else recipe

    def build(self, flags: tuple[str, ...] | None = None) -> Any:
        """The untrained model. The same settings give the same first weights."""
        recipe = self.recipe(flags)
        keras.utils.set_random_seed(self.seed)
        return build_model(recipe, **self.options)


def choose_settings(model: ModelChoice, **choices: Any) -> Settings:
    """Checked settings for a bundled model's name, a `.py` file that defines `RECIPE`, or a `Recipe`.

    A choice that is absent or None takes the recipe's default.
    """
    own = own_recipe(model)
    named = own.recipe if own else load_recipe(str(model), choices.get("revision"))
    recipe = _in_context(named, choices.get("context"), bundled=not own)
    chosen = given_choices({name: getattr(recipe, name) for name in _FROM_RECIPE})
    chosen |= {"revision": named.revision} | given_choices(choices)
    model = named.name if own else str(model)
    settings = Settings(model=model, own=own, **chosen)
    for name, value, known in (("protocol", settings.protocol, PROTOCOLS), ("peaks", settings.peaks, PEAKS)):
        if value not in known:
            raise InputError(f"{name} cannot be {value!r}: choose {' or '.join(known)}")
    if settings.protocol == WEARER or settings.start:
        raise InputError("the protocol wearer tunes a trained network: name one with --from")
    if settings.oversample is not None and not 0 < settings.oversample <= 1:
        raise InputError(
            f"cannot oversample to {settings.oversample:g} of the largest class: give a share up to 1"
        )
    if settings.weight_decay is not None and not settings.weight_decay >= 0:
        raise InputError(f"weight_decay cannot be {settings.weight_decay:g}: give 0 for none, or more")
    # Checked on a recipe that has not taken them in yet.
    _check_options(replace(settings, options={}).recipe(), settings.options, bundled=not own)
    if own:
        own.check(settings.options)
    if not heartbeat_files(settings.databases, settings.data_folder):
        return settings
    if settings.recipe().frontend != "kachuee":
        raise InputError(f"heartbeat CSVs hold 187-sample beats, which {model} does not read: try cnn or svm")
    if chosen.get("protocol") == "inter" or settings.peaks == "detected":
        raise InputError(
            "heartbeat CSVs name no patients and hold no signal: leave out --protocol and --peaks"
        )
    return replace(settings, protocol="intra")


def _for_tuning(recipe: Recipe) -> Recipe:
    """With no other database to draw on, and no `finish`, which the trained weights have had."""
    alone = replace(recipe, views=None, supplements={}, timings=(), recorded_noise=False, extra_leads=())
    return replace(alone, finish=None, learning_rate=1e-3, weight_decay=0.0, keep_last=True)


def _in_context(recipe: Recipe, context: str | None, *, bundled: bool) -> Recipe:
    if context not in (None, *CONTEXTS):
        raise InputError(f"context cannot be {context!r}: choose {' or '.join(CONTEXTS)}, or leave it out")
    return with_wearer(recipe, bundled=bundled) if context else recipe


def given_choices(choices: dict[str, Any]) -> dict[str, Any]:
    """The choices that are not None, with paths that still hold from another working folder."""
    given = {name: _as_python(value) for name, value in choices.items() if value is not None}
    if unknown := sorted({*given} - {each.name for each in fields(Settings)}):
        raise InputError(f"there is no setting {unknown[0]!r}: choose among {', '.join(_CHOICES)}")
    if "options" in given:
        given["options"] = {name: _as_python(value) for name, value in given["options"].items()}
    if isinstance(given.get("databases"), str | os.PathLike):
        given["databases"] = [given["databases"]]
    if "data" in given:
        given["data"] = str(Path(given["data"]).expanduser().resolve())
    if "databases" in given:
        given["databases"] = tuple(dict.fromkeys(_absolute(os.fspath(db)) for db in given["databases"]))
    return given


def _as_python(value: Any) -> Any:
    """A loop over a NumPy array gives numbers that JSON cannot hold."""
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _absolute(db: str) -> str:
    path = Path(os.path.expanduser(db))
    return str(path.resolve()) if db not in DATABASES and path.exists() else db


def _check_options(recipe: Recipe, options: dict[str, Any], *, bundled: bool) -> None:
    parameters = inspect.signature(recipe.build).parameters.values()
    defaults = {each.name: each.default for each in parameters if each.default is not each.empty}
    defaults.pop("flags", None)  # the training beats decide those
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters)
    for name, value in options.items():
        if name not in defaults and (name == "flags" or not takes_any):
            known = ", ".join(defaults) or "none"
            raise InputError(f"{recipe.name} has no option {name!r}. Its options: {known}")
        if kind := _kind_wanted(_as_python(defaults.get(name)), value, bundled):
            raise InputError(f"the option {name} takes a {kind} such as {defaults[name]!r}, not {value!r}")
        try:
            json.dumps(value)
        except TypeError:
            raise InputError(
                f"a run cannot store the option {name}, a {type(value).__name__}: give numbers, text or lists"
            ) from None


def _kind_wanted(default: Any, value: Any, bundled: bool) -> str:
    """What an option with this default takes, if `value` is not that."""
    kinds = {type(default), type(value)}
    if default is None or kinds <= {list, tuple}:
        return ""
    # A user's builder may mean something by a zero, by None, or by a number in place of "auto".
    if not bundled:
        return "number" if type(default) in (int, float) and kinds - {int, float, type(None)} else ""
    if type(default) is int:
        return "" if kinds == {int} and value >= min(default, 1) else "whole number above 0"
    return "" if len(kinds) == 1 or kinds == {int, float} else type(default).__name__
