import numpy as np
import pytest
from int8_files import int8_outputs

from edgeecg.base.backend import keras
from edgeecg.compress import convert as converting
from edgeecg.compress.rounding import even_factor, rounding_alike
from edgeecg.firmware.fixed_point import split_factor
from edgeecg.models.layers import UnrolledLSTM

BEATS = np.random.default_rng(0).normal(size=(300, 8, 1)).astype(np.float32)


def rounded_apart(factor):
    """How many positive sums get another level when they are rounded twice."""
    sums = np.arange(int(255 * factor))
    multiplier, shift = split_factor(1 / factor)
    twice = (((sums * multiplier + 2**30) >> 31) + (1 << -shift - 1)) >> -shift
    return np.count_nonzero(twice != np.rint(sums.astype(np.float32) * np.float32(1 / factor)))


@pytest.mark.parametrize("factor", [37.3, 57.1, 63.9, 64.4, 127.2, 199.3, 253.7, 256.4, 325.8])
def test_once_and_twice_round_alike_after_a_small_change(factor):
    even = float(even_factor(np.array(factor)))
    assert rounded_apart(factor) > 50
    assert rounded_apart(even) == 0
    assert even == pytest.approx(factor, rel=0.03)


def test_a_factor_far_from_even_is_left():
    assert even_factor(np.array([0.4, 3.0, 9.1])).tolist() == [0.4, 3.0, 9.1]


@pytest.fixture(scope="module")
def as_converted():
    keras.utils.set_random_seed(0)
    beat = keras.Input((8, 1), name="beat")
    x = UnrolledLSTM(16, return_sequences=True)(keras.layers.Conv1D(16, 3, padding="same")(beat))
    # Large biases, counted in steps that move with the scale of the LSTM's products.
    x = keras.layers.Dense(16, bias_initializer="ones")(keras.layers.Flatten()(x))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(converting, "rounding_alike", lambda tflite: tflite)
        return converting.convert(keras.Model({"beat": beat}, x), "int8", {"beat": BEATS})


def test_an_lstm_gives_the_same_levels_in_litert_and_tflite_micro(as_converted):
    def share_the_same(tflite):
        lite, micro = (int8_outputs(tflite, BEATS, micro)[0] for micro in (False, True))
        return np.mean(np.all(lite == micro, axis=-1))

    before, after = share_the_same(as_converted), share_the_same(rounding_alike(as_converted))
    assert before < 0.6
    assert after > 0.9


def test_the_network_keeps_its_values_and_its_size(as_converted):
    moved = rounding_alike(as_converted)
    errors = int8_outputs(moved, BEATS)[1] - int8_outputs(as_converted, BEATS)[1]
    assert abs(errors.mean()) < 0.002
    assert np.abs(errors).max() < 0.05
    assert len(moved) == len(as_converted)


def test_a_kernel_of_zeros_leaves_the_bias():
    beat = keras.Input((8, 1), name="beat")
    dead = keras.layers.Conv1D(4, 3, kernel_initializer="zeros", bias_initializer="ones")(beat)
    joined = keras.layers.Flatten()(dead + keras.layers.Cropping1D(1)(beat))
    tflite = converting.convert(keras.Model({"beat": beat}, joined), "int8", {"beat": BEATS})
    expected = 1 + np.repeat(BEATS[:, 1:-1, 0], 4, axis=1)
    np.testing.assert_allclose(int8_outputs(tflite, BEATS)[1][:, 0], expected, atol=0.06)
