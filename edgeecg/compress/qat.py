"""Quantisation-aware fine-tuning: the network trains under int8's rounding, and is then converted as usual.

A dense kernel is rounded as a whole, a convolution's by output channel, and each layer's output over its
range in the batch. Gradients pass straight through the rounding. What happens inside a recurrent or attention
layer is not simulated.
"""

from typing import Any

from edgeecg.base.backend import keras, tf
from edgeecg.models.layers import SecondStep

layers, ops = keras.layers, keras.ops

# The converter folds these into the layer before them, whose own output is then never rounded.
_FOLDED = (layers.BatchNormalization, layers.ReLU)
_ONLY_MOVING = (layers.Dropout, layers.Flatten, layers.Reshape, layers.MaxPooling1D)


def simulate_int8(model: Any) -> Any:
    """A network that shares `model`'s weights, and rounds as its int8 form will."""
    unrounded, inputs = _unrounded_outputs(model), {id(each) for each in model.inputs}

    def wrapped(layer: Any) -> Any:
        reads_input = any(id(each) in inputs for each in keras.tree.flatten(layer.input))
        rounds = not (id(layer.output) in unrounded or isinstance(layer, _ONLY_MOVING))
        return _Rounded(layer, reads_input, rounds)

    # Without its loss, which Keras would look up by name and not find if it is one of ours.
    return keras.models.clone_model(keras.Model(model.input, model.output), clone_function=wrapped)


def _unrounded_outputs(model: Any) -> set[int]:
    """The ids of tensors that are rounded only later, and of probabilities, which the loss needs exact."""
    unrounded = {id(model.output)}
    for layer in reversed(model.layers):
        activation = getattr(layer, "activation", None)
        if isinstance(layer, layers.Softmax) or activation is keras.activations.softmax:
            unrounded.add(id(layer.output))
        # The converter gives the parts of a concatenation the scale of the whole.
        passes_on = isinstance(layer, (*_ONLY_MOVING, SecondStep)) and id(layer.output) in unrounded
        if passes_on or isinstance(layer, (*_FOLDED, layers.Concatenate)):
            unrounded.update(map(id, keras.tree.flatten(layer.input)))
    return unrounded


class _Rounded(keras.layers.Layer):
    def __init__(self, inner: Any, rounds_input: bool, rounds_output: bool) -> None:
        super().__init__(name=inner.name)
        self.inner, self._rounds_input, self._rounds_output = inner, rounds_input, rounds_output
        self.built = True

    def call(self, inputs: Any, training: bool = False) -> Any:
        if self._rounds_input:
            inputs = keras.tree.map_structure(_round_activations, inputs)
        if self.inner.weights:
            # Not in training mode, so batch normalisation uses the statistics that will be folded in.
            kernels = [weight for weight in self.inner.weights if weight.name.endswith("kernel")]
            with keras.StatelessScope([(kernel, _round_kernel(kernel)) for kernel in kernels]):
                outputs = self.inner(inputs, training=False)
        else:
            outputs = self.inner(inputs, training=training)
        return _round_activations(outputs) if self._rounds_output else outputs

    def compute_output_spec(self, inputs: Any, training: bool = False) -> Any:
        return self.inner.compute_output_spec(inputs)


def _round_kernel(kernel: Any) -> Any:
    values, depthwise = ops.convert_to_tensor(kernel), kernel.shape[-1] == 1
    is_dense = len(kernel.shape) == 2
    others = [0, 1] if is_dense else list(range(len(kernel.shape) - (2 if depthwise else 1)))
    return _round_to(values, ops.max(ops.abs(values), axis=others, keepdims=True) / 127)


def _round_activations(values: Any) -> Any:
    return _round_to(values, (ops.maximum(ops.max(values), 0.0) - ops.minimum(ops.min(values), 0.0)) / 255)


def _round_to(values: Any, step: Any) -> Any:
    step = ops.maximum(step, 1e-12)
    return values + tf.stop_gradient(ops.round(values / step) * step - values)
