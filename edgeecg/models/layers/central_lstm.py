"""The central-towards LSTM of He et al."""

from typing import Any

from edgeecg.base.backend import keras
from edgeecg.models.layers.lstm import UnrolledLSTM


@keras.saving.register_keras_serializable("edgeecg")
class CentralLSTM(keras.layers.Layer):
    """Two LSTMs read an odd-length sequence from its ends up to and including the middle step.

    Returns their last outputs side by side.
    """

    def __init__(self, units: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.units = units
        self.from_past = UnrolledLSTM(units, dtype=self.dtype_policy, name="from_past")
        self.from_future = UnrolledLSTM(units, backwards=True, dtype=self.dtype_policy, name="from_future")

    def build(self, input_shape: tuple[int, ...]) -> None:
        batch, length, width = input_shape
        if length % 2 == 0:
            raise ValueError(f"CentralLSTM needs a middle step, and so an odd length, but got {length}")
        for half in (self.from_past, self.from_future):
            half.build((batch, length // 2 + 1, width))

    def call(self, sequence: Any) -> Any:
        middle = sequence.shape[1] // 2
        halves = [self.from_past(sequence[:, : middle + 1]), self.from_future(sequence[:, middle:])]
        return keras.ops.concatenate(halves, axis=-1)

    def compute_output_shape(self, input_shape: tuple[int, ...]) -> tuple[int, ...]:
        return (input_shape[0], 2 * self.units)

    def get_config(self) -> dict[str, Any]:
        return super().get_config() | {"units": self.units}
