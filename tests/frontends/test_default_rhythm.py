import numpy as np
import pytest
from synthetic import make_ecg

from edgeecg.frontends import make_frontend
from edgeecg.frontends.default import rhythm
from edgeecg.runtime.stream import extract_beats


def inputs_of(signal, fs=250, peaks=None):
    return extract_beats(signal, fs, make_frontend("tiny"), peaks).inputs


def test_inputs_have_their_shapes_and_stay_within_one():
    signal, peaks, _ = make_ecg(40, 250)
    signal[5000:6000] *= 300
    for name, values in inputs_of(signal, peaks=peaks).items():
        assert values.shape == (len(peaks), *make_frontend("tiny").shapes[name])
        assert np.abs(values).max() <= 1 + 1e-6


@pytest.mark.parametrize("gain", [-1, 1e-3, 1e6])
def test_unit_and_polarity_drop_out(gain):
    signal, _, _ = make_ecg(40, 250)
    for plain, scaled in zip(inputs_of(signal).values(), inputs_of(gain * signal).values(), strict=True):
        np.testing.assert_allclose(scaled, plain, atol=2e-3)


def test_the_usual_beat_stays_the_normal_one_through_a_ventricular_run():
    signal, _, _ = make_ecg(60, 250, rhythm="N" * 40 + "V" * 30)
    usual = inputs_of(signal)["wave"][:, :, 1]
    np.testing.assert_allclose(usual[68], usual[39], atol=0.01)


def test_the_sorted_intervals_are_the_latest_sixteen():
    memory = np.zeros(1, rhythm.RHYTHM)[0]
    rhythm.reset_rhythm(memory)
    intervals_s = np.random.default_rng(0).uniform(0.4, 1.2, 100).round(1)
    for interval_s in intervals_s:
        rhythm.remember_interval(memory, interval_s, True)
    assert memory["sorted"].tolist() == sorted(intervals_s[-16:])
