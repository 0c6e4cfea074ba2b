"""Fitting the rhythm network, and scoring it on beats whose rhythm is known."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.base.backend import keras
from edgeecg.base.beats import BeatSet
from edgeecg.fitting.checkpoint import Checkpoint, restore_checkpoint
from edgeecg.fitting.progress import clock, say, working
from edgeecg.rhythms.network_inputs import Quantisation
from edgeecg.rhythms.network_outputs import RHYTHMS
from edgeecg.scoring.metrics import ClassMetrics, class_metrics
from edgeecg.training.rhythm.batches import RunBatches, RunReader, allowed_loss, recordings

LEARNING_RATE, WEIGHT_DECAY = 4e-3, 0.03
_WARM_UP_FRACTION = 0.03
_STEPS_PER_EXECUTION = 10  # few, since a pruning mask can change only between executions
_SCORED_AT_ONCE = 4096

#: From the int8 inputs of some beats in a row, at the default Quantisation, to the probabilities of all that
#: have a full context.
Predict = Callable[[dict[str, np.ndarray]], np.ndarray]


def fit_rhythms(
    network: Any,
    train: Sequence[BeatSet],
    validation: Sequence[BeatSet],
    *,
    epochs: int,
    learning_rate: float = LEARNING_RATE,
    seed: int = 0,
    checkpoint: Path | None = None,
    callbacks: Sequence[Any] = (),
) -> Checkpoint:
    """Train `network` for all its epochs. If the file `checkpoint` exists, training carries on from it."""
    reader = RunReader(network)
    batches = RunBatches(train, reader.context)
    steps, warm_up = batches.steps * epochs, int(_WARM_UP_FRACTION * batches.steps * epochs)
    rate = keras.optimizers.schedules.CosineDecay(
        0.1 * learning_rate, steps - warm_up, warmup_target=learning_rate, warmup_steps=max(warm_up, 1)
    )
    optimizer = keras.optimizers.Adam(rate, weight_decay=WEIGHT_DECAY, global_clipnorm=2.0)
    optimizer.exclude_from_weight_decay(var_names=["bias"])
    at_once = min(_STEPS_PER_EXECUTION, batches.steps)
    reader.compile(optimizer, allowed_loss, steps_per_execution=at_once, jit_compile=False)
    optimizer.build(reader.trainable_variables)
    state = restore_checkpoint(checkpoint, reader) if checkpoint and checkpoint.exists() else Checkpoint()
    with working(lambda: f"Training: {int(optimizer.iterations) / steps:.0%}"):
        for epoch in range(len(state.history) + 1, epochs + 1):
            started = time.perf_counter()
            logs = reader.fit(
                batches.epoch(seed, epoch),
                initial_epoch=epoch - 1,
                epochs=epoch,
                callbacks=list(callbacks),
                shuffle=False,
                verbose=0,
            )
            loss, seconds = logs.history["loss"][-1], time.perf_counter() - started
            macro_f1 = score_rhythms(keras_predictor(network), reader.context, validation).macro_f1 or 0.0
            state.history.append(
                {"epoch": epoch, "loss": loss, "validation_macro_f1": macro_f1, "seconds": seconds}
            )
            state.best_epoch = epoch
            if checkpoint:
                state.save(checkpoint, reader)
            say(
                f"Epoch {epoch:{len(str(epochs))}}/{epochs}  loss {loss:.4f}  "
                f"validation macro F1 {macro_f1:5.1f}  "
                f"{clock(seconds)}, {clock(seconds * (epochs - epoch))} left"
            )
    return state


def as_values(levels: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Beats in a row, as the Keras network takes them."""
    factor = np.float32(Quantisation().wave_factor)
    return {"wave": levels["wave"][None] / factor, "timing": levels["timing"][None, :, None] / factor}


def keras_predictor(network: Any) -> Predict:
    return lambda levels: network(as_values(levels)).numpy()[0, :, 0]


def probabilities_of(predict: Predict, context: int, beats: BeatSet) -> np.ndarray:
    """A row for each beat. Each recording's first beat stands in for those before it, as on a device."""
    lead = context - 1
    spans = [np.arange(first - lead, stop) - first for first, stop in recordings(beats)]
    rows = np.concatenate(
        [np.maximum(span, 0) + first for span, (first, _) in zip(spans, recordings(beats), strict=True)]
    )
    outputs = [
        predict(
            {name: values[rows[at : at + lead + _SCORED_AT_ONCE]] for name, values in beats.inputs.items()}
        )
        for at in range(0, len(rows) - lead, _SCORED_AT_ONCE)
    ]
    return np.concatenate(outputs)[np.concatenate(spans)[lead:] >= 0]


def score_rhythms(predict: Predict, context: int, parts: Sequence[BeatSet]) -> ClassMetrics:
    """Of the beats that may be in one rhythm alone."""
    true, named = [np.zeros(0, int)], [np.zeros(0, int)]
    for beats in filter(len, parts):
        known = np.isin(beats.label, 1 << np.arange(len(RHYTHMS)))
        true.append(np.log2(beats.label[known].astype(float)).astype(int))
        named.append(probabilities_of(predict, context, beats)[known].argmax(axis=1))
    return class_metrics(np.concatenate(true), np.concatenate(named), RHYTHMS)
