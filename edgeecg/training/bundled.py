"""The bundled model as a Keras network again, so that a wheel needs no second copy of its weights."""

from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from edgeecg.base.backend import keras
from edgeecg.runtime.inspection import kind_of


def load_bundled_weights(network: Any, tflite: bytes) -> None:
    """Give each dense layer the int8 file's weights. No two have the same shape, which tells them apart."""
    model = schema.ModelT.InitFromPackedBuf(tflite, 0)
    graph, found = model.subgraphs[0], {}

    def values(index: int, dtype: str) -> np.ndarray:
        tensor = graph.tensors[index]
        levels = np.frombuffer(bytes(model.buffers[tensor.buffer].data), dtype).reshape(tensor.shape)
        return levels.T * tensor.quantization.scale

    for op in graph.operators:
        if kind_of(model, op) == schema.BuiltinOperator.FULLY_CONNECTED:
            kernel = values(op.inputs[1], "i1")
            found[kernel.shape] = [kernel, values(op.inputs[2], "<i4")]
    for layer in network.layers:
        if isinstance(layer, keras.layers.Dense):
            layer.set_weights(found.pop(tuple(layer.kernel.shape)))
