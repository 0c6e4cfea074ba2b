"""Moving an int8 network's scales a little, so that TFLite Micro and LiteRT round its products alike.

An op divides its integer sum by a factor to get its output. LiteRT rounds that once. TFLite Micro rounds
twice, and so goes one step too far when the quotient is just short of a half. An LSTM spreads such steps
until a label turns. With a factor a hair under an even number, no quotient comes that close from below.
"""

from collections import Counter
from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from edgeecg.compress.tidying import packed
from edgeecg.runtime.inspection import kind_of

_OPS = schema.BuiltinOperator
_WITH_KERNELS = (_OPS.CONV_2D, _OPS.DEPTHWISE_CONV_2D, _OPS.FULLY_CONNECTED)
# More than float32's error in the factor, so that a quotient of a half lies just above it for everyone.
_HAIR = 3e-7
# A small factor is far from an even number, and is left as it is.
_MOST_CHANGE = 0.03
# The outputs of a sigmoid, a softmax and tanh must have these.
_FIXED_SCALES = (1 / 256, 1 / 128)


def rounding_alike(tflite: bytes) -> bytes:
    """The same network, with int8 scales that differ by 3% at most."""
    model = schema.ModelT.InitFromPackedBuf(tflite, 0)
    if len(model.subgraphs) > 1:
        return tflite
    graph = model.subgraphs[0]
    readers = Counter(index for op in graph.operators for index in op.inputs)
    written = {index for op in graph.operators for index in op.outputs}
    unshared = {index for index, count in readers.items() if count == 1} - written - {*graph.inputs}
    # Tensors of one scale may be bound to share it, so they change together, and only before any is used.
    settled = {_scale(tensor) for index, tensor in enumerate(graph.tensors) if index not in written}
    settled.update(_FIXED_SCALES)
    for op in graph.operators:
        if kind_of(model, op) in (*_WITH_KERNELS, _OPS.MUL):
            _even_out(model, op, unshared, settled)
        settled.update(_scale(graph.tensors[index]) for index in op.outputs)
    return packed(model)


def _even_out(model: Any, op: Any, unshared: set[int], settled: set[float]) -> None:
    """Change the scale of the op's kernel, if no other op reads that, or else the scale of its output."""
    graph, operands = model.subgraphs[0], [index for index in op.inputs if index >= 0]
    given, other, *biases = (graph.tensors[index] for index in operands)
    output = graph.tensors[op.outputs[0]]
    if not given.type == other.type == output.type == schema.TensorType.INT8:
        return
    sum_scales = _scale(given) * other.quantization.scale.astype(float)
    for bias in biases:
        _recount(model, bias, sum_scales)
    factor = _scale(output) / sum_scales
    change = even_factor(factor) / factor
    if kind_of(model, op) in _WITH_KERNELS and unshared.issuperset(operands[1:]):
        for tensor in (other, *biases):
            tensor.quantization.scale = np.float32(tensor.quantization.scale / change)
    elif len(change) == 1 and (scale := _scale(output)) not in settled:
        for tensor in graph.tensors:
            if _scale(tensor) == scale:
                tensor.quantization.scale = np.float32(scale * change)


def _scale(tensor: Any) -> float:
    """The first of a tensor's scales, or 0 if it has none."""
    scales = tensor.quantization and tensor.quantization.scale
    return 0.0 if scales is None else float(scales[0])


def even_factor(factor: np.ndarray) -> np.ndarray:
    """A nearby factor by which every interpreter rounds alike, if there is one."""
    even = np.maximum(2 * np.round(factor / 2), 2)
    # At a power of two and just below, TFLite Micro's first rounding loses a bit more.
    power = 2 ** np.ceil(np.log2(even))
    below = 2 * np.floor(0.49 * power)
    nearest_clear = np.where(factor - below < power + 2 - factor, below, power + 2)
    even = np.where(even > below, nearest_clear, even)
    return np.where(np.abs(even / factor - 1) <= _MOST_CHANGE, even * (1 - _HAIR), factor)


def _recount(model: Any, bias: Any, scales: np.ndarray) -> None:
    """Keep a bias's value in the steps of its op's sum, which move with the scale of the op's input."""
    if not np.allclose(bias.quantization.scale, scales, rtol=1e-6, atol=0):
        stored = model.buffers[bias.buffer].data.view("<i4")
        counts = np.clip(np.round(stored * bias.quantization.scale / scales), 1 - 2**31, 2**31 - 1)
        if sum(tensor.buffer == bias.buffer for tensor in model.subgraphs[0].tensors) > 1:
            bias.buffer = len(model.buffers)
            model.buffers.append(schema.BufferT())
        model.buffers[bias.buffer].data = counts.astype("<i4").view(np.uint8)
        bias.quantization.scale = np.float32(scales)
