from dataclasses import replace

import numpy as np
import pytest
from synthetic import make_ecg
from wearer_data import strip_signal

from edgeecg.datasets import Strip
from edgeecg.datasets.annotations import within
from edgeecg.synthesis.strips import strip_record

SIGNAL, PEAKS, _ = make_ecg(30, 300, rhythm="N")
NORMAL = Strip("cinc2017/A00001", SIGNAL, 300, "N")


def test_a_normal_strip_is_marked_at_its_beats():
    record = strip_record(NORMAL)
    np.testing.assert_allclose(record.sample / record.fs, PEAKS / 300, atol=0.01)
    assert (set(record.symbol), record.rhythms[0][2]) == ({"N"}, "SINUS")
    assert not within(record.sample, record.ignored).any()


def test_beats_that_noise_hides_are_ignored_and_not_guessed():
    signal = SIGNAL.copy()
    signal[3000:5100] = np.random.default_rng(0).normal(0, 1, 2100)
    record = strip_record(replace(NORMAL, signal=signal))
    true = np.rint(PEAKS * record.fs / 300).astype(int)
    apart = np.abs(record.sample[:, None] - true)
    assert (len(record.sample) > 20, apart.min(axis=1).max() <= 2) == (True, True)
    unmarked = true[apart.min(axis=0) > 2]
    assert (len(unmarked) > 5, within(unmarked, record.ignored).all()) == (True, True)


@pytest.mark.parametrize(
    ("strip", "rhythm"),
    [
        (replace(NORMAL, label="A"), "AFIB"),
        (replace(NORMAL, label="O"), "OTHER"),
        (replace(NORMAL, label="~"), "NOISE"),
        (replace(NORMAL, signal=strip_signal("~")), "SINUS"),
        (replace(NORMAL, signal=np.nan * SIGNAL), "SINUS"),
        (replace(NORMAL, signal=SIGNAL[:600]), "SINUS"),
    ],
)
def test_any_other_strip_has_only_its_rhythm(strip, rhythm):
    record = strip_record(strip)
    whole = (0, record.length)
    assert (len(record.sample), record.ignored, record.rhythms) == (0, (whole,), ((*whole, rhythm),))
