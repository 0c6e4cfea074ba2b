"""`export --target`: pruning where that is enough, and a student where it is not."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from command_line import run
from synthetic import make_ecg

import edgeecg
from edgeecg.compress import original
from edgeecg.emulation.installed import missing_modules
from edgeecg.runtime.model import load_model
from edgeecg.training.settings import choose_settings

pytestmark = [
    pytest.mark.trains,
    pytest.mark.toolchain,
    pytest.mark.skipif(bool(missing_modules()), reason="needs the emulator extra"),
]


def exported(*arguments):
    status, out, err = run("export", *arguments, "--tune-epochs", 2, "--json")
    assert status == 0, err
    return json.loads(out)


def benched():
    return json.loads(run("bench", "model.tflite", "--target", "cortex-m4", "--json").out)


def labels_and_truth(model):
    ecg, peaks, symbols = make_ecg(120, 250, seed=99)
    return edgeecg.classify(ecg, 250, model=model, peaks=peaks).label, np.asarray(symbols)


def test_a_student_follows_labels_that_are_not_the_bundled_models(toy_run):
    # A run that calls V what everyone else calls S, and the other way round.
    path, network = Path(shutil.copytree(toy_run.path, "swapped")), toy_run.load_network()
    head = network.get_layer("classes")
    head.set_weights([values[..., [0, 2, 1, 3]] for values in head.get_weights()])
    network.save(path / "model.keras")

    figures = exported(path, "--target", "cortex-m4")
    assert figures["steps"] == ["distilling into a student"]
    assert figures["cost"]["label_ms"] == benched()["label_ms"] <= 2
    assert figures["same_labels"] > 95
    model = load_model("model.tflite")
    (student, truth), (bundled, _) = labels_and_truth(model), labels_and_truth(None)
    assert np.mean(student[truth == "V"] == "S") > 0.9 < np.mean(bundled[truth == "V"] == "V")
    assert np.mean(student[truth == "N"] == "N") > 0.95
    assert (model.info.recipe, model.info.flags) == ("toy-student", ())
    assert {*toy_run.info.trained_on, *load_model().info.trained_on} == {*model.info.trained_on}


def test_a_network_that_fits_is_left_whole_and_one_that_nearly_does_is_pruned(toy_run):
    whole = exported(toy_run.path, "--max-ms", 10)
    assert whole["steps"] == []
    limit_ms = whole["cost"]["label_ms"] - 0.1
    status, out, _ = run("export", toy_run.path, "--max-ms", limit_ms, "--tune-epochs", 2)
    assert status == 0
    assert "of the channels, it " in out
    assert "points of macro F1" in out
    assert f"within the budget of {limit_ms:g} ms" in out.splitlines()[-1]
    assert (load_model("model.tflite").info.recipe, benched()["label_ms"] <= limit_ms) == ("toy", True)


def test_the_bundled_model_shrinks_to_a_stated_flash(clinic, monkeypatch):
    assert exported("tiny", "--target", "cortex-m4")["steps"] == []
    assert Path("model.tflite").read_bytes() == load_model().content
    limit_bytes = benched()["flash_bytes"] - 8000
    monkeypatch.setattr(
        original, "choose_settings", lambda name, data: choose_settings(name, databases=[clinic])
    )
    figures = exported("tiny", "--max-flash", limit_bytes)
    assert limit_bytes - 4000 < benched()["flash_bytes"] <= limit_bytes
    assert figures["same_labels"] > 97
    assert load_model("model.tflite").info.flags == load_model().info.flags


def test_a_budget_that_nothing_meets_is_refused_before_any_training():
    status, _, err = run("export", "tiny", "--max-ms", 0.2, "--data", ".")
    assert (status, Path("model.tflite").exists()) == (1, False)
    assert "of them for its features: raise --max-ms or --mhz" in err
