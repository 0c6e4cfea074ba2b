"""Structured pruning: build a narrower network without the channels that matter least.

Every channel in the graph gets a number. Layers that keep channels apart pass the numbers on, an addition
ties its inputs' together, and any other layer pins those that it reads, so that they are never removed.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from edgeecg.base.backend import keras
from edgeecg.errors import InputError
from edgeecg.fitting.predicting import arrange
from edgeecg.frontends.base import Inputs
from edgeecg.models.layers import UnrolledLSTM, WeightedFusion

layers = keras.layers

_MULTIPLE = 4  # microcontroller kernels work on four channels at a time
_MIXING = (layers.Dense, layers.Conv1D, layers.Conv2D, layers.SeparableConv1D, UnrolledLSTM)
_JOINING = (layers.Concatenate, WeightedFusion)
_PASSING = (
    *(layers.BatchNormalization, layers.ReLU, layers.Dropout, layers.GaussianNoise),
    *(layers.MaxPooling1D, layers.AveragePooling1D, layers.GlobalAveragePooling1D),
    *(layers.Activation, layers.LeakyReLU, layers.ELU, layers.SpatialDropout1D, layers.GlobalMaxPooling1D),
    *(layers.MaxPooling2D, layers.AveragePooling2D, layers.GlobalAveragePooling2D),
    layers.DepthwiseConv2D,
)


@dataclass
class _Channels:
    """The numbers along the last axis of each layer's output, by the layer's name."""

    of: dict[str, np.ndarray] = field(default_factory=dict)
    pinned: set[int] = field(default_factory=set)
    count: int = 0

    def fresh(self, layer: Any) -> np.ndarray:
        first, self.count = self.count, self.count + (layer.output.shape[-1] or 1)
        return np.arange(first, self.count)

    def read_by(self, layer: Any) -> list[np.ndarray]:
        return [self.of[tensor._keras_history.operation.name] for tensor in keras.tree.flatten(layer.input)]

    def tie(self, kept: np.ndarray, merged: np.ndarray) -> None:
        renamed = np.arange(self.count)
        renamed[merged] = kept
        self.of = {name: renamed[numbers] for name, numbers in self.of.items()}
        self.pinned = set(renamed[list(self.pinned)].tolist())


def prune_channels(model: Any, fraction: float, beats: Inputs) -> Any:
    """A copy with about `fraction` fewer channels in each layer that can lose some. It needs fine-tuning."""
    channels = _number_channels(model)
    importance, keep = _importance(model, channels, beats), np.ones(channels.count, bool)
    for layer in model.layers:
        numbers = channels.of[layer.name]
        if _mixes(layer) and channels.pinned.isdisjoint(numbers.tolist()):
            width = max(1, round((1 - fraction) * len(numbers) / _MULTIPLE)) * _MULTIPLE
            keep[numbers[np.argsort(-importance[numbers], kind="stable")[width:]]] = False
    if keep.all():
        raise InputError(
            f"no layer of this network can lose {fraction:.0%} of its channels: try a larger share"
        )

    def narrowed(layer: Any) -> Any:
        config = layer.get_config()
        if _mixes(layer):
            config["filters" if "filters" in config else "units"] = int(keep[channels.of[layer.name]].sum())
        return type(layer).from_config(config)

    narrow = keras.models.clone_model(model, clone_function=narrowed)
    for layer in model.layers:
        if layer.weights:
            inputs, outputs = keep[channels.read_by(layer)[0]], keep[channels.of[layer.name]]
            narrow.get_layer(layer.name).set_weights(
                [_sliced(layer, each, inputs, outputs) for each in layer.weights]
            )
    return narrow


def _mixes(layer: Any) -> bool:
    """Whether each output channel is made from all that come in. A subclass may do otherwise."""
    whole = getattr(layer, "groups", 1) == getattr(layer, "depth_multiplier", 1) == 1
    return type(layer) in _MIXING and whole and _channels_last(layer)


def _keeps_channels_apart(layer: Any) -> bool:
    softmax = getattr(layer, "activation", None) is keras.activations.softmax
    single = getattr(layer, "depth_multiplier", 1) == 1
    return type(layer) in _PASSING and single and not softmax and _channels_last(layer)


def _channels_last(layer: Any) -> bool:
    last = getattr(layer, "axis", -1) in (-1, len(layer.output.shape) - 1)
    return last and getattr(layer, "data_format", "channels_last") == "channels_last"


def _number_channels(model: Any) -> _Channels:
    if any(
        len(layer._inbound_nodes) > 1 or len(keras.tree.flatten(layer.output)) > 1
        for layer in model.operations
    ):
        raise InputError(
            "channels cannot be pruned from a network with a layer that is used twice, or has several "
            "outputs: use --prune"
        )
    channels = _Channels()
    for layer in model.operations:  # bare ops too, such as a `+`
        read = [] if isinstance(layer, layers.InputLayer) else channels.read_by(layer)
        if _mixes(layer):
            numbers = channels.fresh(layer)
            if getattr(layer, "activation", None) is keras.activations.softmax:
                channels.pinned.update(numbers.tolist())
        elif _keeps_channels_apart(layer):
            numbers = read[0]
        elif isinstance(layer, layers.Flatten):
            numbers = np.resize(read[0], layer.output.shape[-1])
        elif isinstance(layer, _JOINING) and getattr(layer, "axis", -1) == -1:
            numbers = np.concatenate(read)
        elif isinstance(layer, layers.Add) and len(read) == 2 and len(read[0]) == len(read[1]):
            channels.tie(*read)
            numbers = read[0]
        else:
            numbers = channels.fresh(layer)
            channels.pinned.update(np.concatenate([numbers, *read]).tolist())
        channels.of[layer.name] = numbers
    channels.pinned.update(channels.of[model.operations[-1].name].tolist())
    return channels


def _importance(model: Any, channels: _Channels, beats: Inputs) -> np.ndarray:
    """Each channel's share of what the layers that read it get: its size on `beats` times their weights'."""
    readers = [layer for layer in model.layers if _mixes(layer)]
    # With the output too, or an input that no such layer reads would be left unconnected.
    tensors = [model.output, *(layer.input for layer in readers)]
    _, *seen = keras.tree.flatten(keras.Model(model.input, tensors)(arrange(model, beats)))
    importance = np.zeros(channels.count)
    for layer, read in zip(readers, seen, strict=True):
        share = _channel_sizes(read, -1) * _channel_sizes(layer.weights[0], -2)
        np.add.at(importance, channels.read_by(layer)[0], share / max(share.sum(), 1e-30))
    return importance


def _channel_sizes(tensor: Any, axis: int) -> np.ndarray:
    values = np.moveaxis(tensor.numpy(), axis, 0)
    return np.linalg.norm(values.reshape(len(values), -1), axis=1)


def _sliced(layer: Any, weight: Any, inputs: np.ndarray, outputs: np.ndarray) -> np.ndarray:
    values = weight.numpy()
    if not (_mixes(layer) or _keeps_channels_apart(layer)):
        return values
    if weight.name == "depthwise_kernel":
        return values[:, inputs]
    if isinstance(layer, layers.DepthwiseConv2D) and values.ndim > 1:
        return values[:, :, inputs]
    if values.ndim > 1:
        values = values[..., outputs if weight.name == "recurrent_kernel" else inputs, :]
    return values[..., np.resize(outputs, values.shape[-1])]  # an LSTM has its units once for each gate
