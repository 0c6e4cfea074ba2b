import numpy as np
import pytest
from ai_edge_litert.interpreter import Interpreter

from edgeecg.base.backend import keras
from edgeecg.compress.convert import convert


def test_a_gain_does_not_widen_the_range_of_what_it_reads():
    beat = keras.Input((8, 1), name="beat")
    # What is joined shares the input's scale. It has one reader, so the gain can be applied in place.
    joined = keras.layers.Concatenate(axis=1)([beat, keras.layers.MaxPooling1D(2)(beat)])
    gained = keras.layers.Rescaling(10.0)(joined)
    flat = keras.layers.Flatten()(keras.layers.Activation("tanh")(gained))
    network = keras.Model({"beat": beat}, keras.layers.Dense(2, activation="softmax")(flat))
    beats = np.linspace(-1, 1, 80, dtype=np.float32).reshape(10, 8, 1)
    interpreter = Interpreter(model_content=convert(network, "int8", {"beat": beats}))
    assert interpreter.get_input_details()[0]["quantization"][0] == pytest.approx(2 / 255, rel=0.02)
    assert [each["shape"].tolist() for each in interpreter.get_output_details()] == [[1, 2]]
