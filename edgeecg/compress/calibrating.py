"""Integer ranges that are each tensor's own.

TensorFlow's calibrator reads an op's input again after the op has run. Where the op works in place, the input
then gets its output's range as well. In an LSTM, that can cost four of int8's eight bits. What drives a gate
gets the narrower range of `gates.py`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any
from unittest.mock import patch

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from edgeecg.compress.gates import gate_drivers, usual_ranges
from edgeecg.compress.tidying import packed
from edgeecg.runtime.inspection import kind_of

_OPS = schema.BuiltinOperator
_WITH_KERNELS = (_OPS.CONV_2D, _OPS.DEPTHWISE_CONV_2D, _OPS.FULLY_CONNECTED)
#: The most that an op may multiply its integer sum by. LiteRT refuses 256.
_MOST_GAIN = 64


@contextmanager
def own_ranges() -> Iterator[None]:
    """Conversions to int8 within this calibrate a network in which no op works in place."""
    module = import_module("tensorflow.lite.python.optimize.calibrator")
    calibrator = module.Calibrator

    # Only int8 calls `calibrate`. The rest is inherited for int16x8.
    class Unshared(calibrator):  # type: ignore[misc,valid-type]
        def __init__(self, content: bytes, *arguments: Any) -> None:
            super().__init__(content, *arguments)
            self._content, self._arguments = content, arguments

        def calibrate(self, examples: Any) -> bytes:
            model = schema.ModelT.InitFromPackedBuf(self._content, 0)
            graph = model.subgraphs[0]
            narrower = usual_ranges(self._content, gate_drivers(model), examples())
            # No op may overwrite one of the network's outputs.
            outputs, graph.outputs = graph.outputs, [each for op in graph.operators for each in op.outputs]
            calibrated = calibrator(packed(model), *self._arguments).calibrate(examples)
            model = schema.ModelT.InitFromPackedBuf(calibrated, 0)
            graph = model.subgraphs[0]
            graph.outputs = outputs
            for index, (least, most) in narrower.items():
                ends = graph.tensors[index].quantization
                ends.min, ends.max = [least], [most]
            _widen_vanishing_ranges(model)
            return packed(model)

    with patch.object(module, "Calibrator", Unshared):
        yield


def _widen_vanishing_ranges(model: Any) -> None:
    """A layer that is dead on the calibration beats would get a range so narrow that the file cannot load."""
    tensors = model.subgraphs[0].tensors

    def span(index: int) -> float:
        ends = tensors[index].quantization
        return 0.0 if ends is None or ends.min is None else max(ends.max[0], 0) - min(ends.min[0], 0)

    for op in model.subgraphs[0].operators:
        kernel = (
            model.buffers[tensors[op.inputs[1]].buffer].data if kind_of(model, op) in _WITH_KERNELS else None
        )
        if kernel is not None:
            kernel_step = np.abs(np.frombuffer(bytes(kernel), np.float32)).max(initial=0) / 127
            if (lacking := span(op.inputs[0]) * kernel_step / _MOST_GAIN - span(op.outputs[0])) > 0:
                ends = tensors[op.outputs[0]].quantization
                ends.max = [max(ends.max[0], 0) + lacking]
