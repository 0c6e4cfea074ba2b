"""The recipes by name. To add a model, write a file that defines a `Recipe`, and add a line here."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from edgeecg.base.recipe import Recipe
from edgeecg.errors import InputError

#: Name -> "module:attribute". A module is imported only when its recipe is asked for.
RECIPES = {
    "tiny": ".tiny:RECIPE",
    "tiny-1": ".tiny_first:RECIPE",
    "dualchannel": ".dualchannel:RECIPE",
    "focal": ".focal:RECIPE",
    "lstm-attention": ".focal:ATTENTION",
    "twostep": ".twostep:RECIPE",
    "ddcnn": ".twostep:DDCNN",
    "clsm": ".twostep:CLSM",
    "rr-attention": ".rr_attention:RECIPE",
    "cnn": ".shchetinin:CNN",
    "lstm": ".shchetinin:LSTM",
    "bilstm": ".shchetinin:BILSTM",
    "svm": ".baselines:SVM",
    "forest": ".baselines:FOREST",
    "lightgbm": ".baselines:LIGHTGBM",
    "focal-tree": ".baselines:FOCAL_TREE",
    "focal-svm": ".baselines:FOCAL_SVM",
}
#: (The name in a stored run, its front end) -> the recipe's name today.
_RENAMED = {("tiny", "tiny"): "tiny-1"}


def name_today(name: str, frontend: str, frontend_settings: Mapping[str, Any]) -> str:
    """The recipe that `name` meant in a run with this front end, which a CLSM's may wrap."""
    return _RENAMED.get((name, frontend_settings.get("inner", frontend)), name)


def load_recipe(name: str, revision: int | None = None) -> Recipe:
    """The recipe registered under `name`, as it is today or in an earlier revision."""
    if name not in RECIPES:
        raise InputError(f"there is no model {name!r}: choose one of {', '.join(RECIPES)}, or a FILE.py")
    import_module("edgeecg.base.backend")
    module, attribute = RECIPES[name].split(":")
    recipe = getattr(import_module(module, __name__), attribute)
    if revision and revision > recipe.revision:
        raise InputError(f"this edgeecg has no revision {revision} of {name}: upgrade edgeecg")
    while revision and revision < recipe.revision:
        recipe = recipe.former
    return recipe
