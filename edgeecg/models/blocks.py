"""Small pieces that several networks share."""

from typing import Any

from edgeecg.training.backend import keras
from edgeecg.training.recipe import Shapes

layers = keras.layers


def named_inputs(shapes: Shapes) -> dict[str, Any]:
    """One Keras input for each of the front end's."""
    return {name: keras.Input(shape, name=name) for name, shape in shapes.items()}


def conv_norm(x: Any, filters: int, kernel: int, name: str, *, stride: int = 1, relu: bool = True) -> Any:
    """Convolution, batch normalisation and ReLU, which the converter folds into one op."""
    x = layers.Conv1D(filters, kernel, stride, padding="same", use_bias=False, name=name)(x)
    # The default momentum of 0.99 leaves the statistics stale after a short training.
    x = layers.BatchNormalization(momentum=0.9, name=f"{name}_norm")(x)
    return layers.ReLU(name=f"{name}_relu")(x) if relu else x


def probabilities(x: Any, count: int, name: str = "classes") -> Any:
    """A softmax over `count` classes, in float32 even under mixed precision."""
    return layers.Dense(count, activation="softmax", dtype="float32", name=name)(x)
