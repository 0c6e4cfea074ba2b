"""The ops that have weights or a table, as calls of `library/src/eecg_layers.h`."""

import numpy as np

from edgeecg.firmware.fixed_point import (
    inverse_root_levels,
    logistic_levels,
    requantised_levels,
    softmax_exponentials,
    split_factor,
    tanh_levels,
)
from edgeecg.firmware.graph import Op
from edgeecg.firmware.program import Place, Program, UnsupportedError, require

BLOCK = 4  # as in eecg_blocks.h
_NO_ACTIVATION, _RELU = 0, 1


def in_blocks(weights: np.ndarray) -> np.ndarray:
    """Weights with one row a unit, padded with zeros, in the order in which `eecg_blocks.h` reads them."""
    padded = np.pad(weights, [(0, -length % BLOCK) for length in weights.shape])
    return padded.reshape(len(padded) // BLOCK, BLOCK, -1, BLOCK).swapaxes(1, 2).ravel()


def lowest_level(op: Op) -> int:
    activation = getattr(op.options, "fusedActivationFunction", _NO_ACTIVATION)
    require(activation in (_NO_ACTIVATION, _RELU), "it has an activation other than ReLU")
    return op.outputs[0].zero_point if activation == _RELU else -128


def sliding(program: Program, op: Op, height: int, width: int, filling: int) -> tuple[int, int, Place]:
    """The positions and the stride of a window along one axis, and its input, padded with `filling`."""
    source, options = op.inputs[0], op.options
    batch, rows, length, channels = source.shape
    plain = batch == rows == height == getattr(options, "dilationWFactor", 1) == 1
    require(plain, f"its {op.name} is dilated or two-dimensional")
    positions, place = op.outputs[0].shape[2], program.place_of(source)
    padding = (positions - 1) * options.strideW + width - length
    if padding > 0:
        size = (length + padding) * channels
        unpadded, place = place, program.room(size)
        program.call("memset", place, filling, size)
        program.call("memcpy", place.past(padding // 2 * channels), unpadded, source.size)
    return positions, options.strideW * channels, place


def _weights(op: Op) -> np.ndarray:
    kernel = op.inputs[1]
    if kernel.values is None or kernel.dtype != np.int8 or kernel.zero_point:
        raise UnsupportedError(f"the weights of its {op.name} are not symmetric int8 constants")
    return kernel.values


def _layer(program: Program, op: Op, by_unit: np.ndarray, laid_out: np.ndarray) -> str:
    (source, kernel, *bias), result = op.inputs, op.outputs[0]
    units, inputs = by_unit.shape
    biases = bias[0].values if bias else np.zeros(units, np.int32)
    if biases is None or biases.dtype != np.int32:
        raise UnsupportedError(f"the biases of its {op.name} are not int32 constants")
    largest = np.abs(biases.astype(np.int64)) + 255 * np.abs(by_unit.astype(np.int64)).sum(axis=1)
    require(largest.max() < 2**31, "a sum could overflow")
    # With one scale for a whole dense layer, TFLite Micro takes this product in single precision.
    precision = np.float32 if op.name == "FULLY_CONNECTED" and len(kernel.scales) == 1 else np.float64
    products = source.scales.astype(precision) * kernel.scales
    factors = [split_factor(float(product) / result.scale) for product in products]
    fields = {
        "weights": program.array("weights", laid_out),
        "biases": program.array("biases", biases),
        "factors": program.record("factor", *factors),
        "factor_step": int(len(factors) > 1),
        "inputs": inputs,
        "units": units,
        "offset": -source.zero_point,
        "zero_point": result.zero_point,
        "lowest": lowest_level(op),
    }
    return program.record("layer", fields)


def _dense(program: Program, op: Op) -> None:
    source, weights = op.inputs[0], _weights(op)
    by_unit = weights.reshape(len(weights), -1)
    inputs = by_unit.shape[1]
    if op.name == "CONV_2D":
        _, height, width, channels = weights.shape
        require(channels == source.shape[-1], "a convolution is grouped")
        reading = sliding(program, op, height, width, source.zero_point)
    else:
        reading = source.size // inputs, inputs, program.place_of(source)
    program.scratch = max(program.scratch, inputs + -inputs % BLOCK)
    program.products += reading[0] * by_unit.size
    layer = _layer(program, op, by_unit, in_blocks(by_unit))
    program.call("eecg_dense", layer, *reading, program.room_for(op.outputs[0]), "scratch")


def _depthwise(program: Program, op: Op) -> None:
    source, weights = op.inputs[0], _weights(op)
    _, height, width, channels = weights.shape
    require(channels == source.shape[-1], "a depthwise convolution multiplies its channels")
    reading = sliding(program, op, height, width, source.zero_point)
    layer = _layer(program, op, weights[0, 0].T, weights)
    program.call("eecg_depthwise", layer, *reading, program.room_for(op.outputs[0]))


def _softmax(program: Program, op: Op) -> None:
    source, count = op.inputs[0], op.inputs[0].shape[-1]
    require(count < 256, "a softmax has more than 255 inputs")
    place, exponentials = program.place_of(source), softmax_exponentials(op.options.beta * source.scale)
    table = program.array("exponentials", np.array(exponentials, np.int32))
    program.call("eecg_softmax", table, source.size // count, count, place, program.room_for(op.outputs[0]))


def _look_up(program: Program, op: Op) -> None:
    source, result = op.inputs[0], op.outputs[0]
    place = program.place_of(source)
    if op.name in ("QUANTIZE", "RSQRT"):
        levels_of = requantised_levels if op.name == "QUANTIZE" else inverse_root_levels
        levels = levels_of(source.scale, source.zero_point, result.scale, result.zero_point)
    else:
        levels = (tanh_levels if op.name == "TANH" else logistic_levels)(source.scale, source.zero_point)
    table = program.array(op.name.lower(), np.array(levels, np.int8))
    program.call("eecg_look_up", table, source.size, place, program.room_for(result))


TRANSLATORS = {
    "FULLY_CONNECTED": _dense,
    "CONV_2D": _dense,
    "DEPTHWISE_CONV_2D": _depthwise,
    "SOFTMAX": _softmax,
    "LOGISTIC": _look_up,
    "TANH": _look_up,
    "RSQRT": _look_up,
    "QUANTIZE": _look_up,  # the converter rescales what a CONCATENATION joins
}
