"""Quantisation-aware fine-tuning: the network trains under int8's rounding, and is then converted as usual.

A dense kernel is rounded as a whole, a convolution's by output channel, and each layer's output over its
range in the batch. Gradients pass straight through the rounding. What happens inside a recurrent or attention
layer is not simulated.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from edgeecg.base.backend import keras, tf
from edgeecg.compress.steps import Slot, Step, list_steps
from edgeecg.models.layers import SecondStep

layers, ops = keras.layers, keras.ops

_ONLY_MOVING = (layers.Dropout, layers.Flatten, layers.Reshape, layers.MaxPooling1D)
_TRANSPOSED = (layers.Conv1DTranspose, layers.Conv2DTranspose, layers.Conv3DTranspose)
_DEPTHWISE = (layers.DepthwiseConv1D, layers.DepthwiseConv2D)


def simulate_int8(model: Any) -> Any:
    """A network that shares `model`'s weights, and rounds as its int8 form will."""
    inputs = [Slot() for _ in model.inputs]
    steps, (output,) = list_steps(model, inputs)
    simulation = _Simulation(model, partial(_run, steps, inputs, output, _unrounded(steps, output)))
    return keras.Model({each.name: each for each in model.inputs}, simulation(model.inputs))


class _Simulation(keras.layers.Layer):
    def __init__(self, network: Any, run: Callable[[list[Any], bool], Any]) -> None:
        super().__init__()
        self.network, self._run = network, run
        self.built = True

    @property
    def metrics(self) -> list[Any]:
        """None, or the idle loss of a network that was compiled before would be reported as ours."""
        return []

    def call(self, inputs: list[Any], training: bool = False) -> Any:
        return self._run(inputs, training)

    def compute_output_spec(self, inputs: list[Any], training: bool = False) -> Any:
        (output,) = self.network.outputs
        return keras.KerasTensor(output.shape, output.dtype)


def _unrounded(steps: list[Step], output: Slot) -> set[Slot]:
    """The tensors that are rounded only later, and the probabilities, which the loss needs exact."""
    unrounded = {output}
    for step in reversed(steps):
        operation = step.operation
        if _is(operation, "Softmax") or getattr(operation, "activation", None) is keras.activations.softmax:
            unrounded.update(step.outputs)
        passes_on = isinstance(operation, (*_ONLY_MOVING, SecondStep)) and unrounded.issuperset(step.outputs)
        # The converter gives the parts of a concatenation the scale of the whole.
        if passes_on or _is_folded(operation) or _is(operation, "Concatenate"):
            unrounded.update(step.inputs)
    return unrounded


def _is_folded(operation: Any) -> bool:
    """Whether the converter folds it into the layer before, whose own output is then never rounded."""
    if isinstance(operation, layers.Activation):
        return operation.activation in (keras.activations.relu, keras.activations.relu6)
    return _is(operation, "BatchNormalization", "ReLU", "Relu", "Relu6")


def _is(operation: Any, *names: str) -> bool:
    """By name, since a bare op such as `ops.softmax` has a class that Keras does not export."""
    return any(kind.__name__ in names for kind in type(operation).__mro__)


def _run(
    steps: list[Step],
    inputs: list[Slot],
    output: Slot,
    unrounded: set[Slot],
    given: list[Any],
    training: bool,
) -> Any:
    values = dict(zip(inputs, map(_round_activations, given), strict=True))
    for step in steps:
        results = keras.tree.flatten(_call(step.operation, *step.fill_in(values), training))
        for slot, result in zip(step.outputs, results, strict=True):
            exact = slot in unrounded or isinstance(step.operation, _ONLY_MOVING)
            values[slot] = result if exact else _round_activations(result)
    return values[output]


def _call(operation: Any, positional: tuple[Any, ...], named: dict[str, Any], training: bool) -> Any:
    if not isinstance(operation, layers.Layer):
        return operation(*positional, **named)
    if not operation.weights:
        return operation(*positional, **named | {"training": training})
    # Not in training mode, so batch normalisation uses the statistics that will be folded in.
    with keras.StatelessScope(list(_rounded_kernels(operation))):
        return operation(*positional, **named | {"training": False})


def _rounded_kernels(layer: Any) -> Iterator[tuple[Any, Any]]:
    # Inner layers come later, and so have the last word on whose a weight is.
    owners = {id(weight): part for part in layer._flatten_layers() for weight in part.weights}
    for kernel in layer.weights:
        if kernel.name.endswith("kernel"):
            values, kept = ops.convert_to_tensor(kernel), _channel_axes(owners[id(kernel)], kernel)
            others = [axis for axis in range(-len(kernel.shape), 0) if axis not in kept]
            yield kernel, _round_to(values, ops.max(ops.abs(values), axis=others, keepdims=True) / 127)


def _channel_axes(layer: Any, kernel: Any) -> tuple[int, ...]:
    """The axes along which each entry has a scale of its own."""
    if len(kernel.shape) <= 2 or isinstance(layer, layers.EinsumDense):
        return ()
    one_each = kernel.shape[-1] == 1 and not hasattr(layer, "filters")  # depthwise, in a custom layer
    if one_each or isinstance(layer, _DEPTHWISE) or kernel.name == "depthwise_kernel":
        return (-2, -1)
    return (-2,) if isinstance(layer, _TRANSPOSED) else (-1,)


def _round_activations(values: Any) -> Any:
    if not (ops.is_tensor(values) and values.dtype.is_floating):  # such as a mask, or indices
        return values
    rounded = _round_to(values, (ops.maximum(ops.max(values), 0.0) - ops.minimum(ops.min(values), 0.0)) / 255)
    if (mask := getattr(values, "_keras_mask", None)) is not None:  # Keras hands a mask on with its tensor
        rounded._keras_mask = mask
    return rounded


def _round_to(values: Any, step: Any) -> Any:
    step = ops.maximum(step, 1e-12)
    return values + tf.stop_gradient(ops.round(values / step) * step - values)
