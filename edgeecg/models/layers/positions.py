"""The Transformer's positional encoding (Vaswani et al. 2017)."""

from typing import Any

import numpy as np

from edgeecg.base.backend import keras


@keras.saving.register_keras_serializable("edgeecg")
class PositionalEncoding(keras.layers.Layer):
    """Adds a sine of the token's position to each even channel, and a cosine to each odd one."""

    def call(self, tokens: Any) -> Any:
        _, length, width = tokens.shape
        channel = np.arange(width)
        angle = np.arange(length)[:, None] / 10_000 ** (channel // 2 * 2 / width)
        return tokens + keras.ops.cast(np.where(channel % 2, np.cos(angle), np.sin(angle)), tokens.dtype)
