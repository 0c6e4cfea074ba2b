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


@pytest.mark.trains
@pytest.mark.parametrize("bias", [-100, 0], ids=["dead", "faint"])
def test_a_branch_that_adds_next_to_nothing_still_loads(bias):
    keras.utils.set_random_seed(0)
    beat, faint = keras.Input((8,), name="beat"), keras.initializers.RandomNormal(stddev=1e-5)
    hidden = keras.layers.Dense(8, "relu", bias_initializer=keras.initializers.Constant(bias))(beat)
    network = keras.Model(
        {"beat": beat}, keras.layers.Dense(4)(beat) + keras.layers.Dense(4, kernel_initializer=faint)(hidden)
    )
    beats = {"beat": np.random.default_rng(0).normal(size=(50, 8)).astype("f")}
    interpreter = Interpreter(model_content=convert(network, "int8", beats))
    interpreter.allocate_tensors()
    runner = interpreter.get_signature_runner()
    scale, zero_point = runner.get_input_details()["beat"]["quantization"]
    levels = runner(beat=np.rint(beats["beat"] / scale + zero_point).clip(-128, 127).astype(np.int8))
    scale, zero_point = runner.get_output_details()["probabilities"]["quantization"]
    np.testing.assert_allclose(
        (levels["probabilities"].astype(int) - zero_point) * scale, network(beats), atol=0.1
    )
