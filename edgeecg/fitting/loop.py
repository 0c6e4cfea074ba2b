"""The training loop: seeded epochs, a checkpoint after each, and early stopping on validation macro F1."""

import math
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.base.backend import keras, tf
from edgeecg.base.beats import BeatSet
from edgeecg.base.recipe import Recipe
from edgeecg.errors import InputError
from edgeecg.fitting.batches import Batches
from edgeecg.fitting.checkpoint import Checkpoint, restore_checkpoint
from edgeecg.fitting.losses import flagged_loss
from edgeecg.fitting.predicting import predictor, score_beats, steady_macro_f1
from edgeecg.fitting.progress import clock, progress_bar, say, working

# Steps run inside TensorFlow between two visits to Python. For a small network the visit is the dearer.
STEPS_PER_EXECUTION = 50
_WARM_UP_FRACTION = 0.03


def fit(
    model: Any,
    recipe: Recipe,
    train: BeatSet,
    validation: BeatSet,
    class_weights: np.ndarray,
    *,
    seed: int,
    checkpoint: Path | None = None,
    callbacks: Sequence[Any] = (),
    first_eligible: int = 1,
    steps_per_execution: int = STEPS_PER_EXECUTION,
) -> Checkpoint:
    """Train `model`, and leave it with the weights of its best epoch from `first_eligible` on.

    If the file `checkpoint` exists, training carries on from it.
    """
    batches = Batches(model, train, class_weights, recipe.batch_size, recipe.class_cap, recipe.least_steps)
    # Keras cannot run several steps at once on mirrored devices.
    at_once = 1 if tf.distribute.has_strategy() else min(steps_per_execution, batches.steps)
    loss = "sparse_categorical_crossentropy" if train.hints is None else flagged_loss(len(recipe.classes))
    _compile(model, recipe, loss, batches.steps, at_once)
    state = restore_checkpoint(checkpoint, model) if checkpoint and checkpoint.exists() else Checkpoint()
    if state.history:
        say(f"Resuming after epoch {len(state.history)}")
    predict = predictor(model)
    bar = progress_bar()
    task = bar.add_task("Training", total=recipe.epochs, completed=len(state.history))
    with bar, working(lambda: f"Training: {bar.tasks[0].percentage:.0f}%"):
        advance = keras.callbacks.LambdaCallback(
            on_train_batch_end=lambda step, logs: bar.update(
                task, completed=len(state.history) + min(1, (step + 1) / batches.steps)
            )
        )
        for epoch in range(len(state.history) + 1, recipe.epochs + 1):
            if state.best_epoch and epoch - state.best_epoch > recipe.patience:
                say(f"Stopping early: no better in {recipe.patience} epochs")
                break
            started = time.perf_counter()
            logs = model.fit(
                batches.epoch(seed, epoch),
                initial_epoch=epoch - 1,
                epochs=epoch,
                callbacks=[advance, *callbacks],
                shuffle=False,
                verbose=0,
            )
            entry = _measure(epoch, logs.history["loss"][-1], validation, predict(validation.inputs), recipe)
            state.history.append(entry | {"seconds": time.perf_counter() - started})
            best = state.history[state.best_epoch - 1]["validation_macro_f1"] if state.best_epoch else 0
            if recipe.keep_last or (epoch >= first_eligible and entry["validation_macro_f1"] >= best):
                state.best_epoch, state.best_weights = epoch, model.get_weights()
            if checkpoint:
                state.save(checkpoint, model)
            _report(state, recipe.epochs)
    model.set_weights(state.best_weights)
    return state


def _compile(model: Any, recipe: Recipe, loss: Any, steps_per_epoch: int, steps_per_execution: int) -> None:
    steps = steps_per_epoch * recipe.epochs
    warm_up = int(_WARM_UP_FRACTION * steps)
    rate = keras.optimizers.schedules.CosineDecay(
        0.1 * recipe.learning_rate if warm_up else recipe.learning_rate,
        steps - warm_up,
        warmup_target=recipe.learning_rate,
        warmup_steps=warm_up,
    )
    optimizer = keras.optimizers.Adam(rate, weight_decay=recipe.weight_decay or None)
    optimizer.exclude_from_weight_decay(var_names=["bias", "beta", "gamma"])
    model.compile(
        optimizer,
        loss,
        steps_per_execution=steps_per_execution,
        jit_compile=False,
    )
    model.optimizer.build(model.trainable_variables)


def _measure(
    epoch: int, loss: float, validation: BeatSet, probabilities: np.ndarray, recipe: Recipe
) -> dict[str, float]:
    if not math.isfinite(loss):
        raise InputError(
            f"the loss became {loss} in epoch {epoch}: try another --seed, or no --mixed-precision"
        )
    metrics = score_beats(validation, probabilities, recipe.classes)
    of_true_class = probabilities[np.arange(len(validation)), validation.label]
    return {
        "epoch": epoch,
        "loss": loss,
        "validation_loss": float(-np.log(np.maximum(of_true_class, 1e-7)).mean()),
        "validation_accuracy": metrics.accuracy or 0.0,
        "validation_macro_f1": steady_macro_f1(metrics),
    }


def _report(state: Checkpoint, epochs: int) -> None:
    entry, done = state.history[-1], len(state.history)
    mark = "*" if state.best_epoch == done else " "
    say(
        f"Epoch {done:{len(str(epochs))}}/{epochs}  loss {entry['loss']:.4f}  "
        f"validation macro F1 {entry['validation_macro_f1']:5.1f}{mark} "
        f"{clock(entry['seconds'])}, {clock(entry['seconds'] * (epochs - done))} left"
    )
