"""What the oversamplers share."""

import hashlib
import math
from collections.abc import Callable
from functools import wraps

import numpy as np

from edgeecg.base.beats import SYNTHETIC, BeatSet
from edgeecg.base.cache import cached, code_version
from edgeecg.base.recipe import Recipe
from edgeecg.frontends.base import Inputs

Oversampler = Callable[[BeatSet, Recipe, int], BeatSet]

NEIGHBOURS = 5


def shortfalls(label: np.ndarray, fraction: float, least: int = 1) -> dict[int, int]:
    """What each class of at least `least` beats lacks to reach `fraction` of the largest."""
    counts = np.bincount(label)
    target = math.ceil(fraction * counts.max())
    return {index: target - int(count) for index, count in enumerate(counts) if least <= count < target}


def smote_totals(label: np.ndarray, fraction: float) -> dict[int, int]:
    """imbalanced-learn's `sampling_strategy`, for the rare classes that have enough beats for neighbours."""
    lacking = shortfalls(label, fraction, least=NEIGHBOURS + 1)
    return {index: count + int(np.sum(label == index)) for index, count in lacking.items()}


def made_beats(inputs: Inputs, label: np.ndarray) -> BeatSet:
    """Beats that belong to no record."""
    inputs = {name: values.astype(np.float32) for name, values in inputs.items()}
    return BeatSet(inputs, label.astype(np.int32), np.full(len(label), ""), np.full(len(label), SYNTHETIC))


def remembered(oversampler: Oversampler) -> Oversampler:
    """Keep the result with the prepared beats, since a neighbour search can take longer than the training."""

    @wraps(oversampler)
    def oversample(train: BeatSet, recipe: Recipe, seed: int) -> BeatSet:
        digest = hashlib.sha256(code_version([oversampler.__module__]).encode())
        for values in (*train.inputs.values(), train.label, train.record, train.sample, train.hints_for(0)):
            digest.update(np.ascontiguousarray(values).data)
        settings = {"balance": [oversampler.__name__, recipe.oversample, seed, recipe.frontend, len(train)]}
        return cached(settings, digest.hexdigest(), lambda: oversampler(train, recipe, seed))

    return oversample
