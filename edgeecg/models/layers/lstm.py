"""An LSTM that stays in int8."""

from typing import Any

import numpy as np

from edgeecg.base.backend import keras
from edgeecg.models.layers.projection import project

ops = keras.ops


@keras.saving.register_keras_serializable("edgeecg")
class UnrolledLSTM(keras.layers.Layer):
    """The equations and weights of `keras.layers.LSTM`, written out step by step. For short sequences.

    Keras's own loop cannot be calibrated, and unrolled it leaves its first step in float.
    With `backwards` it reads from the end, and a returned sequence is still in the input's order.
    """

    def __init__(
        self, units: int, *, return_sequences: bool = False, backwards: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.units, self.return_sequences, self.backwards = units, return_sequences, backwards

    def build(self, input_shape: tuple[int, ...]) -> None:
        # The gates in order: input, forget, candidate, output.
        width = 4 * self.units
        self.kernel = self.add_weight((input_shape[-1], width), "glorot_uniform", name="kernel")
        self.recurrent_kernel = self.add_weight((self.units, width), "orthogonal", name="recurrent_kernel")
        self.bias = self.add_weight((width,), "zeros", name="bias")
        self.bias.assign(np.repeat([0.0, 1.0, 0.0, 0.0], self.units))  # start out remembering

    def call(self, sequence: Any) -> Any:
        order = slice(None, None, -1 if self.backwards else 1)
        first, *later = ops.unstack(project(sequence, self.kernel, self.bias), axis=1)[order]
        # Slices, because a split with an unused part (there is nothing to forget yet) is left in float.
        admit, candidate, emit = (first[:, gate * self.units : (gate + 1) * self.units] for gate in (0, 2, 3))
        cell = ops.sigmoid(admit) * ops.tanh(candidate)
        outputs = [ops.sigmoid(emit) * ops.tanh(cell)]
        recurrent_kernel = ops.convert_to_tensor(self.recurrent_kernel)
        for step in later:
            admit, keep, candidate, emit = ops.split(
                step + ops.matmul(outputs[-1], recurrent_kernel), 4, axis=-1
            )
            cell = ops.sigmoid(keep) * cell + ops.sigmoid(admit) * ops.tanh(candidate)
            outputs.append(ops.sigmoid(emit) * ops.tanh(cell))
        return ops.stack(outputs[order], axis=1) if self.return_sequences else outputs[-1]

    def compute_output_shape(self, input_shape: tuple[int, ...]) -> tuple[int, ...]:
        return (*input_shape[: 2 if self.return_sequences else 1], self.units)

    def get_config(self) -> dict[str, Any]:
        own = {"units": self.units, "return_sequences": self.return_sequences, "backwards": self.backwards}
        return super().get_config() | own
