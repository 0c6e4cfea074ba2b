"""Narrower int8 ranges for the sums that drive a network's gates, such as an LSTM's.

A few odd beats make those sums several times larger than the rest do, and then the gate is fully open or
shut anyway. A range wide enough for them rounds every other beat coarsely, and on a steady input an LSTM
makes the same rounding error at each step, which adds up.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter, OpResolverType

from edgeecg.frontends.base import Inputs
from edgeecg.runtime.inspection import kind_of

_OPS = schema.BuiltinOperator
_SATURATING = (_OPS.LOGISTIC, _OPS.TANH)
_ELEMENTWISE = (_OPS.ADD, _OPS.MUL, _OPS.RESHAPE, _OPS.SPLIT, _OPS.STRIDED_SLICE, _OPS.UNPACK)
# At each end. On training patients, a tenth of this and five times this both turned more labels.
_CLIPPED_PERCENT = 0.1


def gate_drivers(model: Any) -> list[int]:
    """The computed tensors that matter only through a sigmoid or tanh which multiplies something."""
    graph = model.subgraphs[0]
    readers = defaultdict(list)
    for op in graph.operators:
        for index in op.inputs:
            readers[index].append(op)
    drivers: set[int] = set()

    def only_gates(op: Any) -> bool:
        if kind_of(model, op) in _SATURATING:
            return {kind_of(model, reader) for reader in readers[op.outputs[0]]} == {_OPS.MUL}
        return kind_of(model, op) in _ELEMENTWISE and drivers.issuperset(op.outputs)

    for op in reversed(graph.operators):
        drivers.update(
            index
            for index in op.outputs
            if readers[index] and index not in graph.outputs and all(map(only_gates, readers[index]))
        )
    return sorted(index for index in drivers if graph.tensors[index].type == schema.TensorType.FLOAT32)


def usual_ranges(tflite: bytes, tensors: list[int], examples: Iterable[Inputs]) -> dict[int, np.ndarray]:
    """The least and the greatest value of these tensors of a float network, but for the rarest."""
    if not tensors:
        return {}
    interpreter = Interpreter(
        model_content=tflite,
        experimental_op_resolver_type=OpResolverType.BUILTIN_WITHOUT_DEFAULT_DELEGATES,
        experimental_preserve_all_tensors=True,
    )
    run = interpreter.get_signature_runner()
    seen = defaultdict(list)
    for example in examples:
        run(**example)
        for index in tensors:
            seen[index].append(interpreter.get_tensor(index))
    ends = (_CLIPPED_PERCENT, 100 - _CLIPPED_PERCENT)
    return {index: np.percentile(values, ends) for index, values in seen.items()}
