"""Focal modulation (Yang et al. 2022) over a sequence: equations 5 to 10 of Boulif et al."""

from typing import Any

from edgeecg.base.backend import keras
from edgeecg.models.layers.projection import project

ops = keras.ops


@keras.saving.register_keras_serializable("edgeecg")
class FocalModulation(keras.layers.Layer):
    """Multiplies each token's query by a gated sum of its contexts at `levels` widths, and the global one.

    GELU is in its sigmoid form, `x * sigmoid(1.702 x)`, since TFLite Micro has no kernel for the exact one.
    """

    def __init__(self, levels: int = 2, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.levels = levels

    def build(self, input_shape: tuple[int, ...]) -> None:
        width = input_shape[-1]
        self.split_in = self._linear("input", width, 2 * width + self.levels + 1)
        self.focal_kernels = [
            self.add_weight(
                (3 + 2 * level, width, 1),
                keras.initializers.RandomNormal(0, 0.4),
                name=f"focus{level}_kernel",
            )
            for level in range(self.levels)
        ]
        self.modulator = self._linear("modulator", width, width)
        self.linear_out = self._linear("output", width, width)

    def _linear(self, name: str, inputs: int, outputs: int) -> list[Any]:
        kernel = self.add_weight((inputs, outputs), "glorot_uniform", name=f"{name}_kernel")
        return [kernel, self.add_weight((outputs,), "zeros", name=f"{name}_bias")]

    def call(self, tokens: Any) -> Any:
        width = tokens.shape[-1]
        projected = project(tokens, *self.split_in)  # (5)
        query, context = projected[..., :width], projected[..., width : 2 * width]
        gates = ops.split(projected[..., 2 * width :], self.levels + 1, axis=-1)
        contexts = []
        for kernel in self.focal_kernels:  # (6)
            context = ops.depthwise_conv(context, kernel, padding="same")
            context = context * ops.sigmoid(1.702 * context)
            contexts.append(context)
        gathered = gates[-1] * ops.mean(context, axis=1, keepdims=True)  # (7)
        for gate, context in zip(gates, contexts, strict=False):  # (8)
            gathered = gathered + gate * context
        return project(query * project(gathered, *self.modulator), *self.linear_out)  # (9), (10)

    def get_config(self) -> dict[str, Any]:
        return super().get_config() | {"levels": self.levels}
