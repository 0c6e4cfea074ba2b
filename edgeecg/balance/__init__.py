"""Ways to keep rare classes from being drowned out. They are given the training beats and nothing else."""

from collections.abc import Collection
from importlib import import_module

import numpy as np

from edgeecg.balance.weighted import capped, class_weights
from edgeecg.base.beats import BeatSet
from edgeecg.base.recipe import Recipe, frontend_of
from edgeecg.errors import InputError

#: Name -> "module:function". The function is `(train, recipe, seed) -> BeatSet`, with made beats last.
OVERSAMPLERS = {
    "smote": ".smote:smote",
    "smote-tomek": ".smote:smote_tomek",
    "smote-enn": ".smote:smote_enn",
    "dtw-smote": ".dtw_smote:dtw_smote",
    "rr-rules": ".rr_rules:rr_rules",
    "rr-rules-af": ".rr_rules:rr_rules_with_fibrillation",
    "translate": ".translate:translate",
    "translate-rr": ".translate:translate_with_rhythm",
}
METHODS = ("none", "weighted", *OVERSAMPLERS)
_HINT_BITS = 7  # `translate-rr` gives a made beat one for each class that it may be


def check_method(method: str) -> None:
    if method not in METHODS:
        raise InputError(f"there is no balancing method {method!r}: choose one of {', '.join(METHODS)}")


def check_balance(recipe: Recipe) -> None:
    """Refuse a method that does not exist, or that makes no sense for the model."""
    check_method(recipe.balance)
    inputs = frontend_of(recipe).shapes
    check_suits(recipe.balance, recipe.name, inputs, len(recipe.classes), network=recipe.network)


def check_suits(method: str, model: str, inputs: Collection[str], class_count: int, *, network: bool) -> None:
    """`inputs` are the names of the front end's. This loads no method."""
    if method == "dtw-smote" and "beat" not in inputs:
        reason = "it warps a beat of one channel, and this model has none. Use smote"
    elif method.startswith("rr-rules") and "rr" not in inputs:
        reason = "it makes RR sequences, which only a CLSM reads. Add --clsm, or use smote"
    elif method.startswith("translate") and not network:
        reason = "it follows a network's gradient, and this model has none. Use smote"
    elif method == "translate-rr" and class_count > _HINT_BITS:
        reason = f"its labels allow for {_HINT_BITS} classes at most. Use translate"
    else:
        return
    raise InputError(f"{method} does not suit {model}: {reason}")


def balance_beats(train: BeatSet, recipe: Recipe, seed: int) -> tuple[BeatSet, np.ndarray]:
    """The beats to fit, and each class's weight in the loss."""
    if recipe.balance in OVERSAMPLERS:
        if recipe.cap_before_oversampling:
            train = capped(train, np.ones(len(recipe.classes)), recipe.class_cap, seed)[0]
        module, function = OVERSAMPLERS[recipe.balance].split(":")
        train = getattr(import_module(module, __name__), function)(train, recipe, seed)
    on_top = recipe.balance in OVERSAMPLERS and recipe.weighted_after_oversampling
    exponent = recipe.weight_exponent if recipe.balance == "weighted" or on_top else 0.0
    weights = class_weights(train.label, len(recipe.classes), exponent)
    # A network draws afresh for each epoch.
    return (train, weights) if recipe.network else capped(train, weights, recipe.class_cap, seed)
