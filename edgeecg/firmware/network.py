"""From an int8 graph to calls of the layers in `library/src/eecg_layers.h`."""

from dataclasses import dataclass, field

import numpy as np

from edgeecg.firmware.fixed_point import (
    logistic_levels,
    requantised_levels,
    softmax_exponentials,
    split_factor,
)
from edgeecg.firmware.graph import Graph, Op, Tensor

BLOCK = 4  # as in eecg_blocks.h
_NO_ACTIVATION, _RELU = 0, 1
_VALID_PADDING = 1
# These only work out the shape for a RESHAPE, which at one beat a time is known already.
_SHAPE_OPS = ("SHAPE", "STRIDED_SLICE", "PACK")


class UnsupportedError(Exception):
    """The network holds something that the C layers cannot do. The message says what."""


@dataclass(frozen=True)
class Dense:
    """The fields of an `eecg_dense_layer`."""

    weights: np.ndarray
    biases: np.ndarray
    multipliers: tuple[int, ...]
    shifts: tuple[int, ...]
    inputs: int
    units: int
    zero_point: int
    lowest: int


@dataclass
class Program:
    """A network as C. The statements refer to the layers, tables and buffers by these names."""

    layers: dict[str, Dense] = field(default_factory=dict)
    tables: dict[str, np.ndarray] = field(default_factory=dict)
    buffers: dict[str, int] = field(default_factory=dict)
    statements: list[str] = field(default_factory=list)

    @property
    def scratch(self) -> int:
        return max(layer.inputs + -layer.inputs % BLOCK for layer in self.layers.values())


def translate(graph: Graph) -> Program:
    """Raises UnsupportedError, rather than write C that would differ from the model."""
    # A model with flags joins them to its softmax.
    _require(graph.ops[-1].name in ("SOFTMAX", "CONCATENATION"), "it does not end in an int8 softmax")
    program = Program()
    places: dict[Tensor, str] = {}  # where each activation is, as a C expression
    offset = 0
    for tensor in graph.inputs.values():
        places[tensor] = f"input + {offset}" if offset else "input"
        offset += tensor.size
    for op in graph.ops:
        result = op.outputs[0]
        if op.name in _SHAPE_OPS and result.dtype == np.int32:
            continue
        _require(op.name in _TRANSLATORS or op.name == "RESHAPE", f"it uses {op.name}")
        _require(result.dtype == op.inputs[0].dtype == np.int8, f"its {op.name} is not int8")
        sources = op.inputs if op.name == "CONCATENATION" else op.inputs[:1]
        _require(all(tensor in places for tensor in sources), f"its {op.name} works on a constant")
        if op.name == "RESHAPE":
            places[result] = places[op.inputs[0]]
            continue
        name = f"{op.name.lower()}_{len(program.buffers) + 1}"
        places[result] = "output" if result is graph.output else f"{name}_out"
        if result is not graph.output:
            program.buffers[places[result]] = result.size
        _TRANSLATORS[op.name](program, name, op, places)
    return program


def in_blocks(weights: np.ndarray) -> np.ndarray:
    """Weights with one row a unit, padded with zeros, in the order in which `eecg_blocks.h` reads them."""
    padded = np.pad(weights, [(0, -length % BLOCK) for length in weights.shape])
    return padded.reshape(len(padded) // BLOCK, BLOCK, -1, BLOCK).swapaxes(1, 2).ravel()


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise UnsupportedError(otherwise)


def _fully_connected(program: Program, name: str, op: Op, places: dict[Tensor, str]) -> None:
    layer = program.layers[name] = _dense_layer(op)
    _require(op.inputs[0].size == layer.inputs, "a dense layer is applied to a sequence")
    program.statements.append(
        f"eecg_dense(&{name}, {places[op.inputs[0]]}, {places[op.outputs[0]]}, scratch);"
    )


def _convolution(program: Program, name: str, op: Op, places: dict[Tensor, str]) -> None:
    source, result, options = op.inputs[0], op.outputs[0], op.options
    _, height, _, channels = source.shape
    plain = options.padding == _VALID_PADDING and options.dilationWFactor == 1
    _require(
        plain and height == 1 and op.inputs[1].shape[-1] == channels,
        "a convolution is padded, dilated, grouped or two-dimensional",
    )
    program.layers[name] = _dense_layer(op)
    steps = f"{result.shape[2]}, {options.strideW * channels}"
    program.statements.append(
        f"eecg_convolve(&{name}, {steps}, {places[source]}, {places[result]}, scratch);"
    )


def _concatenation(program: Program, name: str, op: Op, places: dict[Tensor, str]) -> None:
    result, offset = op.outputs[0], 0
    _require(np.prod(result.shape[: op.options.axis]) == 1, "it joins tensors along an inner axis")
    for part in op.inputs:
        alike = part.zero_point == result.zero_point and np.array_equal(part.scales, result.scales)
        _require(alike, "it joins tensors of different scales")
        program.statements.append(f"memcpy({places[result]} + {offset}, {places[part]}, {part.size});")
        offset += part.size


def _softmax(program: Program, name: str, op: Op, places: dict[Tensor, str]) -> None:
    source = op.inputs[0]
    _require(source.size == source.shape[-1] < 256, "a softmax is applied to a sequence")
    table = f"{name}_exponentials"
    program.tables[table] = np.array(
        softmax_exponentials(op.options.beta * float(source.scales[0])), np.int32
    )
    program.statements.append(
        f"eecg_softmax({table}, {source.size}, {places[source]}, {places[op.outputs[0]]});"
    )


def _look_up(program: Program, name: str, op: Op, places: dict[Tensor, str]) -> None:
    source, result, table = op.inputs[0], op.outputs[0], f"{name}_levels"
    levels = source.scales.item(), source.zero_point
    if op.name == "LOGISTIC":
        results = logistic_levels(*levels)
    else:
        results = requantised_levels(*levels, result.scales.item(), result.zero_point)
    program.tables[table] = np.array(results, np.int8)
    program.statements.append(f"eecg_look_up({table}, {source.size}, {places[source]}, {places[result]});")


def _dense_layer(op: Op) -> Dense:
    (source, kernel, *bias), result = op.inputs, op.outputs[0]
    activation = op.options.fusedActivationFunction
    _require(activation in (_NO_ACTIVATION, _RELU), "it has an activation other than ReLU")
    if kernel.values is None or kernel.dtype != np.int8 or kernel.zero_point:
        raise UnsupportedError(f"the weights of its {op.name} are not symmetric int8 constants")
    weights = kernel.values.reshape(kernel.shape[0], -1).astype(np.int64)
    units, inputs = weights.shape
    biases = (bias[0].values if bias else 0) - source.zero_point * weights.sum(axis=1)
    _require((np.abs(biases) + 128 * np.abs(weights).sum(axis=1)).max() < 2**31, "a sum could overflow")

    # With one scale for a whole dense layer, TFLite Micro takes this product in single precision.
    precision = np.float32 if op.name == "FULLY_CONNECTED" and len(kernel.scales) == 1 else np.float64
    products = np.broadcast_to(source.scales.astype(precision) * kernel.scales, units)
    factors = [split_factor(float(product) / float(result.scales[0])) for product in products]
    multipliers, shifts = zip(*factors, strict=True)

    lowest = result.zero_point if activation == _RELU else -128
    return Dense(in_blocks(weights), biases, multipliers, shifts, inputs, units, result.zero_point, lowest)


_TRANSLATORS = {
    "FULLY_CONNECTED": _fully_connected,
    "CONV_2D": _convolution,
    "CONCATENATION": _concatenation,
    "SOFTMAX": _softmax,
    "LOGISTIC": _look_up,
    "QUANTIZE": _look_up,  # the converter rescales what a CONCATENATION joins
}
