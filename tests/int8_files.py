"""Running a converted network that has no metadata yet."""

import numpy as np
import pytest
from ai_edge_litert.interpreter import Interpreter


def int8_outputs(tflite, beats, micro=False):
    """Of a network with one input: in levels, and then as the values that those stand for."""
    lite = Interpreter(model_content=tflite)
    lite.allocate_tensors()
    (given,), (taken,) = lite.get_input_details(), lite.get_output_details()
    if micro:
        runtime = pytest.importorskip("tflite_micro.python.tflite_micro.runtime", reason="needs tflite-micro")
        micro = runtime.Interpreter.from_bytes(tflite, arena_size=1 << 20)
    scale, zero = given["quantization"]
    levels = []
    for beat in np.clip(np.rint(beats / scale) + zero, -128, 127).astype(np.int8):
        if micro:
            micro.set_input(beat[None], 0)
            micro.invoke()
        else:
            lite.set_tensor(given["index"], beat[None])
            lite.invoke()
        levels.append(micro.get_output(0) if micro else lite.get_tensor(taken["index"]))
    scale, zero = taken["quantization"]
    return np.array(levels), (np.array(levels, float) - zero) * scale
