"""The recipes by name. A new one is a file that defines a `Recipe`, and a line here and in `outlines.py`."""

from importlib import import_module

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


def check_name(name: str) -> None:
    if name not in RECIPES:
        raise InputError(f"there is no model {name!r}: choose one of {', '.join(RECIPES)}, or a FILE.py")


def is_bundled(name: str) -> bool:
    """Whether the recipe is this package's, and not one that a program has added to `RECIPES`."""
    return RECIPES.get(name, "").startswith(".")


def load_recipe(name: str) -> Recipe:
    """The recipe registered under `name`."""
    check_name(name)
    import_module("edgeecg.base.backend")
    module, attribute = RECIPES[name].split(":")
    return getattr(import_module(module, __name__), attribute)
