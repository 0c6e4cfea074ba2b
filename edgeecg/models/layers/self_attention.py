"""Multi-head self-attention (Vaswani et al. 2017)."""

from typing import Any

from edgeecg.base.backend import keras
from edgeecg.models.layers.projection import project

ops = keras.ops


@keras.saving.register_keras_serializable("edgeecg")
class SelfAttention(keras.layers.Layer):
    """What `keras.layers.MultiHeadAttention` does to one sequence, in ops that a CPU trains faster."""

    def __init__(self, heads: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.heads = heads

    def build(self, input_shape: tuple[int, ...]) -> None:
        width = input_shape[-1]
        # Query, key and value side by side.
        self.kernel = self.add_weight((width, 3 * width), "glorot_uniform", name="kernel")
        self.bias = self.add_weight((3 * width,), "zeros", name="bias")
        self.output_kernel = self.add_weight((width, width), "glorot_uniform", name="output_kernel")
        self.output_bias = self.add_weight((width,), "zeros", name="output_bias")

    def call(self, tokens: Any) -> Any:
        _, length, width = tokens.shape
        depth = width // self.heads
        by_head = ops.reshape(project(tokens, self.kernel, self.bias), (-1, length, 3 * self.heads, depth))
        query, key, value = ops.split(ops.transpose(by_head, (0, 2, 1, 3)), 3, axis=1)
        weights = ops.softmax(ops.matmul(query, ops.transpose(key, (0, 1, 3, 2))) * depth**-0.5)
        mixed = ops.transpose(ops.matmul(weights, value), (0, 2, 1, 3))
        return project(ops.reshape(mixed, (-1, length, width)), self.output_kernel, self.output_bias)

    def get_config(self) -> dict[str, Any]:
        return super().get_config() | {"heads": self.heads}
