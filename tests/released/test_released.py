"""What a release stored must mean the same for ever. Add a folder for each new format; change none."""

import json
from pathlib import Path

import numpy as np
import pytest
from released.stored import output_of

import edgeecg

FOLDERS = sorted(Path(__file__).parent.glob("format-*"))


def check(folder, model, tolerance):
    stored = json.loads((folder / "expected.json").read_text())
    recording = edgeecg.read(Path(edgeecg.__file__).parent / "demo" / "mitdb208.hea")
    beats = edgeecg.classify(recording.signal, recording.fs, model=model, peaks=stored["peaks"])
    # Not exactly equal, because processors round differently.
    assert np.mean(beats.label == list(stored["labels"])) > 0.99
    assert np.abs(beats.confidence - stored["confidence"]).mean() < tolerance


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_released_model_gives_what_it_gave(folder):
    check(folder, folder / "tiny.tflite", tolerance=0.001)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_released_run_gives_what_its_export_gave(folder):
    from edgeecg.training.runs import load_run

    check(folder, load_run(folder / "run"), tolerance=0.015)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_released_run_exports_with_the_front_end_that_it_had(folder, data, tmp_path):
    if not (data / "svdb").is_dir():
        pytest.skip("needs svdb")
    output_of("export", folder / "run", "--data", data, "--out", tmp_path / "model.tflite")
    check(folder, tmp_path / "model.tflite", tolerance=0.015)
