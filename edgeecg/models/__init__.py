"""The recipes by name. To add a model, write a file that defines a `Recipe`, and add a line here."""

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
_BASELINES = ".baselines:"
#: The options of each recipe's `build`, so that a wrong one is refused before TensorFlow loads.
OPTIONS = {
    "tiny": ("shape_dropout", "jitter"),
    "tiny-1": ("shape_dropout",),
    "dualchannel": ("variant", "patch", "filters", "local_weight", "strided", "sequence"),
    "focal": ("units", "levels"),
    "lstm-attention": ("units",),
    "twostep": ("units", "dropout", "neran", "level"),
    "ddcnn": ("concat", "dropout"),
    "clsm": ("units", "neran", "level"),
    "rr-attention": ("alpha", "dropout", "s_odds"),
    "cnn": ("filters", "kernel", "depth", "dense"),
    "lstm": ("units", "depth", "dense", "patch", "both_ways"),
    "bilstm": ("units", "depth", "dense", "patch", "both_ways"),
    "svm": ("gamma", "c"),
    "forest": ("max_depth", "min_samples_leaf", "bootstrap"),
    "lightgbm": ("learning_rate", "max_depth", "trees"),
    "focal-tree": ("criterion",),
    "focal-svm": (),
}


def check_name(name: str) -> None:
    if name not in RECIPES:
        raise InputError(f"there is no model {name!r}: choose one of {', '.join(RECIPES)}, or a FILE.py")


def is_bundled(name: str) -> bool:
    """Whether the recipe is this package's, and not one that a program has added to `RECIPES`."""
    return RECIPES.get(name, "").startswith(".")


def is_baseline(name: str) -> bool:
    """Whether it is a bundled recipe that is no network. This loads nothing."""
    return RECIPES.get(name, "").startswith(_BASELINES)


def load_recipe(name: str) -> Recipe:
    """The recipe registered under `name`."""
    check_name(name)
    import_module("edgeecg.base.backend")
    module, attribute = RECIPES[name].split(":")
    return getattr(import_module(module, __name__), attribute)
