import json

import numpy as np
import pytest
from synthetic import make_ecg

import edgeecg
from edgeecg.dsp.conditioning import Conditioner
from edgeecg.dsp.gaps import GapBridge


def bridged(samples, fs):
    bridge = GapBridge(fs, 10)
    bridge.push(np.array(samples, float))
    return bridge.tape.between(0, len(samples) / fs)


@pytest.mark.filterwarnings("ignore:at 50 Hz")
@pytest.mark.parametrize("fs", [50, 128, 360, 2000])
@pytest.mark.parametrize("size", [5, -20, 100, -1e4, 2**31, 1e15])
def test_one_wild_sample_costs_at_most_two_beats(fs, size):
    signal = make_ecg(40, fs)[0]
    signal[15 * fs : 16 * fs] = np.nan
    clean = edgeecg.classify(signal, fs)
    for at in (0, 1, 2, 5, 3 * fs, 15 * fs - 1, 16 * fs, 16 * fs + 1, 25 * fs, clean.sample[30], -1):
        spoiled = signal.copy()
        spoiled[at] = size
        beats = edgeecg.classify(spoiled, fs)
        near = np.abs(beats.sample[:, None] - clean.sample) < 0.05 * fs
        kept = (near & (beats.label[:, None] == clean.label)).any(axis=1).sum()
        assert max(len(beats), len(clean)) - kept <= 2, f"at sample {at}"


@pytest.mark.parametrize("name", ["first_sample_100x.csv", "first_sample_garbage.csv"])
def test_a_real_recording_survives_its_first_sample(shared, name):
    folder = shared / "cases" / "signals"
    (case,) = (case for case in json.loads((folder / "cases.json").read_text()) if case["file"] == name)
    beats = edgeecg.classify(np.loadtxt(folder / name, skiprows=1), 360)
    assert set(beats.label) == {"N"}
    assert len(beats) == pytest.approx(case["right"]["beats"], abs=2)


def test_a_suspect_is_judged_by_the_next_sample():
    assert bridged([0, 1, 3, 900, 5, 6], 250).tolist() == [0, 1, 3, 4, 5, 6]
    assert bridged([0, 1, 3, 900, 901, 903], 250).tolist() == [0, 1, 3, 3, 4, 6]
    assert bridged([0, 1, 3, 900, 2000, 800], 250).tolist() == [0, 1, 3, 900, 2000, 800]
    assert bridged([0, 1, 3, 900, np.nan, 4], 250).tolist() == [0, 1, 3, 3, 3, 4]


def test_wild_samples_that_keep_coming_are_all_dropped():
    signal = make_ecg(30, 250)[0]
    spoiled = signal.copy()
    spoiled[::301] = 65535
    np.testing.assert_allclose(bridged(spoiled, 250), signal - signal[1], atol=0.2)


@pytest.mark.parametrize("fs", [50, 100, 360, 2000])
@pytest.mark.parametrize("quantum", [1e-6, 0.05, 0.4])
def test_an_ecg_that_follows_a_flat_line_loses_no_more_than_a_small_step(fs, quantum):
    ecg = np.round(make_ecg(20, fs)[0] / quantum) * quantum
    signal = np.r_[np.full(12 * fs, ecg[0]), ecg]
    lost = np.abs(np.diff(bridged(signal, fs) - signal))
    assert lost.max() < quantum + 0.03
    assert np.count_nonzero(lost > 1e-5) <= 2


def test_beats_one_sample_wide_on_a_flat_line_pass_from_the_second_on():
    signal = np.zeros(1000)
    signal[25::50] = 1
    assert np.flatnonzero(bridged(signal, 50)).tolist() == list(range(75, 1000, 50))


@pytest.mark.parametrize("fs", [128, 360, 1000, 4000])
def test_pacing_spikes_stand(fs):
    signal, peaks, _ = make_ecg(20, fs, rhythm="NNNVVVVV")
    signal[peaks[1:] - round(0.05 * fs)] += 5
    np.testing.assert_allclose(bridged(signal, fs)[fs // 2 :], (signal - signal[0])[fs // 2 :], atol=0.03)


@pytest.mark.parametrize("fs", [50, 250, 4096])
def test_chunks_change_nothing(fs):
    random = np.random.default_rng(0)
    signal = make_ecg(60, fs)[0]
    signal[20 * fs : 32 * fs], signal[40 * fs : 41 * fs] = 0, np.nan
    wild = np.r_[0, 31 * fs, 41 * fs, random.integers(len(signal), size=12)]
    signal[wild] = random.choice([30, -1e3, 1e9, np.nan], len(wild))
    signal[50 * fs :] += 500

    def conditioned(cuts):
        bridge = GapBridge(fs, 70)
        conditioner = Conditioner(bridge.tape, 70)
        for chunk in filter(len, np.split(signal, np.sort(cuts))):
            bridge.push(chunk)
            conditioner.advance()
        return conditioner.tape.between(0, 59).tolist(), bridge.gaps

    whole = conditioned([0])
    assert conditioned(np.r_[wild, wild + 1, wild + 2]) == whole
    assert conditioned(random.integers(len(signal), size=3000)) == whole
