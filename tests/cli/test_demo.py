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


def test_the_demo_labels_credits_and_claims_no_accuracy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, err = run("demo")
    assert (status, err) == (0, "")
    for text in (out, (tmp_path / "edgeecg-demo/demo.html").read_text()):
        assert "Moody and Mark" in text
        assert "ODC-By 1.0. This patient is in the model" in " ".join(text.split())
        assert "says nothing about accuracy" in text
    symbols = wfdb.read_annotations(tmp_path / "edgeecg-demo/demo", annotator="edge").symbol
    assert symbols.count("N") > 300
    assert symbols.count("V") > 60
