"""What a .tflite network is made of, and how much work it does for one beat."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgeecg.errors import InputError

# The place among an op's inputs of the weights that it multiplies by.
_KERNEL_INPUT = {"CONV_2D": 1, "DEPTHWISE_CONV_2D": 1, "FULLY_CONNECTED": 1, "TRANSPOSE_CONV": 1}
# Ops whose constant inputs are learned. The constants of others are shapes, axes and paddings.
_LEARNED_OPS = {*_KERNEL_INPUT, "ADD", "SUB", "MUL", "BATCH_MATMUL", "PRELU", "UNIDIRECTIONAL_SEQUENCE_LSTM"}

#: What to tell of a network with `dense_per_channel`.
PER_CHANNEL_CAUTION = "TFLite Micro from before September 2024 gives other labels, with no error"


@dataclass(frozen=True)
class Network:
    """The make-up of a network."""

    ops: dict[str, int]  # how many of each
    float_ops: tuple[str, ...]  # those that read or write a float tensor, QUANTIZE and DEQUANTIZE included
    macs: int  # multiply-accumulates a beat, in convolutions and matrix products; a loop's body counts once
    parameters: int  # stored weights and biases; one that several ops share counts once
    sparsity: float  # the share of kernel weights that are zero, 0 to 1
    dense_per_channel: bool = False  # whether any dense layer has a scale for each unit


def inspect_network(content: bytes) -> Network:
    """Read the make-up of the network in the bytes of a .tflite file, without running it."""
    from ai_edge_litert import schema_py_generated as schema

    if content[4:8] != b"TFL3":
        raise InputError("This is not a .tflite model. Make one with: edgeecg export")
    model = schema.ModelT.InitFromPackedBuf(content, 0)
    op_names, type_names = names_of(schema.BuiltinOperator), names_of(schema.TensorType)
    ops: Counter[str] = Counter()
    float_ops = set()
    macs, per_channel = 0, False
    learned: dict[int, int] = {}  # buffer -> its number of values
    zeros: dict[int, int] = {}  # a kernel's buffer -> its number of zeros
    for graph in model.subgraphs:
        stored = dict(enumerate(graph.tensors))
        for operator in graph.operators or ():
            name = op_names[kind_of(model, operator)]
            inputs = [graph.tensors[index] for index in operator.inputs if index >= 0]
            outputs = [graph.tensors[index] for index in operator.outputs]
            ops[name] += 1
            macs += _count_macs(name, operator, inputs, outputs)
            if any(type_names[tensor.type].startswith("FLOAT") for tensor in inputs + outputs):
                float_ops.add(name)
            if name == "FULLY_CONNECTED" and inputs[1].quantization:
                per_channel |= np.size(inputs[1].quantization.scale) > 1
            if name == "DEQUANTIZE":  # float16 weights reach their op through one
                stored[operator.outputs[0]] = inputs[0]
            if name not in _LEARNED_OPS:
                continue
            for place, index in enumerate(operator.inputs):
                data = model.buffers[stored[index].buffer].data if index >= 0 else None
                if data is None or not len(data) or (name, place) == ("TRANSPOSE_CONV", 0):
                    continue
                values = np.frombuffer(bytes(data), dtype=type_names[stored[index].type].lower())
                learned[stored[index].buffer] = values.size
                if _KERNEL_INPUT.get(name) == place:
                    zeros[stored[index].buffer] = int(np.sum(values == 0))
    sparsity = sum(zeros.values()) / max(1, sum(learned[buffer] for buffer in zeros))
    return Network(
        dict(sorted(ops.items())),
        tuple(sorted(float_ops)),
        macs,
        sum(learned.values()),
        sparsity,
        per_channel,
    )


def kind_of(model: Any, op: Any) -> int:
    """The op's `BuiltinOperator`. Old files keep it in another field than new ones."""
    code = model.operatorCodes[op.opcodeIndex]
    return max(code.builtinCode, code.deprecatedBuiltinCode)


def names_of(enumeration: type) -> dict[int, str]:
    return {value: name for name, value in vars(enumeration).items() if not name.startswith("_")}


def _count_macs(name: str, operator: Any, inputs: list[Any], outputs: list[Any]) -> int:
    def size(tensor: Any, axes: slice = slice(None)) -> int:
        return math.prod(int(length) for length in tensor.shape[axes])

    match name:
        case "CONV_2D" | "FULLY_CONNECTED":  # kernel: (outputs, ..., inputs)
            return size(outputs[0]) * size(inputs[1], slice(1, None))
        case "DEPTHWISE_CONV_2D":  # kernel: (1, height, width, outputs)
            return size(outputs[0]) * size(inputs[1], slice(1, 3))
        case "TRANSPOSE_CONV":  # inputs: the output's shape, the kernel, the signal
            return size(inputs[2]) * size(inputs[1], slice(None, 3))
        case "BATCH_MATMUL":
            return size(outputs[0]) * int(inputs[0].shape[-2 if operator.builtinOptions.adjX else -1])
        case "UNIDIRECTIONAL_SEQUENCE_LSTM":  # every matrix is applied at every step
            matrices = sum(size(tensor) for tensor in inputs[1:9] if len(tensor.shape) == 2)
            return size(inputs[0], slice(None, 2)) * matrices
    return 0
