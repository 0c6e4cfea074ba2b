import numpy as np
import pytest

from edgeecg.base.backend import tf
from edgeecg.base.beats import UNKNOWN
from edgeecg.fitting.losses import flagged_loss


def loss_and_gradient(targets, outputs):
    outputs = tf.constant([outputs], tf.float32)
    with tf.GradientTape() as tape:
        tape.watch(outputs)
        loss = flagged_loss(3)(tf.constant([targets], tf.float32), outputs)
    return float(loss[0]), tape.gradient(loss, outputs)[0].numpy()


@pytest.mark.parametrize(
    ("targets", "likelihood"),
    [
        ([0, 1, 0, UNKNOWN, UNKNOWN], 0.3),
        ([1, 0, 1, UNKNOWN, UNKNOWN], 0.5 + 0.2),
        ([1, 1, 1, UNKNOWN, UNKNOWN], 1),
        ([1, 1, 1, 1, UNKNOWN], 0.9),
        ([1, 0, 0, 0, 1], 0.5 * 0.1 * 0.4),
    ],
)
def test_the_loss_is_the_log_likelihood_of_what_is_known(targets, likelihood):
    loss, gradient = loss_and_gradient(targets, [0.5, 0.3, 0.2, 0.9, 0.4])
    assert loss == pytest.approx(-np.log(likelihood), abs=1e-5)
    assert np.sign(gradient[3:]).tolist() == [{UNKNOWN: 0, 0: 1, 1: -1}[each] for each in targets[3:]]


def test_it_takes_weak_labels_without_flags():
    assert loss_and_gradient([1, 0, 1], [0.5, 0.3, 0.2])[0] == pytest.approx(-np.log(0.7), abs=1e-5)


@pytest.mark.parametrize("flags", [[0, 1], [UNKNOWN, UNKNOWN]])
def test_being_sure_and_wrong_stays_finite(flags):
    loss, gradient = loss_and_gradient([1, 0, 0, *flags], [0, 1, 0, 1, 0])
    assert (10 < loss < 100, np.isfinite(gradient).all()) == (True, True)
