import numpy as np
import pytest
from synthetic import make_ecg

import edgeecg

FS = 250


def test_a_skip_keeps_the_wearer_and_the_time_and_is_no_pause():
    monitor, (ordinary, peaks, _) = edgeecg.Monitor(FS), make_ecg(30, FS, rhythm="N")
    assert len(monitor.push(ordinary) + monitor.skip(90)) == len(peaks)
    assert monitor.heart_rate_bpm is None
    run, peaks, _ = make_ecg(8, FS, rhythm="V")
    beats = monitor.push(run[: 4 * FS])
    assert beats  # with no opening to wait for
    beats += monitor.push(run[4 * FS :]) + monitor.flush()
    assert {beat.label for beat in beats} == {"V"}
    np.testing.assert_allclose([beat.time for beat in beats], 120 + peaks / FS, atol=0.03)
    assert monitor.unreadable == []
    assert min(found.start_s for found in monitor.findings) >= 120


def test_a_first_segment_that_is_too_short_teaches_nothing():
    signal, monitor = make_ecg(20, FS)[0], edgeecg.Monitor(FS)
    assert monitor.push(make_ecg(3, FS, rhythm="V")[0]) + monitor.skip(7)
    later = [(beat.sample - 10 * FS, *beat[2:]) for beat in monitor.push(signal) + monitor.flush()]
    assert later == [(beat.sample, *beat[2:]) for beat in edgeecg.classify(signal, FS)]


def test_a_short_skip_is_missing_samples():
    signal, monitor = make_ecg(30, FS)[0], edgeecg.Monitor(FS)
    beats = monitor.push(signal[:4000]) + monitor.skip(0.5) + monitor.skip(0.5) + monitor.push(signal[4250:])
    signal[4000:4250] = np.nan
    whole = edgeecg.classify(signal, FS)
    assert (beats + monitor.flush(), monitor.unreadable) == (list(whole), [(16, 17)])


def test_chunks_change_nothing_after_a_skip():
    signal, results = make_ecg(12, FS)[0], []
    for pieces in (1, 120):
        monitor = edgeecg.Monitor(FS)
        beats = monitor.push(signal) + monitor.skip(10)
        beats += [beat for piece in np.split(signal, pieces) for beat in monitor.push(piece)]
        results.append(beats + monitor.flush())
    assert results[0] == results[1]


@pytest.mark.parametrize("seconds", [-1, np.nan, np.inf, None, "long"])
def test_a_time_that_cannot_be_skipped_is_refused(seconds):
    with pytest.raises(edgeecg.InputError, match="give the time that passed"):
        edgeecg.Monitor(FS).skip(seconds)
