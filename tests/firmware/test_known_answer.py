import ctypes
from pathlib import Path

import numpy as np
import pytest
from firmware.altered_models import altered
from firmware.building import needs, output_of
from released.stored import MODEL

from edgeecg.firmware.generate import write_firmware
from edgeecg.firmware.graph import read_graph
from edgeecg.firmware.known_answer import known_answers
from edgeecg.firmware.tflite_micro import oldest_version
from edgeecg.runtime.model import load_model

EXPORT = Path(__file__).parents[2] / "export"
RUN = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_void_p, *[ctypes.POINTER(ctypes.c_int8)] * 2)


@pytest.mark.parametrize("path", sorted(EXPORT.glob("*.tflite")), ids=lambda path: path.stem)
def test_tflite_micro_gives_the_known_answers(in_tflite_micro, path):
    model = load_model(path)
    run = in_tflite_micro(model)
    for answer in known_answers(model.content, read_graph(model.content)):
        assert np.abs(run(answer.input).astype(int) - answer.output).max() <= answer.tolerance < 40


def with_the_first_units_scale(tensors, ops):
    """How TFLite Micro used to read a dense layer that has a scale for each unit."""
    for op in ops["FULLY_CONNECTED"]:
        for tensor in (tensors[index].quantization for index in op.inputs[1:]):
            tensor.scale, tensor.zeroPoint = tensor.scale[:1], [0]


@needs("cc")
def test_the_check_tells_a_right_interpreter_from_a_wrong_one(in_tflite_micro, tmp_path):
    model = load_model(MODEL)
    size = sum(tensor.size for tensor in read_graph(model.content).inputs.values())
    write_firmware(model, tmp_path)
    output_of("cc", "-shared", "-fPIC", "edgeecg_model.c", "-o", "model.so", cwd=tmp_path)
    check = ctypes.CDLL(str(tmp_path / "model.so")).edgeecg_model_check
    check.restype = ctypes.c_bool

    def passes(interpreter, succeeds=True):
        def run(_, levels, output):
            result = interpreter(np.array(levels[:size], np.int8))
            ctypes.memmove(output, result.tobytes(), result.size)
            return succeeds

        return check(RUN(run), None)

    right = in_tflite_micro(model)
    assert passes(right)
    assert not passes(right, succeeds=False)
    assert not passes(lambda levels: right(np.roll(levels, 64)))  # the inputs in the wrong order
    assert not passes(in_tflite_micro(altered(with_the_first_units_scale)))


def test_the_oldest_version_follows_from_the_graph(written):
    def for_model(model):
        return oldest_version(read_graph(model.content))

    assert "It needs TFLite Micro of 2023-10-10 or later" in (written / "edgeecg_model.h").read_text()
    assert for_model(load_model(MODEL)) == "2024-10-25 or later, for dense layers per channel"
    assert for_model(altered(with_the_first_units_scale)).endswith("or later, for SHAPE")
