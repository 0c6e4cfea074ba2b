"""Taking out of a converted network what it does not need, so that a device links fewer kernels."""

from typing import Any

import flatbuffers
import numpy as np
from ai_edge_litert import schema_py_generated as schema

from edgeecg.runtime.inspection import kind_of

_OPS = schema.BuiltinOperator


def tidied(tflite: bytes) -> bytes:
    """The same network, with fewer ops and names."""
    model = schema.ModelT.InitFromPackedBuf(tflite, 0)
    if len(model.subgraphs) == 1:
        _fix_shapes(model)
        _join_outputs_as_they_are(model)
        drop_unused(model)
    _drop_names(model)
    return packed(model)


def packed(model: Any) -> bytes:
    """An unpacked model as the bytes of a `.tflite` file."""
    builder = flatbuffers.Builder()
    builder.Finish(model.Pack(builder), file_identifier=b"TFL3")
    return bytes(builder.Output())


def _makers(graph: Any) -> dict[int, Any]:
    """The op that writes each tensor."""
    return {index: op for op in graph.operators for index in op.outputs}


def _fix_shapes(model: Any) -> None:
    """A RESHAPE in which only the batch varies needs no ops to work out its shape."""
    graph = model.subgraphs[0]
    makers = _makers(graph)
    for op in graph.operators:
        if kind_of(model, op) == _OPS.RESHAPE and op.inputs[-1] in makers and len(op.inputs) == 2:
            shape = graph.tensors[op.outputs[0]].shapeSignature
            if shape is not None and np.sum(shape < 0) == 1:
                buffer, tensor = schema.BufferT(), schema.TensorT()
                buffer.data = shape.astype("<i4").view(np.uint8)
                tensor.shape, tensor.type = [len(shape)], schema.TensorType.INT32
                tensor.buffer, op.inputs = len(model.buffers), [op.inputs[0], len(graph.tensors)]
                model.buffers.append(buffer)
                graph.tensors.append(tensor)


def _join_outputs_as_they_are(model: Any) -> None:
    """A softmax and a sigmoid share one fixed scale, and the converter rounds both again to join them."""
    graph = model.subgraphs[0]
    makers, output = _makers(graph), graph.tensors[graph.outputs[0]]
    joining = makers[graph.outputs[0]]
    roundings = [makers.get(index) for index in joining.inputs]
    if kind_of(model, joining) != _OPS.CONCATENATION or not all(
        op and kind_of(model, op) == _OPS.QUANTIZE for op in roundings
    ):
        return
    sources = [op.inputs[0] for op in roundings if op]
    parts = [graph.tensors[index] for index in sources]
    if all(part.type == output.type for part in parts):
        scales = {(*part.quantization.scale, *part.quantization.zeroPoint) for part in parts}
        if len(scales) == 1:
            joining.inputs, output.quantization = sources, parts[0].quantization


def drop_unused(model: Any) -> None:
    """Ops, op codes and tensors that do not lead to the output. TFLite Micro cannot plan for such tensors."""
    graph = model.subgraphs[0]
    kept: list[Any] = []
    needed = {*graph.inputs, *graph.outputs}
    for op in reversed(graph.operators):
        if needed.intersection(op.outputs):
            kept.insert(0, op)
            needed.update(op.inputs, op.outputs, () if op.intermediates is None else op.intermediates)
    tensors, codes = sorted(needed - {-1}), sorted({op.opcodeIndex for op in kept})
    place = {-1: -1} | {index: new for new, index in enumerate(tensors)}
    for op in kept:
        op.opcodeIndex = codes.index(op.opcodeIndex)
        if op.intermediates is not None:
            op.intermediates = [place[index] for index in op.intermediates]
    for each in (graph, *kept):
        each.inputs, each.outputs = ([place[index] for index in side] for side in (each.inputs, each.outputs))
    for entry in (*model.signatureDefs[0].inputs, *model.signatureDefs[0].outputs):
        entry.tensorIndex = place[entry.tensorIndex]
    graph.operators, graph.tensors = kept, [graph.tensors[index] for index in tensors]
    model.operatorCodes = [model.operatorCodes[index] for index in codes]


def _drop_names(model: Any) -> None:
    """Drop what no interpreter reads, which is a third of a small file. Inputs and the output keep a name."""
    for graph in model.subgraphs:
        for tensor in graph.tensors:
            tensor.name = None
            if tensor.quantization:
                tensor.quantization.min = tensor.quantization.max = None
    signature = model.signatureDefs[0]
    for entry in (*signature.inputs, *signature.outputs):
        model.subgraphs[signature.subgraphIndex].tensors[entry.tensorIndex].name = entry.name
