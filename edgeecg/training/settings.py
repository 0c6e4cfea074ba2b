"""What one run was asked to do: a recipe's name, and each choice that may differ from its defaults."""

import inspect
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from edgeecg.base.backend import keras
from edgeecg.base.recipe import Recipe, build_model, takes_flags
from edgeecg.datasets.catalogue import DATABASES
from edgeecg.errors import InputError
from edgeecg.models import load_recipe
from edgeecg.models.clsm import with_clsm
from edgeecg.models.wearer_context import VIEW, with_wearer
from edgeecg.training.kaggle import heartbeat_files

PROTOCOLS = {
    "inter": "inter-patient: no patient is on two sides",
    "intra": "intra-patient: beats split at random, so every patient is on all sides",
}
PEAKS = ("reference", "detected")
CONTEXTS = ("wearer",)
_FROM_RECIPE = ("databases", "balance", "peaks", "epochs")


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
    exhaustive: bool = False  # every epoch is run, and each goes over every beat
    revision: int = 1  # of the recipe

    @property
    def data_folder(self) -> Path | None:
        return Path(self.data) if self.data else None

    def defaults(self) -> Recipe:
        """The model's recipe, in its context if it has one, before any other choice."""
        return _in_context(load_recipe(self.model, self.revision), self.context)

    def first_stage(self) -> "Settings | None":
        """What trains the view of the wearer, on the same split, before a network joins it."""
        if not self.context or self.defaults() is VIEW:
            return None
        own = {"options": {}, "clsm": False, "balance": VIEW.balance, "oversample": None}
        return replace(self, model=VIEW.name, revision=VIEW.revision, **own)  # type: ignore[arg-type]

    def recipe(self, flags: tuple[str, ...] | None = None) -> Recipe:
        """The model's recipe, with these choices in place of its defaults, and if given, only `flags`."""
        recipe = replace(self.defaults(), **{name: getattr(self, name) for name in _FROM_RECIPE})
        if self.exhaustive:
            recipe = replace(recipe, class_cap=None, patience=recipe.epochs)
        recipe = replace(recipe, oversample=self.oversample or recipe.oversample)
        if flags is not None or not takes_flags(recipe):
            recipe = replace(recipe, flags=flags or ())
        return with_clsm(recipe) if self.clsm else recipe

    def build(self, flags: tuple[str, ...] | None = None) -> Any:
        """The untrained model. The same settings give the same first weights."""
        recipe = self.recipe(flags)
        keras.utils.set_random_seed(self.seed)
        return build_model(recipe, **self.options)


def choose_settings(model: str, **choices: Any) -> Settings:
    """Checked settings for `model`. A choice that is absent or None takes the recipe's default."""
    named = load_recipe(model, choices.get("revision"))
    recipe = _in_context(named, choices.get("context"))
    chosen = {name: getattr(recipe, name) for name in _FROM_RECIPE}
    chosen |= {"revision": named.revision} | given_choices(choices)
    settings = Settings(model=model, **chosen)
    for name, value, known in (("protocol", settings.protocol, PROTOCOLS), ("peaks", settings.peaks, PEAKS)):
        if value not in known:
            raise InputError(f"{name} cannot be {value!r}: choose {' or '.join(known)}")
    if settings.oversample is not None and not 0 < settings.oversample <= 1:
        raise InputError(
            f"cannot oversample to {settings.oversample:g} of the largest class: give a share up to 1"
        )
    _check_options(settings.recipe(), settings.options)
    if not heartbeat_files(settings.databases, settings.data_folder):
        return settings
    if settings.recipe().frontend != "kachuee":
        raise InputError(f"heartbeat CSVs hold 187-sample beats, which {model} does not read: try cnn or svm")
    if chosen.get("protocol") == "inter" or settings.peaks == "detected":
        raise InputError(
            "heartbeat CSVs name no patients and hold no signal: leave out --protocol and --peaks"
        )
    return replace(settings, protocol="intra")


def _in_context(recipe: Recipe, context: str | None) -> Recipe:
    if context not in (None, *CONTEXTS):
        raise InputError(f"context cannot be {context!r}: choose {' or '.join(CONTEXTS)}, or leave it out")
    return with_wearer(recipe) if context else recipe


def given_choices(choices: dict[str, Any]) -> dict[str, Any]:
    """The choices that are not None, with paths that still hold from another working folder."""
    given = {name: value for name, value in choices.items() if value is not None}
    if "data" in given:
        given["data"] = str(Path(given["data"]).expanduser().resolve())
    if "databases" in given:
        given["databases"] = tuple(dict.fromkeys(_absolute(str(db)) for db in given["databases"]))
    return given


def _absolute(db: str) -> str:
    return str(Path(db).resolve()) if db not in DATABASES and Path(db).exists() else db


def _check_options(recipe: Recipe, options: dict[str, Any]) -> None:
    parameters = inspect.signature(recipe.build).parameters.values()
    defaults = {each.name: each.default for each in parameters if each.default is not each.empty}
    defaults.pop("flags", None)  # the training beats decide those
    for name, value in options.items():
        if name not in defaults:
            known = ", ".join(defaults) or "none"
            raise InputError(f"{recipe.name} has no option {name!r}. Its options: {known}")
        expected = type(defaults[name])
        fits = type(value) is expected or (type(value), expected) in ((int, float), (list, tuple))
        if not fits or (expected is int and value < 1):
            kind = "whole number above 0" if expected is int else expected.__name__
            raise InputError(f"the option {name} takes a {kind} such as {defaults[name]!r}, not {value!r}")
