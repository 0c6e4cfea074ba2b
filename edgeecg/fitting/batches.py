"""Feeding beats to Keras: shuffled afresh each epoch, gathered a batch at a time inside TensorFlow."""

from typing import Any

import numpy as np

from edgeecg.base.backend import tf
from edgeecg.base.beats import BeatSet
from edgeecg.fitting.predicting import arrange


class Batches:
    """Epochs of (inputs, label or targets, loss weight). An epoch depends on its seed and number alone."""

    def __init__(
        self, model: Any, beats: BeatSet, class_weights: np.ndarray, batch_size: int, class_cap: int | None
    ) -> None:
        self._rows = beats.rows_by_class()
        counts = np.bincount(beats.label, minlength=len(class_weights))
        drawn = np.minimum(counts, class_cap or len(beats))
        self._drawn = drawn[counts > 0]
        # A capped class is weighted up by as much as it was thinned, so the expected loss stays the same.
        weights = class_weights * counts / np.maximum(drawn, 1)
        weights = weights / np.average(weights, weights=drawn)
        self._batch_size = min(batch_size, int(drawn.sum()))
        self.steps = int(drawn.sum()) // self._batch_size

        with tf.device("CPU"):
            inputs = {each.name: tf.constant(beats.inputs[each.name]) for each in model.inputs}
            columns = (
                arrange(model, inputs),
                tf.constant(beats.label if beats.hints is None else beats.targets(len(class_weights))),
                tf.constant(weights[beats.label], "float32"),
            )
        self._gather = tf.function(
            lambda rows: tf.nest.map_structure(lambda column: tf.gather(column, rows), columns),
            autograph=False,
        )

    def epoch(self, seed: int, number: int) -> Any:
        rng = np.random.default_rng([seed, number])
        drawn = [rng.permutation(rows)[:count] for rows, count in zip(self._rows, self._drawn, strict=True)]
        order = rng.permutation(np.concatenate(drawn))[: self.steps * self._batch_size]
        return tf.data.Dataset.from_tensor_slices(order.reshape(self.steps, -1)).map(self._gather).prefetch(4)
