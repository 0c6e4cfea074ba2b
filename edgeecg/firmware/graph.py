"""The tensors and ops of a `.tflite` file, in the form that the generators read."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgeecg.runtime.inspection import kind_of, names_of


@dataclass(frozen=True, eq=False)
class Tensor:
    """Equal only to itself, so that it can be the key to where it is kept."""

    shape: tuple[int, ...]
    dtype: np.dtype
    scales: np.ndarray
    """One, or one for each output channel. None at all if the tensor is not quantised."""
    zero_point: int
    values: np.ndarray | None
    """None unless the tensor is a constant."""

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def scale(self) -> float:
        """For a tensor that has just one."""
        return self.scales.item()


@dataclass(frozen=True)
class Op:
    name: str
    inputs: list[Tensor]
    outputs: list[Tensor]
    options: Any


@dataclass(frozen=True)
class Graph:
    inputs: dict[str, Tensor]
    """By the front end's names, in the order in which an interpreter numbers them."""
    output: Tensor
    ops: list[Op]
    tensors: list[Tensor]


def read_graph(content: bytes) -> Graph:
    """The graph of a model that `load_model` has accepted, for one beat at a time."""
    from ai_edge_litert import schema_py_generated as schema

    model = schema.ModelT.InitFromPackedBuf(content, 0)
    signature = model.signatureDefs[0]
    stored = model.subgraphs[signature.subgraphIndex]
    op_names, type_names = names_of(schema.BuiltinOperator), names_of(schema.TensorType)
    tensors = [
        _read_tensor(tensor, np.dtype(type_names[tensor.type].lower()), model.buffers[tensor.buffer].data)
        for tensor in stored.tensors
    ]

    def pick(indices: Any) -> list[Tensor]:
        return [tensors[index] for index in indices if index >= 0]

    ops = [
        Op(op_names[kind_of(model, op)], pick(op.inputs), pick(op.outputs), op.builtinOptions)
        for op in stored.operators
    ]
    names = {entry.tensorIndex: entry.name.decode() for entry in signature.inputs}
    inputs = {names[index]: tensors[index] for index in stored.inputs}
    return Graph(inputs, tensors[stored.outputs[0]], ops, tensors)


def _read_tensor(tensor: Any, dtype: np.dtype, data: Any) -> Tensor:
    shape = () if tensor.shape is None else tuple(map(int, tensor.shape))
    values = None if data is None or not len(data) else np.frombuffer(bytes(data), dtype).reshape(shape)
    quantisation = tensor.quantization
    if quantisation is None or quantisation.scale is None:
        return Tensor(shape, dtype, np.zeros(0, np.float32), 0, values)
    return Tensor(shape, dtype, np.asarray(quantisation.scale), int(quantisation.zeroPoint[0]), values)
