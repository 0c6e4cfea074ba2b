from dataclasses import replace

import numpy as np
import pytest
from synthetic import make_ecg, make_fibrillation, write_record

from edgeecg.datasets import load_record
from edgeecg.rhythms.ventricular_network import UNITS, log_odds
from edgeecg.rhythms.waveform_features import WAVEFORM_FEATURES
from edgeecg.training import ventricular, ventricular_clips
from edgeecg.training.ventricular_clips import VENTRICULAR, Clip

pytestmark = pytest.mark.trains


def examples(seed):
    noisy = make_ecg(600, 128, seed=seed)[0] + np.random.default_rng(seed).normal(0, 0.3, 600 * 128)
    clips = (
        Clip(VENTRICULAR, "a", make_fibrillation(600, 128, seed=seed), 128),
        Clip("noisy", "b", noisy, 128),
    )
    return ventricular.join(map(ventricular.describe, clips))


def test_the_network_that_is_stored_knows_what_it_was_taught():
    network, unseen = ventricular.fit_network(examples(0)), examples(1)
    records = unseen.features.view(WAVEFORM_FEATURES.dtype)[:, 0]
    odds = np.array([log_odds(*network, record, np.zeros(UNITS, np.float32)) for record in records])
    assert (odds > 0).tolist() == unseen.is_ventricular.tolist()
    assert 0.4 < unseen.is_ventricular.mean() < 0.6
    assert np.abs(network.levels).max() == 127


def test_nothing_is_taught_near_an_episode_or_in_noise_beside_one(tmp_path):
    write_record(tmp_path, "a", seconds=100, fs=100)
    rhythms = (0, 1999, "N"), (2000, 3999, "VT"), (4000, 5999, "NOISE"), (6000, 9999, "N")
    record = replace(load_record(tmp_path, "a"), rhythms=rhythms)
    for name, taught in (("vfdb/418", [(2000, 3999)]), ("mitdb/223", [])):
        found = ventricular_clips.stretches_of(replace(record, id=name))
        assert [[stretch[1:] for stretch in each] for each in found] == [taught, [(0, 1400), (5999, 10_000)]]
