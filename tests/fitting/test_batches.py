import numpy as np
import pytest
from training_data import keras

from edgeecg.balance.weighted import class_weights
from edgeecg.base.beats import BeatSet
from edgeecg.fitting.batches import Batches

LABEL = np.repeat(np.arange(2, dtype=np.int32), [900, 100])
BEATS = BeatSet(
    {"row": np.arange(1000, dtype=np.float32)[:, None]}, LABEL, np.full(1000, "a"), np.arange(1000)
)


def epoch(number, weights=(1, 1), cap=None, least_steps=1):
    row = keras.Input((1,), name="row")
    batches = Batches(keras.Model(row, 2 * row), BEATS, np.array(weights), 50, cap, least_steps)
    rows, labels, weights = (np.concatenate(column) for column in zip(*batches.epoch(0, number), strict=True))
    return rows[:, 0].astype(int), labels, weights


def test_few_beats_are_repeated_in_smaller_batches_until_an_epoch_has_its_steps():
    rows, _, _ = epoch(1, least_steps=100)
    assert (len(rows), set(np.bincount(rows))) == (100 * 32, {3, 4})


def test_an_epoch_holds_each_beat_once_with_its_label():
    rows, labels, _ = epoch(1)
    assert sorted(rows) == list(range(1000))
    np.testing.assert_array_equal(labels, LABEL[rows])
    assert rows.tolist() == epoch(1)[0].tolist() != epoch(2)[0].tolist()


def test_a_capped_class_keeps_its_share_of_the_loss():
    rows, labels, weights = epoch(1, cap=200)
    assert np.bincount(labels).tolist() == [200, 100]
    assert weights[labels == 0].sum() / weights.sum() == pytest.approx(0.9)
    assert set(rows) != set(epoch(2, cap=200)[0])


@pytest.mark.parametrize(("exponent", "share"), [(0, 0.1), (0.5, 0.25), (1, 0.5)])
def test_class_weights_raise_the_rare_class(exponent, share):
    _, labels, weights = epoch(1, class_weights(LABEL, 2, exponent))
    assert weights[labels == 1].sum() / weights.sum() == pytest.approx(share)
    assert weights.mean() == pytest.approx(1)


def test_an_epoch_starts_no_tuner_for_its_end_to_wait_on():
    row = keras.Input((1,), name="row")
    batches = Batches(keras.Model(row, 2 * row), BEATS, np.ones(2), 50, None)
    assert batches.epoch(0, 1).options().autotune.enabled is False
