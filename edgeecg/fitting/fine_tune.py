"""A few steps of training towards given probabilities, for a network that is trained already."""

from collections.abc import Callable
from typing import Any

import numpy as np

from edgeecg.base.backend import keras, tf
from edgeecg.fitting.predicting import arrange
from edgeecg.frontends.base import Inputs

_TINY = 1e-7


def fine_tune_step(
    model: Any, classes: int, learning_rate: float, steps: int
) -> Callable[[Inputs, np.ndarray, np.ndarray], float]:
    """A function that takes one of `steps` steps on (inputs, wanted outputs, weights), and gives the loss.

    The network runs as it does in use: one person's beats must not move batch normalisation's statistics.
    """
    optimizer = keras.optimizers.Adam(keras.optimizers.schedules.CosineDecay(learning_rate, steps))
    variables = model.trainable_variables
    optimizer.build(variables)

    @tf.function(autograph=False)
    def step(inputs: Any, wanted: Any, weights: Any) -> Any:
        with tf.GradientTape() as tape:
            outputs = model(arrange(model, inputs), training=False)
            raised = wanted * tf.math.log(outputs + _TINY)
            lowered = (1 - wanted[:, classes:]) * tf.math.log(1 - outputs[:, classes:] + _TINY)
            loss = -tf.reduce_sum(weights * (tf.reduce_sum(raised, 1) + tf.reduce_sum(lowered, 1)))
        optimizer.apply(tape.gradient(loss, variables, unconnected_gradients="zero"), variables)
        return loss

    return lambda inputs, wanted, weights: float(step(inputs, wanted, weights))
