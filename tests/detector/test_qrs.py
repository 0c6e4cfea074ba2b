import numpy as np
import pytest
from synthetic import make_ecg

import edgeecg
from edgeecg.datasets import DS2
from edgeecg.detector.gate import trained_on


@pytest.mark.parametrize("fs", [100, 128, 130, 249.89, 360, 513.625, 1000, 4000])
def test_every_beat_is_found_at_any_rate(fs):
    signal, peaks, _ = make_ecg(30, fs)
    np.testing.assert_allclose(edgeecg.detect(signal, fs) / fs, peaks / fs, atol=0.015)


@pytest.mark.parametrize("rr_s", [0.3, 0.4, 1.0, 1.5, 2.0])
def test_every_beat_is_found_from_30_to_200_a_minute(rr_s):
    signal, peaks, _ = make_ecg(40, 250, rhythm="N", rr_s=rr_s)
    np.testing.assert_allclose(edgeecg.detect(signal, 250), peaks, atol=2)


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-3, 0), (200, 1024), (1000, 8e6), (-1e6, 0)])
def test_unit_offset_and_polarity_do_not_matter(gain, offset):
    signal, _, _ = make_ecg(30, 360)
    assert edgeecg.detect(signal * gain + offset, 360).tolist() == edgeecg.detect(signal, 360).tolist()


@pytest.mark.parametrize("gain", [0.02, 0.1, 10, 50])
def test_detection_recovers_within_seconds_of_a_change_of_gain(gain):
    signal, peaks, _ = make_ecg(60, 250, rhythm="N")
    signal[30 * 250 :] *= gain
    found = edgeecg.detect(signal, 250)
    np.testing.assert_allclose(found[found > 36 * 250], peaks[peaks > 36 * 250], atol=2)


def test_a_strip_of_three_beats():
    signal, peaks, _ = make_ecg(2.5, 360, rhythm="N")
    np.testing.assert_allclose(edgeecg.detect(signal, 360), peaks, atol=2)


def test_the_gate_never_saw_a_test_record():
    assert "mitdb/101" in trained_on()
    assert not {f"mitdb/{name}" for name in DS2} & set(trained_on())
