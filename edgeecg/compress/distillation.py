"""Knowledge distillation (Hinton et al. 2015): a smaller network learns to give the original's outputs.

No label is used, so it follows whatever the original learned, flags included. The temperature is 1, which
keeps the confidences too. Dropout and input noise are off, since teacher and student must see the same beat.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edgeecg.base.backend import keras
from edgeecg.base.beats import BeatSet, join
from edgeecg.base.recipe import Recipe
from edgeecg.fitting.fine_tune import fine_tune_step
from edgeecg.fitting.predicting import Predict, predictor
from edgeecg.fitting.progress import say, track, working
from edgeecg.frontends.base import Inputs
from edgeecg.training.wearer.beats import SYNTHETIC_PATIENTS, synthetic_patient_beats

_MOST_BEATS, _LEAST_OF_A_CLASS = 300_000, 40_000
#: Of each batch. Synthetic patients hold the student to the teacher on people unlike those of the run.
_SYNTHETIC_SHARE = 0.25
_LEARNING_RATE, _PERTURBED_LEARNING_RATE = 2e-3, 4e-3
#: Steps in an epoch and beats in a step. A large network gets fewer, or it would take many minutes.
_SMALL_EPOCH, _LARGE_EPOCH, _LARGE_WEIGHTS = (1000, 512), (400, 64), 40_000
_STEPS_PER_CALLBACK = 10
# Chosen on validation patients, where they halved the labels on which a narrowed `tiny` left its teacher.
_MIXUP_SHARE, _FEATURE_NOISE = 0.7, 0.3


@dataclass(frozen=True)
class Distillation:
    """Beats and the teacher's outputs for them. It stands in wherever a `Tuning` does."""

    inputs: Inputs
    wanted: np.ndarray
    chance: np.ndarray
    """Of each beat to be drawn."""
    classes: int
    epochs: int
    seed: int
    teacher: Predict | None = None
    """One that is quick enough to ask at every step, and reads the default front end's inputs."""

    def run(self, model: Any, callbacks: Sequence[Any] = (), first_eligible: int = 1) -> None:
        """Train in place. The last epoch is kept, whatever `first_eligible` is."""
        steps, batch = _LARGE_EPOCH if model.count_params() > _LARGE_WEIGHTS else _SMALL_EPOCH
        steps = min(steps, max(100, 10 * len(self.wanted) // batch))
        rate = _PERTURBED_LEARNING_RATE if self.teacher else _LEARNING_RATE
        step = fine_tune_step(model, self.classes, rate, steps * self.epochs)
        listeners, rng = (
            keras.callbacks.CallbackList([*callbacks], steps=steps),
            np.random.default_rng(self.seed),
        )
        names, weights = [each.name for each in model.inputs], np.full(batch, 1 / batch, np.float32)
        for epoch in track(range(self.epochs), "Distilling"):
            listeners.on_epoch_begin(epoch)
            loss = 0.0
            for number, rows in enumerate(rng.choice(len(self.wanted), (steps, batch), p=self.chance)):
                if number % _STEPS_PER_CALLBACK == 0:
                    listeners.on_train_batch_begin(number)
                inputs = {name: self.inputs[name][rows] for name in names}
                if self.teacher:
                    inputs = _perturbed(inputs, rng)
                loss += step(inputs, self.teacher(inputs) if self.teacher else self.wanted[rows], weights)
            listeners.on_epoch_end(epoch)
            say(f"Epoch {epoch + 1}/{self.epochs}  loss {loss / steps:.4f}")


def distillation_from(teacher: Any, recipe: Recipe, train: BeatSet, epochs: int, seed: int) -> Distillation:
    """Over a run's training beats, and those of synthetic patients as the recipe's front end sees them."""
    with working("Running the original on its training beats"):
        beats = train.subset(_MOST_BEATS, seed, floor=_LEAST_OF_A_CLASS)
        # A run that was tuned from another has the synthetic patients among its beats already.
        if not (beats.record == SYNTHETIC_PATIENTS).any():
            beats = join([replace(part, hints=None) for part in (beats, synthetic_patient_beats(recipe))])
        inputs = beats.inputs
        wanted = predictor(teacher)(inputs)
    classes = len(recipe.classes)
    labels, synthetic, chance = (
        wanted[:, :classes].argmax(axis=1),
        beats.record == SYNTHETIC_PATIENTS,
        np.empty(len(beats)),
    )
    for among, share in ((~synthetic, 1 - _SYNTHETIC_SHARE), (synthetic, _SYNTHETIC_SHARE)):
        chance[among] = share * _favouring_rare(labels[among])
    return Distillation(inputs, wanted, chance / chance.sum(), classes, epochs, seed)


def _perturbed(inputs: Inputs, rng: np.random.Generator) -> Inputs:
    """Mixup and noise, which show what the teacher says between and around the training beats."""
    count = len(inputs["features"])
    blend = (rng.uniform(0, 0.5, count) * (rng.random(count) < _MIXUP_SHARE)).astype(np.float32)
    mixed = {name: each + (blend * (np.roll(each, 1, axis=0) - each).T).T for name, each in inputs.items()}
    noisy = rng.random(count) < 0.5
    mixed["features"][noisy] += _FEATURE_NOISE * rng.standard_normal(
        mixed["features"][noisy].shape, np.float32
    )
    return mixed


def _favouring_rare(labels: np.ndarray) -> np.ndarray:
    """Each beat has its own target, so drawing rare classes more often does not bias the student."""
    chance = np.bincount(labels)[labels] ** -0.5
    return chance / chance.sum()
