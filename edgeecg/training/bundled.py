"""The bundled model as a Keras network again, so that a wheel needs no second copy of its weights."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from edgeecg.base.recipe import build_model
from edgeecg.datasets.splits import seen_records
from edgeecg.errors import InputError
from edgeecg.models import tiny
from edgeecg.runtime.inspection import kind_of
from edgeecg.runtime.model import load_model
from edgeecg.training.settings import Settings

# An export drops the names of its tensors. These are the bundled file's layers, in the order that it runs.
_LAYERS = ("timing", "shape", "mix", "flag_logits", "logits")
_OPS = schema.BuiltinOperator
_WEIGHTED = (_OPS.FULLY_CONNECTED, _OPS.CONV_2D)


def bundled_network() -> Any:
    """A fresh copy of the bundled model in Keras, with the int8 file's weights."""
    model = load_model()
    network = build_model(replace(tiny.RECIPE, flags=model.info.flags))
    load_weights(network, model.content, _LAYERS)
    return network


def load_weights(network: Any, tflite: bytes, names: Sequence[str]) -> None:
    """Give every layer the weights of its name. `names` lists the int8 file's layers in order."""
    stored = _weights_in(tflite)
    wanted = [layer.name for layer in network.layers if layer.weights]
    if len(stored) != len(names) or {*wanted} != {*names}:
        raise InputError(
            f"expected weights for {', '.join(wanted)}, and got {len(stored)} sets for {', '.join(names)}: "
            "reinstall edgeecg"
        )
    for name, (kernel, bias) in zip(names, stored, strict=True):
        layer = network.get_layer(name)
        # TFLite has a convolution's outputs first, and gives a 1-D one a height of 1.
        kernel = np.moveaxis(kernel, 0, -1)
        layer.set_weights([kernel[0] if kernel.ndim > layer.kernel.ndim else kernel, bias])


def _weights_in(tflite: bytes) -> list[tuple[np.ndarray, np.ndarray]]:
    model = schema.ModelT.InitFromPackedBuf(tflite, 0)
    graph = model.subgraphs[0]

    def values(index: int, dtype: str) -> np.ndarray:
        tensor = graph.tensors[index]
        levels = np.frombuffer(bytes(model.buffers[tensor.buffer].data), dtype).reshape(tensor.shape)
        return (levels.T * tensor.quantization.scale).T

    weighted = [op.inputs for op in graph.operators if kind_of(model, op) in _WEIGHTED]
    return [(values(kernel, "i1"), values(bias, "<i4")) for _, kernel, bias in weighted]


def bundled_view_records(settings: Settings) -> tuple[str, ...]:
    """The records that the bundled model learned from, if it is the view of these settings."""
    return load_model().info.trained_on if settings.joins_view and settings.view == "bundled" else ()


def with_fair_view(settings: Settings) -> Settings:
    """The settings, with a fresh view if the run would be tested on beats that the bundled one learned."""
    if not (known := bundled_view_records(settings)) or (settings.protocol == "inter" and not settings.fold):
        return settings
    data = settings.data_folder
    seen = any(seen_records(known, db, data) for db in settings.databases)
    return replace(settings, view="fresh") if seen else settings
