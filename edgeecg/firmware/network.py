"""From an int8 graph to calls of the C library's layers."""

import numpy as np

from edgeecg.firmware import layers, tensors
from edgeecg.firmware.graph import Graph, Op
from edgeecg.firmware.program import Place, Program, require

# These may only work out the shape for a RESHAPE, which at one beat a time is known already.
_SHAPE_OPS = ("SHAPE", "STRIDED_SLICE", "PACK")
_TRANSLATORS = layers.TRANSLATORS | tensors.TRANSLATORS


def translate(graph: Graph) -> Program:
    """Raises UnsupportedError, rather than write C that would differ from the model."""
    program = Program()
    offset = 0
    for tensor in graph.inputs.values():
        program.places[tensor] = Place("input", offset)
        offset += tensor.size
    for op in graph.ops:
        translate_op(program, op)
    program.call("memcpy", "output", program.place_of(graph.output), graph.output.size)
    return program


def translate_op(program: Program, op: Op) -> None:
    result = op.outputs[0]
    if op.name in _SHAPE_OPS and result.dtype == np.int32:
        return
    require(op.name in _TRANSLATORS, f"it uses {op.name}")
    require(result.dtype == np.int8, f"its {op.name} is not int8")
    require(result.size < 2**15, f"its {op.name} gives more than 32 KB")
    _TRANSLATORS[op.name](program, op)
