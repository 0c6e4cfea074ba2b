"""Running a Keras network on many beats, and scoring what it says."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from edgeecg.base.backend import tf
from edgeecg.base.beats import BeatSet
from edgeecg.frontends.base import Inputs
from edgeecg.scoring.metrics import ClassMetrics, class_metrics

Predict = Callable[[Inputs], np.ndarray]

#: With fewer beats than this, a single one moves a class's F1 by several points.
LEAST_SUPPORT = 30
_BATCH = 512


def input_specs(model: Any, batch: int | None = None) -> dict[str, Any]:
    """The network's inputs by name, for this many beats or for any number."""
    return {each.name: tf.TensorSpec((batch, *each.shape[1:]), name=each.name) for each in model.inputs}


def arrange(model: Any, inputs: dict[str, Any]) -> Any:
    """Named inputs in the structure that the network was built with: a dict, a list or one tensor."""
    return tf.nest.map_structure(lambda each: inputs[each.name], model.input)


def predictor(model: Any) -> Predict:
    """A function from inputs to probabilities. It is traced once, and follows the weights as they change."""
    specs = input_specs(model)
    forward = tf.function(
        lambda inputs: tf.cast(model(arrange(model, inputs), training=False), tf.float32), autograph=False
    ).get_concrete_function(specs)

    def predict(inputs: Inputs) -> np.ndarray:
        count = len(next(iter(inputs.values())))
        out = np.empty((count, model.output.shape[-1]), np.float32)
        for first in range(0, count, _BATCH):
            rows = slice(first, first + _BATCH)
            out[rows] = forward({name: tf.constant(inputs[name][rows], tf.float32) for name in specs})
        return out

    return predict


def score_beats(beats: BeatSet, probabilities: np.ndarray, classes: Sequence[str]) -> ClassMetrics:
    """How well the likeliest classes match the labels."""
    return class_metrics(beats.label, probabilities[:, : len(classes)].argmax(axis=1), classes)


def steady_classes(metrics: ClassMetrics) -> list[str]:
    """The classes with enough beats to judge by. If fewer than two have, all that occur."""
    enough = [name for name in metrics.classes if metrics.support(name) >= LEAST_SUPPORT]
    return enough if len(enough) > 1 else [name for name in metrics.classes if metrics.support(name)]


def steady_macro_f1(metrics: ClassMetrics) -> float:
    """The mean F1 of the `steady_classes`, in percent."""
    return float(np.mean([metrics[name].f1 or 0.0 for name in steady_classes(metrics)]))
