"""The ops without weights, as calls of `library/src/eecg_tensors.h`, or as no work at all."""

import math
from typing import Any

import numpy as np

from edgeecg.firmware.fixed_point import mean_factor, split_factor
from edgeecg.firmware.graph import Op, Tensor
from edgeecg.firmware.layers import lowest_level, sliding
from edgeecg.firmware.program import Program, UnsupportedError, require

_VIEW_AXES, _HEADROOM = 4, 1 << 20  # as in the C


def _indices(tensor: Tensor) -> np.ndarray:
    """The place of each of its values. NumPy's views of this say how to read the tensor."""
    require(tensor.size < 2**15, "a tensor is larger than 32 KB")
    return np.arange(tensor.size).reshape(tensor.shape)


def _numbers(tensor: Tensor) -> list[int]:
    if tensor.values is None:
        raise UnsupportedError("an axis or a bound is not a constant")
    return tensor.values.ravel().tolist()


def _walk(axes: int, *views: np.ndarray) -> list[tuple[int, ...]]:
    """A shape with so many axes, and each view's steps along them. The views have one shape."""
    merged: list[tuple[int, ...]] = []
    for axis, length in enumerate(views[0].shape):
        steps = [view.strides[axis] // view.itemsize for view in views]
        if merged and list(merged[-1][1:]) == [length * step for step in steps]:
            merged[-1] = (merged[-1][0] * length, *steps)
        elif length > 1:
            merged.append((length, *steps))
    require(len(merged) <= axes, "it reads a tensor along too many axes")
    return list(zip(*[(1, *[0] * len(views))] * (axes - len(merged)), *merged, strict=True))


def _take(program: Program, source: Tensor, view: np.ndarray, result: Tensor) -> None:
    require(view.size == result.size, "a slice is not of the size that the model says")
    first = program.place_of(source).past(int(view.flat[0]))
    if view.flags.c_contiguous:
        program.places[result] = first
    else:
        walk = program.record("view", tuple(_walk(_VIEW_AXES, view)))
        program.call("eecg_gather", walk, first, program.room_for(result))


def _reshape(program: Program, op: Op) -> None:
    program.places[op.outputs[0]] = program.place_of(op.inputs[0])


def _transpose(program: Program, op: Op) -> None:
    source, order = op.inputs
    _take(program, source, _indices(source).transpose(_numbers(order)), op.outputs[0])


def _split(program: Program, op: Op) -> None:
    if op.name == "SPLIT":
        source, (axis,) = op.inputs[1], _numbers(op.inputs[0])
    else:
        source, axis = op.inputs[0], op.options.axis
    for view, result in zip(np.split(_indices(source), len(op.outputs), axis), op.outputs, strict=True):
        _take(program, source, view, result)


def _strided_slice(program: Program, op: Op) -> None:
    (source, *bounds), options = op.inputs, op.options
    require(not (options.ellipsisMask or options.newAxisMask or options.offset), "a slice adds or skips axes")
    slices = []
    for axis, (start, stop, step) in enumerate(zip(*map(_numbers, bounds), strict=True)):
        whole_start, whole_stop = options.beginMask >> axis & 1, options.endMask >> axis & 1
        if options.shrinkAxisMask >> axis & 1:
            first = 0 if whole_start else start
            slices.append(slice(first, first + 1 or None))
        else:
            slices.append(slice(None if whole_start else start, None if whole_stop else stop, step))
    _take(program, source, _indices(source)[tuple(slices)], op.outputs[0])


def _join(program: Program, op: Op) -> None:
    result = op.outputs[0]
    require(math.prod(result.shape[: op.options.axis]) == 1, "it joins tensors along an inner axis")
    place = program.room_for(result)
    for part in op.inputs:
        source = program.place_of(part)
        alike = (part.scale, part.zero_point) == (result.scale, result.zero_point)
        require(alike, "it joins tensors of different scales")
        program.call("memcpy", place, source, part.size)
        place = place.past(part.size)


def _pairing(op: Op, factor: float, shape: tuple[int, ...], *steps: tuple[int, ...]) -> dict[str, Any]:
    left, right = ((*each, -tensor.zero_point) for each, tensor in zip(steps, op.inputs, strict=True))
    sizes = {"rows": shape[0], "columns": shape[1]}
    levels = {"zero_point": op.outputs[0].zero_point, "lowest": lowest_level(op)}
    return {"factor": split_factor(factor), "left": left, "right": right} | sizes | levels


def _elementwise(program: Program, op: Op) -> None:
    (left, right), result = op.inputs, op.outputs[0]
    places = [program.place_of(each) for each in op.inputs]
    walk = _walk(2, *(np.broadcast_to(_indices(each), result.shape) for each in op.inputs))
    if op.name == "MUL":
        record = program.record("pairing", _pairing(op, left.scale * right.scale / result.scale, *walk))
    else:
        shared = 2 * max(left.scale, right.scale)
        pairing = _pairing(op, shared / (_HEADROOM * result.scale), *walk)
        terms = {"left": split_factor(left.scale / shared), "right": split_factor(right.scale / shared)}
        record = program.record("addition", {"pairing": pairing} | terms)
    program.call(
        "eecg_multiply" if op.name == "MUL" else "eecg_add", record, *places, program.room_for(result)
    )


def _matrix_products(program: Program, op: Op) -> None:
    (left, right), result = op.inputs, op.outputs[0]
    places = [program.place_of(each) for each in op.inputs]
    require(left.shape[:-2] == right.shape[:-2], "a matrix is multiplied by a batch of them")
    steps = [
        (1, each.shape[-1]) if turned else (each.shape[-1], 1)
        for each, turned in ((left, op.options.adjX), (right, op.options.adjY))
    ]
    factor = float(left.scales[0] * right.scales[0]) / result.scale  # in single precision, as a dense layer's
    record = program.record("pairing", _pairing(op, factor, result.shape[-2:], *steps))
    count, depth = math.prod(result.shape[:-2]), left.shape[-2 if op.options.adjX else -1]
    program.call("eecg_matrix_products", record, count, depth, *places, program.room_for(result))


def _reduce(program: Program, op: Op) -> None:
    source, result = op.inputs[0], op.outputs[0]
    place, shape = program.place_of(source), _indices(source).shape
    axes = sorted({axis % len(shape) for axis in _numbers(op.inputs[1])})
    require(axes and axes[-1] - axes[0] < len(axes), f"its {op.name} is over axes that lie apart")
    outer, length, inner = map(math.prod, np.split(shape, [axes[0], axes[-1] + 1]))
    ratio = source.scale / result.scale
    fields = {"factor": mean_factor(ratio, int(length)) if op.name == "MEAN" else split_factor(ratio)}
    sizes = {"outer": outer, "length": length, "inner": inner}
    levels = {"offset": -source.zero_point, "zero_point": result.zero_point}
    program.call(
        "eecg_sum", program.record("reduction", fields | sizes | levels), place, program.room_for(result)
    )


def _normalise(program: Program, op: Op) -> None:
    source, columns = op.inputs[0], op.inputs[0].shape[-1]
    require(columns * 255**2 < 2**29, "a layer norm is too wide")
    arguments = source.size // columns, columns, -source.zero_point, program.place_of(source)
    program.call("eecg_normalise", *arguments, program.room_for(op.outputs[0]))


def _max_pool(program: Program, op: Op) -> None:
    require(lowest_level(op) == -128, "its pooling has an activation")
    width, channels = op.options.filterWidth, op.inputs[0].shape[-1]
    positions, stride, place = sliding(program, op, op.options.filterHeight, width, -128)
    program.call("eecg_max_pool", positions, stride, width, channels, place, program.room_for(op.outputs[0]))


TRANSLATORS = {
    **dict.fromkeys(("RESHAPE", "EXPAND_DIMS", "SQUEEZE"), _reshape),
    "TRANSPOSE": _transpose,
    "SPLIT": _split,
    "UNPACK": _split,
    "STRIDED_SLICE": _strided_slice,
    "CONCATENATION": _join,
    "PACK": _join,
    "ADD": _elementwise,
    "MUL": _elementwise,
    "BATCH_MATMUL": _matrix_products,
    "SUM": _reduce,
    "MEAN": _reduce,
    "L2_NORMALIZATION": _normalise,
    "MAX_POOL_2D": _max_pool,
}
