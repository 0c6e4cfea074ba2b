"""Channel attention normalised by the RR interval: equations 4 and 5 of Zubair et al."""

from typing import Any

from edgeecg.base.backend import keras

ops = keras.ops


@keras.saving.register_keras_serializable("edgeecg")
class RRAttention(keras.layers.Layer):
    """Called on `[features, rr]`, weights each channel by a mask made from its mean over `alpha * rr`."""

    def __init__(self, alpha: float = 0.01, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.alpha = alpha

    def build(self, input_shape: list[tuple[int, ...]]) -> None:
        channels = input_shape[0][-1]
        self.kernel = self.add_weight((channels, channels), "glorot_uniform", name="kernel")
        self.bias = self.add_weight((channels,), "zeros", name="bias")

    def channel_mask(self, features: Any, rr: Any) -> Any:
        """Each channel's weight from 0 to 1, shape (beats, channels)."""
        # Twice by the inverse root, because TFLite has no int8 division.
        root = ops.rsqrt(self.alpha * rr)
        return ops.sigmoid(ops.matmul(ops.mean(features, axis=1) * root * root, self.kernel) + self.bias)

    def call(self, inputs: list[Any]) -> Any:
        features, rr = inputs
        return features * ops.expand_dims(self.channel_mask(features, rr), 1)

    def get_config(self) -> dict[str, Any]:
        return super().get_config() | {"alpha": self.alpha}
