import numpy as np
import pytest
from synthetic import make_ecg

import edgeecg

FS = 250
TIME_S = np.arange(300 * FS) / FS
NO_HEARTBEAT = {
    "missing": np.full(len(TIME_S), np.nan),
    "flat": np.zeros(len(TIME_S)),
    "saturated": np.full(len(TIME_S), 5.0),
    "hum": 0.5 * np.sin(2 * np.pi * 50 * TIME_S),
    "noise": np.random.default_rng(0).normal(0, 0.3, len(TIME_S)),
}


@pytest.mark.parametrize("kind", NO_HEARTBEAT)
def test_a_signal_without_a_heartbeat_gives_no_beats_and_a_warning(kind):
    with pytest.warns(edgeecg.InputWarning, match="no heartbeat found in 300.0 s"):
        beats = edgeecg.classify(NO_HEARTBEAT[kind], FS)
    assert len(beats) == 0
    assert beats.unreadable == [(0, 300)]


@pytest.mark.parametrize("seconds", [5, 40])
@pytest.mark.parametrize("kind", NO_HEARTBEAT)
def test_a_bad_stretch_is_unreadable_and_spoils_nothing_after_it(kind, seconds):
    signal, peaks, symbols = make_ecg(120, FS, rhythm="NNNNNVNNNNS")
    start, stop = peaks[40] + FS // 2, peaks[40] + FS // 2 + seconds * FS
    signal[start:stop] = NO_HEARTBEAT[kind][: stop - start]
    beats = edgeecg.classify(signal, FS)

    np.testing.assert_allclose(beats.unreadable, [(start / FS, stop / FS)], atol=1.5)
    # In the first second of noise, where a beat is due, something can pass for one. It is not judged.
    inside = (beats.sample > start) & (beats.sample < stop)
    assert beats.label[inside].tolist() in ([], ["Q"] * (kind == "noise"))
    assert (beats.sample[inside] < start + FS).all()
    later = stop + 3 * FS
    assert beats.label[beats.sample > later].tolist() == symbols[peaks > later].tolist()


def test_a_simulators_bare_spikes_are_beats():
    since_s = TIME_S[: 30 * FS] % 1 - 0.5
    signal = np.exp(-0.5 * (since_s / 0.008) ** 2) - 0.3 * np.exp(-since_s.clip(0) / 0.06) * (since_s > 0.02)
    np.testing.assert_allclose(edgeecg.detect(signal, FS), (np.arange(30) + 0.5) * FS, atol=2)


def test_a_pause_of_the_heart_is_readable():
    signal, peaks, _ = make_ecg(60, FS, rhythm="N")
    start, stop = peaks[30] + FS // 2, peaks[36] - FS // 3
    signal[start:stop] = np.linspace(signal[start], signal[stop], stop - start)
    signal[start:stop] += np.random.default_rng(0).normal(0, 0.008, stop - start)
    beats = edgeecg.classify(signal, FS)
    assert beats.unreadable == []
    np.testing.assert_allclose(beats.sample, np.delete(peaks, range(31, 36)), atol=2)


def test_single_missing_samples_are_bridged():
    signal, peaks, _ = make_ecg(30, FS)
    clean = edgeecg.classify(signal, FS)
    signal[[0, peaks[5] + 1, peaks[9] + 60, -1]] = np.nan, np.nan, np.inf, np.nan
    beats = edgeecg.classify(signal, FS)
    np.testing.assert_allclose(beats.sample, clean.sample, atol=1)
    assert beats.label.tolist() == clean.label.tolist()
    assert beats.unreadable == []


def test_a_beat_cut_by_a_gap_is_q():
    signal, peaks, _ = make_ecg(30, FS, rhythm="N")
    signal[peaks[20] + 20 : peaks[20] + 100] = np.nan
    beats = edgeecg.classify(signal, FS)
    assert "".join(beats.label) == "N" * 20 + "Q" + "N" * (len(peaks) - 21)
    assert beats.confidence[20] == 0
    assert beats.unreadable == [((peaks[20] + 20) / FS, (peaks[20] + 100) / FS)]
