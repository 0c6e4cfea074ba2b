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

from ai_edge_litert import schema_py_generated as schema

from edgeecg.compress.gates import gate_drivers, usual_ranges
from edgeecg.compress.tidying import packed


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
            return packed(model)

    with patch.object(module, "Calibrator", Unshared):
        yield
