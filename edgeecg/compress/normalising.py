"""An int8 L2_NORMALIZATION as ops that an Ethos-U takes, which has no kernel for it.

Each row is multiplied by the inverse root of its sum of squares. Those sums span more than int8 can hold, so
it is done twice: once coarsely, which brings every row near to unit length, and once finely.
"""

from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from edgeecg.compress.rounding import even_factor
from edgeecg.compress.tidying import drop_unused, packed
from edgeecg.runtime.inspection import kind_of

_OPS, _OPTIONS = schema.BuiltinOperator, schema.BuiltinOptions
_UNIT_SCALE = 1 / 128  # of an L2_NORMALIZATION's output
# The first sums reach to a row with this RMS, in levels. The second reach to twice a unit row's.
_COARSE_RMS, _FINE_SQUARE = 64, 2
# The second pass lengthens a row by at most this.
_MOST_FINE_GAIN = 3


def without_l2_normalization(tflite: bytes) -> bytes:
    """The same network, as nearly as int8 allows."""
    model = schema.ModelT.InitFromPackedBuf(tflite, 0)
    graph = model.subgraphs[0]
    found = [
        op
        for op in graph.operators
        if kind_of(model, op) == _OPS.L2_NORMALIZATION and _is_fixed_int8(graph.tensors[op.inputs[0]])
    ]
    if not found or len(model.subgraphs) > 1:
        return tflite
    for op in found:
        writer, place = _Writer(model), graph.operators.index(op)
        source = graph.tensors[op.inputs[0]]
        square = source.shape[-1] * (_COARSE_RMS * float(source.quantization.scale[0])) ** 2
        near_unit = writer.tensor(source.shape, _UNIT_SCALE, 0)
        # A sum that rounds to 0 is at most half a level.
        writer.normalise(op.inputs[0], near_unit, square, most_gain=(square / 510) ** -0.5)
        writer.normalise(near_unit, op.outputs[0], _FINE_SQUARE, _MOST_FINE_GAIN)
        graph.operators[place : place + 1] = writer.ops
    drop_unused(model)
    return packed(model)


def _is_fixed_int8(tensor: Any) -> bool:
    fixed = tensor.shapeSignature is None or min(tensor.shapeSignature) > 0
    return fixed and tensor.type == schema.TensorType.INT8


class _Writer:
    """Adds tensors to a model, and gathers the ops between them."""

    def __init__(self, model: Any) -> None:
        self._model, self._tensors = model, model.subgraphs[0].tensors
        self.ops: list[Any] = []

    def normalise(self, source: int, result: int, most_square: float, most_gain: float) -> None:
        *outer, width = self._tensors[source].shape
        rows, scale = int(np.prod(outer)), float(self._tensors[source].quantization.scale[0])
        square_scale = scale**2 * _even(most_square / 255 / scale**2)
        gain_scale = _UNIT_SCALE / scale / _even(_UNIT_SCALE / scale / (most_gain / 255))
        row, column = (self._reshaped(source, shape) for shape in ([rows, 1, width], [rows, width, 1]))
        squares = self.tensor([rows, 1, 1], square_scale, -128)
        self._add(_OPS.BATCH_MATMUL, [row, column], squares, schema.BatchMatMulOptionsT())
        gains = self.tensor([*outer, 1], gain_scale, -128)
        self._add(_OPS.RSQRT, [self._reshaped(squares, [*outer, 1])], gains)
        self._add(_OPS.MUL, [source, gains], result, schema.MulOptionsT())

    def tensor(self, shape: Any, scale: float, zero_point: int) -> int:
        tensor, levels = schema.TensorT(), schema.QuantizationParametersT()
        levels.scale, levels.zeroPoint = np.array([scale], np.float32), np.array([zero_point])
        tensor.shape, tensor.type, tensor.quantization = (
            np.array(shape, np.int32),
            schema.TensorType.INT8,
            levels,
        )
        self._tensors.append(tensor)
        return len(self._tensors) - 1

    def _reshaped(self, source: int, shape: list[int]) -> int:
        levels = self._tensors[source].quantization
        result = self.tensor(shape, levels.scale[0], levels.zeroPoint[0])
        buffer, sizes = schema.BufferT(), schema.TensorT()
        buffer.data = np.array(shape, "<i4").view(np.uint8)
        sizes.shape, sizes.type, sizes.buffer = (
            [len(shape)],
            schema.TensorType.INT32,
            len(self._model.buffers),
        )
        self._model.buffers.append(buffer)
        self._tensors.append(sizes)
        self._add(_OPS.RESHAPE, [source, len(self._tensors) - 1], result)
        return result

    def _add(self, kind: int, inputs: list[int], output: int, options: Any = None) -> None:
        codes = self._model.operatorCodes
        if kind not in (code.builtinCode for code in codes):
            code = schema.OperatorCodeT()
            code.builtinCode = code.deprecatedBuiltinCode = kind
            code.version = 1 if kind == _OPS.RESHAPE else 2  # the first that takes int8
            codes.append(code)
        op = schema.OperatorT()
        op.opcodeIndex = [code.builtinCode for code in codes].index(kind)
        op.inputs, op.outputs, op.builtinOptions = inputs, [output], options
        if options:
            op.builtinOptionsType = getattr(_OPTIONS, type(options).__name__.removesuffix("T"))
        self.ops.append(op)


def _even(factor: float) -> float:
    return float(even_factor(np.array(factor)))
