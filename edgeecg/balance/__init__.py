"""Ways to keep rare classes from being drowned out. They are given the training beats and nothing else."""

import numpy as np

from edgeecg.balance.weighted import class_weights
from edgeecg.errors import InputError
from edgeecg.training.beats import BeatSet
from edgeecg.training.recipe import Recipe

METHODS = ("none", "weighted")


def check_balance(recipe: Recipe) -> None:
    """Refuse a method that does not exist."""
    if recipe.balance not in METHODS:
        raise InputError(
            f"there is no balancing method {recipe.balance!r}: choose one of {', '.join(METHODS)}"
        )


def balance_beats(train: BeatSet, recipe: Recipe, seed: int) -> tuple[BeatSet, np.ndarray]:
    """The beats to fit, and each class's weight in the loss."""
    exponent = recipe.weight_exponent if recipe.balance == "weighted" else 0.0
    return train, class_weights(train.label, len(recipe.classes), exponent)
