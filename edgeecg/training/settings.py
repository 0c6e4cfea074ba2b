"""What one run was asked to do: a recipe's name, and each choice that may differ from its defaults."""

import inspect
import math
import os
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from edgeecg.base.backend import keras
from edgeecg.base.recipe import Recipe, build_model, takes_flags
from edgeecg.errors import InputError
from edgeecg.models import is_bundled, wearer_context
from edgeecg.models.clsm import with_clsm
from edgeecg.models.wearer_context import VIEW, has_view, with_wearer
from edgeecg.training.arguments import (
    absolute_database,
    check_heartbeats,
    check_options,
    check_values,
    chosen_context,
    chosen_view,
)
from edgeecg.training.custom.recipes import ModelChoice, OwnRecipe, StoredRecipe, own_recipe
from edgeecg.training.data.kaggle import heartbeat_files
from edgeecg.training.migrations import recipe_at, with_first_context

WEARER = "wearer"
PROTOCOLS = {
    "inter": "inter-patient: no patient is on two sides",
    "intra": "intra-patient: beats split at random, so every patient is on all sides",
    WEARER: "wearer: tuned on every labelled beat, which says nothing of new patients",
}
PEAKS = ("reference", "detected")
_FROM_RECIPE = ("databases", "balance", "peaks", "epochs")
_CHOICES = (
    *_FROM_RECIPE,
    *["protocol", "limit", "seed", "oversample", "clsm", "context", "view", "options", "data"],
)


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
    view: str | None = None  # with a context: the "bundled" model's, or a "fresh" one that is trained first
    context_revision: int = wearer_context.REVISION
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
        recipe = self.own.recipe if self.own else recipe_at(self.model, self.revision)
        shared = {
            there: self.options[name]
            for name, there in recipe.frontend_options.items()
            if name in self.options
        }
        if shared:
            recipe = replace(recipe, frontend_settings={**recipe.frontend_settings, **shared})
        return _in_context(recipe, self.context, self.context_revision, bundled=not self.own)

    @property
    def joins_view(self) -> bool:
        """Whether a new network learns beside a frozen view of the wearer."""
        return bool(self.context) and not self.start and self.defaults() is not VIEW

    def first_stage(self) -> "Settings | None":
        """What trains a fresh view of the wearer, on the same split, before the network joins it."""
        if not self.joins_view or self.view == "bundled":
            return None
        view = replace(self, model=VIEW.name, revision=VIEW.revision, balance=VIEW.balance, own=None)
        # A number of epochs that was chosen shortens or lengthens both stages alike.
        epochs = math.ceil(VIEW.epochs * self.epochs / self.defaults().epochs)
        return replace(view, epochs=epochs, options={}, clsm=False, oversample=None, weight_decay=None)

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

    A choice that is absent or None takes the recipe's default. A bundled network that is trained under
    `inter` gets the wearer's context, unless `context` is "none".
    """
    own = own_recipe(model)
    named = own.recipe if own else recipe_at(str(model), choices.get("revision"))
    model, given = named.name if own else str(model), given_choices(choices)
    check_values(given)
    bundled_network = not own and is_bundled(model) and named.network
    context = chosen_context(given, by_default=bundled_network and not has_view(named))
    recipe = _in_context(named, context, given.get("context_revision"), bundled=not own)
    chosen = given_choices({name: getattr(recipe, name) for name in _FROM_RECIPE})
    chosen |= {"revision": named.revision} | given
    view = chosen_view(model, context, given.get("view"), is_view=recipe is VIEW)
    chosen |= {"context": context, "view": view}
    settings = Settings(model=model, own=own, **chosen)
    for name, value, known in (("protocol", settings.protocol, PROTOCOLS), ("peaks", settings.peaks, PEAKS)):
        if value not in known:
            raise InputError(f"{name} cannot be {value!r}: choose {' or '.join(known)}")
    # Checked on a recipe that has not taken them in yet.
    _check_options(replace(settings, options={}).recipe(), settings.options, bundled=not own)
    if own:
        own.check(settings.options)
    if not heartbeat_files(settings.databases, settings.data_folder):
        return settings
    check_heartbeats(model, settings.recipe().frontend, chosen)
    return replace(settings, protocol="intra")


def _for_tuning(recipe: Recipe) -> Recipe:
    """With no other database to draw on, and no `finish`, which the trained weights have had."""
    alone = replace(recipe, views=None, supplements={}, timings=(), recorded_noise=False, extra_leads=())
    return replace(alone, record_cap=None, finish=None, learning_rate=1e-3, weight_decay=0.0, keep_last=True)


def _in_context(recipe: Recipe, context: str | None, revision: int | None, *, bundled: bool) -> Recipe:
    join = with_first_context if revision == 1 else with_wearer
    return join(recipe, bundled=bundled) if context else recipe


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
        given["databases"] = tuple(
            dict.fromkeys(absolute_database(os.fspath(db)) for db in given["databases"])
        )
    return given


def _as_python(value: Any) -> Any:
    """A loop over a NumPy array gives numbers that JSON cannot hold."""
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _check_options(recipe: Recipe, options: dict[str, Any], *, bundled: bool) -> None:
    parameters = inspect.signature(recipe.build).parameters.values()
    defaults = {each.name: _as_python(each.default) for each in parameters if each.default is not each.empty}
    if any(each.kind is each.VAR_KEYWORD for each in parameters):
        defaults = dict.fromkeys(options) | defaults
    defaults.pop("flags", None)  # the training beats decide those
    check_options(recipe.name, options, defaults, bundled=bundled)
