"""Ways to keep rare classes from being drowned out. They are given the training beats and nothing else."""

from importlib import import_module

import numpy as np

from edgeecg.balance.weighted import capped, class_weights
from edgeecg.base.beats import BeatSet
from edgeecg.base.recipe import Recipe, frontend_of
from edgeecg.errors import InputError

#: Name -> "module:function". The function is `(train, recipe, seed) -> BeatSet`, with made beats last.
#: Its module's `objection(recipe, shapes)`, if it has one, says why it does not suit a model.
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


def check_method(method: str) -> None:
    if method not in METHODS:
        raise InputError(f"there is no balancing method {method!r}: choose one of {', '.join(METHODS)}")


def check_balance(recipe: Recipe) -> None:
    """Refuse a method that does not exist, or that makes no sense for the model."""
    check_method(recipe.balance)
    if recipe.balance in OVERSAMPLERS:
        module = import_module(OVERSAMPLERS[recipe.balance].split(":")[0], __name__)
        if hasattr(module, "objection") and (reason := module.objection(recipe, frontend_of(recipe).shapes)):
            raise InputError(f"{recipe.balance} does not suit {recipe.name}: {reason}")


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
