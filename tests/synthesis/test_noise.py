from dataclasses import replace

import numpy as np
import pytest

from edgeecg.datasets import load_noise
from edgeecg.errors import InputWarning
from edgeecg.synthesis import noise
from edgeecg.synthesis.augment import qrs_height


def test_only_the_training_half_of_the_recorded_noise_is_used(materials):
    recorded = noise.recorded_noise(materials)
    assert set(recorded) == {"bw", "em", "ma"}
    for kind, (samples, fs) in recorded.items():
        assert np.corrcoef(samples[:, 0], load_noise(kind, "train", materials)[0][:, 0])[0, 1] > 0.999
        np.testing.assert_allclose(noise.noise_size(samples, fs), 1)


@pytest.mark.parametrize(("count", "fs"), [(2, 128), (1000, 50), (30_000, 1000)])
def test_any_length_can_be_drawn_at_any_rate(materials, rng, count, fs):
    drawn = np.array([noise.draw_noise(count, fs, rng, materials) for _ in range(40)])
    assert (drawn.shape, np.isfinite(drawn).all()) == ((40, count), True)
    assert 0.2 < np.median(np.sqrt(np.mean(drawn**2, axis=1))) < 2


def test_without_nstdb_noise_is_made_up(tmp_path, rng):
    with pytest.warns(InputWarning, match="for want of nstdb") as caught:
        assert min(noise.draw_noise(1000, 128, rng, tmp_path).std() for _ in range(20)) > 0
    assert len(caught) == 1


def test_noise_is_sized_by_the_qrs_and_the_decibels(record, materials):
    def added(source, worst_db):
        return noise.add_noise(source, np.random.default_rng(1), materials, worst_db).signal - source.signal

    loud = added(record, 0)
    assert 0.01 < loud.std() / qrs_height(record) < 0.5
    np.testing.assert_allclose(added(record, 20), loud / 10, atol=1e-6)
    np.testing.assert_allclose(added(replace(record, signal=7 * record.signal), 0), 7 * loud, atol=1e-4)


def test_bursts_are_brief(record, rng):
    assert 0 < np.mean(noise.add_bursts(record, rng).signal != record.signal) < 0.4


def test_a_beat_is_q_under_a_knock_but_not_under_drift_or_hiss(record, rng):
    signal = noise.add_hiss(record, rng).signal + np.linspace(0, 500, record.length)
    signal[record.sample[5] + 10] += 3 * qrs_height(record)
    marked = noise.mark_swamped(replace(record, signal=signal), record)
    assert (np.flatnonzero(marked.symbol != record.symbol).tolist(), marked.symbol[5]) == ([5], "Q")
