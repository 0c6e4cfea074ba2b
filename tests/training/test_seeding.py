import random

import numpy as np

from edgeecg.base.backend import keras
from edgeecg.training.seeding import undisturbed_seeds


def first_weights(*, disturbed):
    keras.utils.set_random_seed(7)
    if disturbed:
        random.random()
    return keras.Sequential([keras.Input((2,)), keras.layers.Dense(3)]).get_weights()[0]


def test_another_threads_draws_do_not_change_the_first_weights():
    usual = first_weights(disturbed=False)
    with undisturbed_seeds():
        np.testing.assert_array_equal(first_weights(disturbed=True), usual)
    assert not np.array_equal(first_weights(disturbed=True), usual)
