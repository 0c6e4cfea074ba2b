"""The ventricular judge in C, against the Python that it was ported from."""

import subprocess
import warnings

import numpy as np
import pytest
from released.stored import FLAGGED_MODEL
from synthetic import make_arrest, make_fibrillation

import edgeecg
from edgeecg import datasets
from edgeecg.rhythms.waveform import WINDOW, WORKSPACE, describe_waveform
from edgeecg.rhythms.waveform_features import WAVEFORM_FEATURES
from edgeecg.runtime.model import load_model


def both(library, signal, fs):
    """The labels and the closed episodes, in samples, from C under the sanitizers and then from Python."""
    command, text = [library.program, str(fs), "--episodes"], "\n".join(map(repr, signal.tolist()))
    output = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    rows = [line.split(",") for line in output.splitlines()]
    with warnings.catch_warnings(action="ignore", category=edgeecg.InputWarning):
        beats = edgeecg.classify(signal, fs, model=load_model(FLAGGED_MODEL, False))
    return (
        [row[1] for row in rows if row[0].isdigit()],
        [(row[0], int(row[1]), int(row[2])) for row in rows if row[-1] == "closed" and row[1] != row[2]],
        beats.label.tolist(),
        [(kind, *(pytest.approx(at_s * fs, abs=1) for at_s in ends)) for kind, *ends in beats.episodes],
    )


def test_every_feature_agrees(flagged):
    signal = make_arrest(128)
    signal += np.random.default_rng(0).normal(size=len(signal)) * np.linspace(0, 0.1, len(signal))
    windows = np.lib.stride_tricks.sliding_window_view(signal, WINDOW)[::128].astype(np.float32)
    in_c, in_python = np.zeros((2, len(windows)), WAVEFORM_FEATURES.dtype)
    work = np.zeros(1, WORKSPACE)
    for row, window in enumerate(windows):
        flagged.c.eecg_describe_waveform(window.ctypes, in_c[row:].ctypes)
        describe_waveform(window, work[0], in_python[row])
    in_c, in_python = map(WAVEFORM_FEATURES.as_rows, (in_c, in_python))
    names = np.array(WAVEFORM_FEATURES.names)
    assert names[~(np.abs(in_c - in_python).max(axis=0) < 0.002)].tolist() == []
    assert names[np.ptp(in_c, axis=0) < 0.02].tolist() == []


@pytest.mark.parametrize(("fs", "gain"), [(50, 1), (130.04, -1e-9), (250, 1e13), (1000, 1)])
def test_an_arrest_agrees(flagged, fs, gain):
    labels, episodes, python_labels, python_episodes = both(flagged, gain * make_arrest(fs), fs)
    assert (labels, episodes) == (python_labels, python_episodes)
    assert {"VT", "VF"} <= {kind for kind, _, _ in episodes}
    assert "Q" in labels


@pytest.mark.parametrize(("seconds", "count"), [(4, 0), (6.99, 0), (7, 1), (30, 1)])
def test_a_stream_may_be_vf_from_end_to_end(flagged, seconds, count):
    _, episodes, _, python_episodes = both(flagged, make_fibrillation(30, 250)[: round(seconds * 250)], 250)
    assert episodes == python_episodes
    assert [kind for kind, _, _ in episodes].count("VF") == count


@pytest.mark.parametrize(("db", "name"), [("cudb", "cu01"), ("cudb", "cu21"), ("mitdb", "207")])
def test_real_fibrillation_agrees(flagged, data, db, name):
    if name not in datasets.list_records(db, data):
        pytest.skip(f"needs {db}/{name}")
    record = datasets.load_record(db, name, data)
    _, episodes, _, python_episodes = both(flagged, record.signal[:130_000], record.fs)
    in_c, in_python = ([each for each in found if each[0] == "VF"] for found in (episodes, python_episodes))
    assert in_c == in_python != []
