"""Feeding runs of beats to the rhythm network, so that each beat's own layers are computed once."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from edgeecg.base.backend import keras, tf
from edgeecg.base.beats import BeatSet
from edgeecg.fitting.batches import prefetched
from edgeecg.models.rhythm import BEAT_LAYER, context_beats
from edgeecg.rhythms.network_inputs import SHAPES, Quantisation
from edgeecg.rhythms.network_outputs import RHYTHMS

BATCH_BEATS = 768
# A recording's first beat is repeated to fill its context, so a batch has more places than beats.
_PLACES = 3 * BATCH_BEATS // 2
_LONGEST_RUN = 64  # in beats. A longer recording is cut up, or a batch would hold too few people
_TINY = 1e-7

Batch = tuple[dict[str, np.ndarray], np.ndarray]


class RunBatches:
    """Batches of (inputs, allowed rhythms). `places` says which beat stands at each place of the sequence."""

    def __init__(self, parts: Sequence[BeatSet], context: int) -> None:
        self._parts, self._context = parts, context
        self._runs = np.array(
            [
                (place, first, start, min(start + _LONGEST_RUN, stop))
                for place, part in enumerate(parts)
                for first, stop in recordings(part)
                for start in range(first, stop, _LONGEST_RUN)
            ]
        )
        _, first, start, stop = self._runs.T
        beats, places = (
            (stop - np.maximum(first, start - context + 1)).sum(),
            (stop - start + context - 1).sum(),
        )
        self.steps = max(1, int(max(beats / BATCH_BEATS, places / _PLACES)))

    def epoch(self, seed: int, number: int) -> Any:
        def batches() -> Iterator[Batch]:
            rng = np.random.default_rng([seed, number])
            runs = iter(np.resize(rng.permutation(self._runs), (2 * len(self._runs) + 64, 4)).tolist())
            return (self._filled(runs) for _ in range(self.steps))

        signature = tf.nest.map_structure(tf.TensorSpec.from_tensor, self._filled(iter(())))
        dataset = tf.data.Dataset.from_generator(batches, output_signature=signature)
        return prefetched(dataset.apply(tf.data.experimental.assert_cardinality(self.steps)))

    def _filled(self, runs: Iterator[list[int]]) -> Any:
        inputs: dict[str, Any] = {
            name: np.zeros((1, BATCH_BEATS, *shape), np.int8) for name, shape in SHAPES.items()
        }
        inputs["places"], allowed = np.zeros((1, _PLACES), np.int32), np.zeros((1, _PLACES), np.uint8)
        beats, places, lead = 0, 0, self._context - 1
        for part, first, start, stop in runs:
            earliest, source = max(first, start - lead), self._parts[part]
            stop = min(stop, earliest + BATCH_BEATS - beats, start - lead + _PLACES - places)
            if stop <= start:
                break
            for name in SHAPES:
                inputs[name][0, beats : beats + stop - earliest] = source.inputs[name][earliest:stop]
            end = places + lead + stop - start
            inputs["places"][0, places:end] = beats + np.maximum(np.arange(start - lead, stop) - earliest, 0)
            allowed[0, places + lead : end] = source.label[start:stop]
            beats, places = beats + stop - earliest, end
        return tf.nest.map_structure(tf.constant, (inputs, allowed[:, lead:]))


def recordings(part: BeatSet) -> list[tuple[int, int]]:
    firsts = np.flatnonzero(part.sample == 0).tolist()
    return list(zip(firsts, [*firsts[1:], len(part)], strict=False))


class RunReader(keras.Model):
    """The network with the same weights, taking RunBatches."""

    def __init__(self, network: Any) -> None:
        super().__init__()
        beat = network.get_layer(BEAT_LAYER).output
        self.each_beat, self.in_context = keras.Model(network.input, beat), keras.Model(beat, network.output)
        self.context = context_beats(network)

    def call(self, inputs: Any) -> Any:
        values = {name: tf.cast(inputs[name], tf.float32) / Quantisation().wave_factor for name in SHAPES}
        beats = self.each_beat({"wave": values["wave"], "timing": values["timing"][:, :, None]})
        return self.in_context(tf.gather(beats, inputs["places"][0], axis=1))[:, :, 0]


def allowed_loss(allowed: Any, probabilities: Any) -> Any:
    """Cross-entropy in which any mix of the rhythms allowed costs nothing. An empty place allows none."""
    bits = tf.cast(allowed, tf.int32)[..., None] // (1 << np.arange(len(RHYTHMS), dtype=np.int32)) % 2
    used = tf.cast(allowed > 0, tf.float32)
    losses = -tf.math.log(tf.reduce_sum(tf.cast(bits, tf.float32) * probabilities, axis=-1) + _TINY)
    return tf.reduce_sum(used * losses, axis=1) / tf.maximum(tf.reduce_sum(used), 1)
