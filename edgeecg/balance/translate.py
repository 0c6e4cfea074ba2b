"""Major-to-minor translation (Zubair et al., algorithm 1): move majority beats until they pass for rare ones.

Differences from the paper:
- The beats are made once before training, not for every batch.
- It gives no step, step count, noise or threshold, so these are ours. A step has a fixed length, in each
  input's own spread, and no input leaves the range that it has in training.
- A class gets as many seeds as it lacks beats, and at most the majority's effective number (equation 2).

`translate` takes the beats nearest to a class of all, and moves every input alike, so RR hardly moves and a
made S beat comes on time. `translate-rr` takes the nearest of each random batch, as the paper does, and moves
RR further. Its beats teach only that they are not of the majority: S against V is learned from real ones.
"""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from edgeecg.balance.oversampling import made_beats, shortfalls
from edgeecg.base.backend import keras, tf
from edgeecg.base.beats import UNKNOWN, BeatSet, join
from edgeecg.base.recipe import Recipe, build_model
from edgeecg.fitting.loop import fit
from edgeecg.fitting.predicting import arrange, predictor
from edgeecg.fitting.progress import say
from edgeecg.frontends.base import Inputs

THRESHOLD = 0.9
_STEPS, _STEP_LENGTH, _NOISE = 6, 0.06, 0.01
# An S beat comes about two spreads early, whereas a wave that moves so far is no beat any more.
_RR_STEP_LENGTH = 0.3
_SEED_BATCH = 128
_BASE_EPOCHS, _BASE_CHECK_BEATS, _BATCH = 3, 2000, 256


def translate(train: BeatSet, recipe: Recipe, seed: int) -> BeatSet:
    """Train a base network on the beats as they are, and add the translations that it accepts."""
    return join([train, *translations(_base_network(train, recipe, seed), train, recipe.oversample, seed)])


def translate_with_rhythm(train: BeatSet, recipe: Recipe, seed: int) -> BeatSet:
    """`translate` with longer steps in RR, and with labels that allow any rare class."""
    made = translations(_base_network(train, recipe, seed), train, recipe.oversample, seed, rhythm=True)
    rare = sum(1 << index for index in shortfalls(train.label, 1.0))
    hints = np.array([rare, *[UNKNOWN] * len(recipe.flags)], np.int8)
    return join([train, *(replace(part, hints=np.tile(hints, (len(part), 1))) for part in made)])


def _base_network(train: BeatSet, recipe: Recipe, seed: int) -> Any:
    say("Training the base network for translation")
    keras.utils.set_random_seed(seed)
    # It judges the made beats, so it must lean to no class.
    even = {"s_odds": 1.0} if "s_odds" in inspect.signature(recipe.build).parameters else {}
    base = build_model(recipe, **even)
    brief, unweighted = replace(recipe, epochs=min(recipe.epochs, _BASE_EPOCHS)), np.ones(len(recipe.classes))
    fit(base, brief, train, train.subset(_BASE_CHECK_BEATS, seed), unweighted, seed=seed)
    return base


def translations(
    base: Any, train: BeatSet, fraction: float, seed: int, *, rhythm: bool = False
) -> list[BeatSet]:
    """For each rare class, the majority beats nearest to it, moved until `base` is sure of the class."""
    rng, predict = np.random.default_rng(seed), predictor(base)
    parent = int(np.bincount(train.label).argmax())
    majority, move = train.take(train.label == parent), _mover(base, train, rhythm)
    before = predict(majority.inputs)
    beta = 1 - 1 / len(train)
    effective = int((1 - beta ** len(majority)) / (1 - beta))
    made = []
    for target, lacking in shortfalls(train.label, fraction).items():
        distance = _rank_in_batch(before[:, target], rng) if rhythm else -before[:, target]
        nearest = np.argsort(distance, kind="stable")[: min(lacking, effective)]
        for rows in np.array_split(nearest, -(-len(nearest) // _BATCH)):
            moved = move(majority.take(rows).inputs, before[rows, parent], target, rng)
            accepted = predict(moved)[:, target] >= THRESHOLD
            made.append(made_beats(moved, np.full(len(rows), target)).take(accepted))
    return made


def _rank_in_batch(nearness: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """0 for the nearest beat of each random batch, and so on. The nearest of all come from a few patients."""
    order, rank = rng.permutation(len(nearness)), np.empty(len(nearness), np.int64)
    for rows in np.array_split(order, -(-len(order) // _SEED_BATCH)):
        rank[rows[np.argsort(-nearness[rows], kind="stable")]] = np.arange(len(rows))
    return rank


def _mover(base: Any, train: BeatSet, rhythm: bool) -> Callable[..., Inputs]:
    spans = {name: (values.std(), values.min(), values.max()) for name, values in train.inputs.items()}

    @tf.function(autograph=False, reduce_retracing=True)
    def gradients(inputs: Any, as_parent: Any, target: Any) -> Any:
        with tf.GradientTape() as tape:
            tape.watch(inputs)
            as_target = tf.gather(base(arrange(base, inputs), training=False), target, axis=1)
            # Line 12: cross-entropy less the translation loss, whose margin m has no gradient.
            loss = -tf.math.log(as_target + 1e-30) - tf.square(as_parent - as_target)
        return tape.gradient(loss, inputs, unconnected_gradients="zero")

    def move(seeds: Inputs, as_parent: np.ndarray, target: int, rng: np.random.Generator) -> Inputs:
        moved = {
            name: values + _NOISE * spans[name][0] * rng.standard_normal(values.shape, np.float32)
            for name, values in seeds.items()
        }
        for _ in range(_STEPS):
            for name, gradient in gradients(moved, as_parent, tf.constant(target)).items():
                (spread, low, high), slope = spans[name], gradient.numpy().astype(np.float64)
                size = np.sqrt(np.mean(slope**2, axis=tuple(range(1, slope.ndim)), keepdims=True))
                length = _RR_STEP_LENGTH if rhythm and slope[0].size == 1 else _STEP_LENGTH
                step = length * spread * slope / np.maximum(size, 1e-30)
                moved[name] = np.clip(moved[name] - step, low, high).astype(np.float32)
        return moved

    return move
