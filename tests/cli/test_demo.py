import numpy as np
import pytest
import wfdb
from command_line import run

import edgeecg
from edgeecg.demo import RECORD


def test_the_samples_are_those_of_sleepecg():
    signal, fs = pytest.importorskip("sleepecg").get_toy_ecg()
    recording = edgeecg.read(RECORD)
    assert recording.fs == fs
    np.testing.assert_array_equal(recording.signal, signal)


def test_the_demo_labels_credits_and_claims_no_accuracy(tmp_path):
    status, out, err = run("demo", "--out", tmp_path)
    assert (status, err) == (0, "")
    assert "Moody and Mark" in out
    assert "says nothing about accuracy" in out
    symbols = wfdb.rdann(str(tmp_path / "demo"), "edge").symbol
    assert symbols.count("N") > 300
    assert symbols.count("V") > 60
