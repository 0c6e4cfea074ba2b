"""Layer normalisation that stays in int8."""

from typing import Any

from edgeecg.base.backend import keras, tf


@keras.saving.register_keras_serializable("edgeecg")
class IntegerLayerNorm(keras.layers.Layer):
    """Layer normalisation over the last axis, written as an L2 normalisation of the centred values.

    That converts to integer ops, whereas Keras's own layer leaves float ops in the file.
    """

    def build(self, input_shape: tuple[int, ...]) -> None:
        self.gamma = self.add_weight(name="gamma", shape=input_shape[-1:], initializer="ones")
        self.beta = self.add_weight(name="beta", shape=input_shape[-1:], initializer="zeros")

    def call(self, inputs: Any) -> Any:
        width = inputs.shape[-1]
        # An addition: the converter would merge a subtraction with the squaring, and miss the pattern.
        centred = inputs + keras.ops.sum(inputs, axis=-1, keepdims=True) * (-1 / width)
        return tf.math.l2_normalize(centred, axis=-1) * (self.gamma * width**0.5) + self.beta
