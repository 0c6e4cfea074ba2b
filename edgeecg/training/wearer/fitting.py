"""Tuning a trained network to a wearer's labels, while it is held to what it said of everyone else."""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from edgeecg.base.beats import SYNTHETIC, UNKNOWN, BeatSet
from edgeecg.base.recipe import Recipe
from edgeecg.errors import InputError
from edgeecg.fitting.fine_tune import fine_tune_step
from edgeecg.fitting.predicting import predictor
from edgeecg.fitting.progress import say, track
from edgeecg.runtime.metadata import NOISE_FLAG
from edgeecg.training.wearer.beats import ALTERED, GUESSED, REARRANGED, SYNTHETIC_PATIENTS

# Beats of each kind in a batch, and their weight together. Chosen on training-side patients.
_LABELLED = (48, 0.5)
_MADE = {(ALTERED,): (48, 0.5), (REARRANGED, GUESSED): (48, 0.5), (SYNTHETIC_PATIENTS,): (128, 4.0)}
_LEAST_STEPS = 30  # in an epoch


def fit_to_wearer(model: Any, recipe: Recipe, train: BeatSet, seed: int) -> dict[str, Any]:
    """Tune `model` in place. Returns what a run keeps of how that went."""
    classes, real = len(recipe.classes), train.sample != SYNTHETIC
    before, first_weights = predictor(model)(train.inputs), model.get_weights()
    wanted = _wanted(train, before, recipe)
    wrong = before[:, :classes].argmax(axis=1) != wanted[:, :classes].argmax(axis=1)
    wrong |= ((before[:, classes:] > 0.5) != (wanted[:, classes:] > 0.5)).any(axis=1)
    corrections = int(np.sum(wrong & real))
    history: list[dict[str, float]] = []
    if corrections:
        steps = max(_LEAST_STEPS, math.ceil(real.sum() / (2 * _LABELLED[0])))
        step = fine_tune_step(model, classes, recipe.learning_rate, steps * recipe.epochs)
        batches = _batches(train, np.random.default_rng(seed))
        for epoch in track(range(1, recipe.epochs + 1), "Tuning"):
            started, loss = time.perf_counter(), 0.0
            for _, (rows, weights) in zip(range(steps), batches, strict=False):
                loss += step(train.take(rows).inputs, wanted[rows], weights) / steps
            if not math.isfinite(loss):
                raise InputError(f"the loss became {loss} in epoch {epoch}: try another --seed")
            history.append({"epoch": epoch, "loss": loss, "seconds": time.perf_counter() - started})
            say(f"Epoch {epoch}/{recipe.epochs}  loss {loss:.4f}")
        # One or two corrections are thin evidence, so the weights go only part of the way.
        share = corrections / (corrections + 1)
        pairs = zip(first_weights, model.get_weights(), strict=True)
        model.set_weights([first + share * (tuned - first) for first, tuned in pairs])
    return {"best_epoch": len(history), "history": history, "corrections": corrections}


def _wanted(train: BeatSet, before: np.ndarray, recipe: Recipe) -> np.ndarray:
    """The outputs to aim for. Whatever no label speaks of stays as it was `before`, the AF flag included."""
    classes, wanted = len(recipe.classes), before.copy()
    labelled = ~np.isin(train.record, (GUESSED, SYNTHETIC_PATIENTS))
    targets = train.targets(classes)
    allowed = (targets[:, :classes] * (before[:, :classes] + 1e-6))[labelled]
    wanted[labelled, :classes] = allowed / allowed.sum(axis=1, keepdims=True)
    if NOISE_FLAG in recipe.flags and train.hints is not None:
        column = classes + recipe.flags.index(NOISE_FLAG)
        known = labelled & (targets[:, column] != UNKNOWN)
        wanted[known, column] = targets[known, column]
    return wanted


def _batches(train: BeatSet, rng: np.random.Generator) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Rows and their weights, without end. A rare class is drawn more often, and weighs less to match."""
    kinds = [(train.sample != SYNTHETIC, *_LABELLED)]
    kinds += [(np.isin(train.record, records), *share) for records, share in _MADE.items()]
    pools = []
    for among, count, weight in kinds:
        if len(rows := np.flatnonzero(among)):
            labels = train.label[rows]
            chance = (np.bincount(labels)[labels] / len(rows) + 0.01) ** -0.5
            chance /= chance.sum()
            pools.append((rows, np.cumsum(chance)[:-1], weight / (count * len(rows) * chance), count))
    while True:
        parts = []
        for rows, bounds, weights, count in pools:
            drawn = np.searchsorted(bounds, rng.random(count))
            parts.append((rows[drawn], weights[drawn].astype(np.float32)))
        yield np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
