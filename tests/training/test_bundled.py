import numpy as np
import pytest

from edgeecg.base.backend import keras
from edgeecg.compress.convert import convert
from edgeecg.errors import InputError
from edgeecg.training.bundled import load_weights

pytestmark = pytest.mark.trains
NAMES = ("conv", "first", "second", "classes")


def network(seed):
    """With a convolution, and two dense layers of one shape."""
    keras.utils.set_random_seed(seed)
    biased = {"bias_initializer": "random_normal"}
    x = beat = keras.Input((12, 2), name="beat")
    x = keras.layers.Flatten()(keras.layers.Conv1D(2, 3, 3, activation="relu", name="conv", **biased)(x))
    for name in ("first", "second"):
        x = keras.layers.Dense(8, "relu", name=name, **biased)(x)
    return keras.Model({"beat": beat}, keras.layers.Dense(3, "softmax", name="classes", **biased)(x))


def test_every_layer_gets_the_weights_of_its_name():
    trained, blank = network(0), network(1)
    tflite = convert(trained, "int8", {"beat": np.random.default_rng(0).normal(size=(20, 12, 2)).astype("f")})
    load_weights(blank, tflite, NAMES)
    for was, now in zip(trained.get_weights(), blank.get_weights(), strict=True):
        np.testing.assert_allclose(now, was, atol=0.01)
    with pytest.raises(InputError, match="expected weights for conv, first, second, classes"):
        load_weights(blank, tflite, NAMES[1:])
