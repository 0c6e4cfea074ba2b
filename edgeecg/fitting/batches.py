"""Feeding beats to Keras: shuffled afresh each epoch, and gathered a batch at a time."""

from typing import Any

import numpy as np

from edgeecg.base.backend import tf
from edgeecg.base.beats import BeatSet
from edgeecg.fitting.capping import under_cap
from edgeecg.fitting.predicting import arrange

_SMALLEST_BATCH = 32


def prefetched(batches: Any) -> Any:
    """A dataset that makes its next few batches ahead of their use."""
    options = tf.data.Options()
    # The tuner naps ever longer, and an epoch's end can wait for it: nearly as long again as the epoch took.
    options.autotune.enabled = False
    return batches.prefetch(4).with_options(options)


class Batches:
    """Epochs of (inputs, label or targets, loss weight). An epoch depends on its seed and number alone."""

    def __init__(
        self,
        model: Any,
        beats: BeatSet,
        class_weights: np.ndarray,
        batch_size: int,
        class_cap: int | None,
        least_steps: int = 1,
    ) -> None:
        self._rows = beats.rows_by_class()
        counts = np.bincount(beats.label, minlength=len(class_weights))
        drawn, weights = under_cap(counts, class_weights, class_cap)
        self._drawn = drawn[counts > 0]
        weights = weights / np.average(weights, weights=drawn)
        total = int(drawn.sum())
        self._batch_size = min(batch_size, total, max(total // least_steps, _SMALLEST_BATCH))
        self.steps = max(total // self._batch_size, least_steps)

        self._columns = (
            arrange(model, {each.name: beats.inputs[each.name] for each in model.inputs}),
            beats.label if beats.hints is None else beats.targets(len(class_weights)),
            weights[beats.label].astype(np.float32),
        )

    def epoch(self, seed: int, number: int) -> Any:
        rng = np.random.default_rng([seed, number])
        drawn = [rng.permutation(rows)[:count] for rows, count in zip(self._rows, self._drawn, strict=True)]
        order = np.resize(rng.permutation(np.concatenate(drawn)), self.steps * self._batch_size)
        gather = tf.autograph.experimental.do_not_convert(lambda rows: self._gather(rows))
        return prefetched(tf.data.Dataset.from_tensor_slices(order.reshape(self.steps, -1)).map(gather))

    def _gather(self, rows: Any) -> Any:
        # By NumPy, because TensorFlow would first copy the beats, which may be gigabytes.
        columns = tf.nest.flatten(self._columns)
        taken = tf.numpy_function(
            lambda rows: [column[rows] for column in columns],
            [rows],
            [column.dtype for column in columns],
            stateful=False,
        )
        for batch, column in zip(taken, columns, strict=True):
            batch.set_shape((self._batch_size, *column.shape[1:]))
        return tf.nest.pack_sequence_as(self._columns, taken)
