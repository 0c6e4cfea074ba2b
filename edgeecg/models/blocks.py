"""Small pieces that several networks share."""

from typing import Any

from edgeecg.base.backend import keras
from edgeecg.base.beats import BeatSet
from edgeecg.base.recipe import Shapes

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


def flagged_output(x: Any, classes: int, flags: int, prefix: str = "") -> Any:
    """A softmax over the classes, and after it a sigmoid for each flag. In float32, as `probabilities` is."""
    return classes_and_flags(layers.Dense(classes, name=f"{prefix}logits")(x), x, flags, prefix)


def classes_and_flags(logits: Any, x: Any, flags: int, prefix: str = "") -> Any:
    """The softmax of the classes' `logits`, and after it the flags, which are read from `x`."""
    output = layers.Softmax(dtype="float32", name=f"{prefix}probabilities")(logits)
    if not flags:
        return output
    raised = layers.Activation("sigmoid", dtype="float32", name=f"{prefix}flags")(
        layers.Dense(flags, name=f"{prefix}flag_logits")(x)
    )
    return layers.Concatenate(dtype="float32", name=f"{prefix}outputs")([output, raised])


def residual(x: Any, filters: int, kernel: int, name: str, *, stride: int = 1) -> Any:
    """Two convolutions added to their input, which a 1x1 convolution brings to the same shape if need be."""
    shortcut = x
    if stride > 1 or x.shape[-1] != filters:
        shortcut = layers.Conv1D(filters, 1, stride, name=f"{name}_shortcut")(x)
    x = conv_norm(x, filters, kernel, f"{name}a", stride=stride)
    x = conv_norm(x, filters, kernel, f"{name}b", relu=False)
    return layers.ReLU(name=f"{name}_relu")(layers.Add(name=f"{name}_add")([x, shortcut]))


def patches(beat: Any, size: int) -> Any:
    """A beat as a shorter sequence, each step holding `size` samples. The last is zero-padded."""
    # Not left to a convolution with a long stride, whose gradient is very slow on a CPU.
    if spare := -beat.shape[1] % size:
        beat = layers.ZeroPadding1D((0, spare), name="patch_padding")(beat)
    return layers.Reshape((-1, size), name="patches")(beat)


def scale_temperature(temperature: float, model: Any, validation: BeatSet, prefix: str = "") -> None:
    """A recipe's `finish`: divide the logits, so that confidence matches accuracy. No label changes."""
    logits = model.get_layer(f"{prefix}logits")
    logits.set_weights([values / temperature for values in logits.get_weights()])
