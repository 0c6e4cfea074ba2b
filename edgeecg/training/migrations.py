"""All that the runs of earlier releases need, so that they open, resume and export as what they were."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from edgeecg.base.recipe import Recipe
from edgeecg.errors import InputError
from edgeecg.frontends.with_wearer import PREFIX
from edgeecg.models import load_recipe, tiny
from edgeecg.models.blocks import layers, scale_temperature
from edgeecg.models.wearer_context import VIEW, with_wearer
from edgeecg.synthesis.augmented_copies import strip_copies, tachycardia_copies, views
from edgeecg.synthesis.thinning import thinned

#: (The name in a stored run, its front end) -> the recipe's name today.
_RENAMED = {("tiny", "tiny"): "tiny-1"}

_FIRST_SUPPLEMENTS = {"nsrdb": views, "qtdb": views, "vfdb": tachycardia_copies, "cinc2017": strip_copies}
_FIRST_TINY: dict[str, Any] = {"supplements": _FIRST_SUPPLEMENTS, "weight_exponent": 0.1}
_UNSCALED: dict[str, Any] = {"frontend_settings": {}}
_BASELINE = _UNSCALED | {"weighted_after_oversampling": False}
#: (A recipe, an earlier revision) -> the fields in which that differs from today's. `options` go to `build`.
_EARLIER: dict[tuple[str, int], dict[str, Any]] = {
    ("tiny", 1): _FIRST_TINY,
    ("dualchannel", 1): {
        "options": {"strided": True, "sequence": False},
        "weight_exponent": 0.5,
        "weight_decay": 0.0,
    },
    ("twostep", 1): {
        "options": {"level": False},
        "frontend_settings": {},
        "balance": "rr-rules",
        "oversample": 0.2,
        "epochs": 10,
        "validation_fraction": 0.2,
        "keep_last": False,
    },
    ("rr-attention", 1): {
        "options": {"s_odds": 1.0},
        "balance": "translate",
        "weighted_after_oversampling": False,
        "weight_exponent": 0.5,
        "keep_last": False,
    },
    **{(name, 1): _UNSCALED for name in ("focal", "lstm-attention", "cnn", "lstm", "bilstm")},
    ("focal-tree", 1): _UNSCALED | {"options": {"criterion": "gini"}},
    ("svm", 1): _BASELINE | {"options": {"c": 1.0}, "class_cap": None},
    ("forest", 1): _BASELINE | {"options": {"bootstrap": True}},
    ("lightgbm", 1): _BASELINE | {"options": {"trees": 100}},
}


def name_today(name: str, frontend: str, frontend_settings: Mapping[str, Any]) -> str:
    """The recipe that `name` meant in a run with this front end, which a CLSM's may wrap."""
    return _RENAMED.get((name, frontend_settings.get("inner", frontend)), name)


def settings_today(plan: dict[str, Any]) -> dict[str, Any]:
    """The settings in a `run.json` of any format. One that it lacks has the default of `Settings`."""
    settings = dict(plan["settings"])
    if "recipe" not in plan:
        settings["model"] = name_today(settings["model"], plan["frontend"], plan["frontend_settings"])
    if plan["format_version"] < 4 and settings.get("context"):
        settings |= {"view": "fresh", "context_revision": 1}
    return settings


def recipe_at(name: str, revision: int | None) -> Recipe:
    """The bundled recipe as it was in that revision, or for None, as it is today."""
    recipe = load_recipe(name)
    if revision in (None, recipe.revision):
        return recipe
    if revision is None or (name, revision) not in _EARLIER:
        raise InputError(f"this edgeecg has no revision {revision} of {name}: upgrade edgeecg")
    changes = dict(_EARLIER[name, revision])
    if options := changes.pop("options", None):
        changes["build"] = partial(recipe.build, **options)
    return replace(recipe, revision=revision, **changes)


def with_first_context(recipe: Recipe, *, bundled: bool) -> Recipe:
    """Revision 1 of the context. One layer of logits read both halves, and it trained on every database."""
    joined = with_wearer(recipe, bundled=bundled, logits=_shared_logits)
    if joined is VIEW:
        return replace(VIEW, **_FIRST_TINY)
    return replace(
        joined,
        views=partial(thinned, views, 0.2),
        supplements={db: partial(thinned, own, 0.2) for db, own in _FIRST_SUPPLEMENTS.items()},
        timings=VIEW.timings,
        recorded_noise=True,
        weight_exponent=_FIRST_TINY["weight_exponent"],
        cap_before_oversampling=False,
        least_steps=1,
        epochs=12,
        finish=partial(scale_temperature, tiny.TEMPERATURE, prefix=PREFIX),
    )


def _shared_logits(wearer: Any, both: Any, classes: int) -> Any:
    joined = layers.Concatenate(name=f"{PREFIX}all")([wearer, both])
    return layers.Dense(classes, name=f"{PREFIX}logits")(joined)
