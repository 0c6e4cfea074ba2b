"""What a release stored must mean the same for ever. Add a folder for each new format; change none."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from released.stored import FORMAT_1, check_labels, output_of, write_wearer
from wearer_data import write_everything, write_holters

from edgeecg.runtime.model import load_model

FOLDERS = sorted(Path(__file__).parent.glob("format-*"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_released_model_gives_what_it_gave(folder):
    check_labels(folder, folder / "tiny.tflite", tolerance=0.001)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_released_run_gives_what_its_export_gave(folder):
    from edgeecg.training.runs.storage import load_run

    check_labels(folder, load_run(folder / "run"), tolerance=0.015)


def test_a_run_of_format_1_exports_with_the_front_end_that_it_had(data, tmp_path):
    if not (data / "svdb").is_dir():
        pytest.skip("needs svdb")
    # Under a limit, the beats that calibrate come from the plain records, and no altered copies are made.
    plan = shutil.copytree(FORMAT_1 / "run", tmp_path / "run") / "run.json"
    plan.write_text(plan.read_text().replace('"limit": null', '"limit": 20000'))
    output_of("export", tmp_path / "run", "--data", data, "--out", tmp_path / "model.tflite")
    check_labels(FORMAT_1, tmp_path / "model.tflite", tolerance=0.015)


def test_a_run_of_format_2_exports_with_its_flags_and_timings(tmp_path):
    folder, out = FORMAT_1.with_name("format-2"), tmp_path / "model.tflite"
    output_of("export", folder / "run", "--data", write_everything(tmp_path), "--out", out)
    check_labels(folder, out, tolerance=0.015)
    info, released = load_model(out).info, load_model(folder / "tiny.tflite").info
    assert (info.flags, info.trained_on) == (("AF", "noise"), released.trained_on)


def test_a_run_of_format_3_exports_and_remembers_whom_its_start_had_seen(scratch):
    folder = FORMAT_1.with_name("format-3")
    write_wearer()
    output_of("export", folder / "run", "--out", "model.tflite")
    check_labels(folder, "model.tflite", tolerance=0.015)
    info, released = load_model("model.tflite").info, load_model(folder / "tiny.tflite").info
    assert (info.protocol, info.flags, info.trained_on) == ("wearer", ("AF", "noise"), released.trained_on)


@pytest.mark.trains
def test_a_run_of_format_4_exports_and_remembers_whom_its_view_had_seen(tmp_path):
    folder, out = FORMAT_1.with_name("format-4"), tmp_path / "model.tflite"
    write_holters(tmp_path)
    output_of("export", folder / "run", "--data", tmp_path, "--out", out)
    check_labels(folder, out, tolerance=0.015)
    assert load_model(out).info.trained_on == load_model(folder / "tiny.tflite").info.trained_on


@pytest.mark.parametrize("name", ["network", "baseline"])
def test_a_run_of_a_users_recipe_scores_without_its_file(scratch, name):
    from edgeecg.fitting.predicting import score_beats
    from edgeecg.training.runs.storage import load_run

    run = load_run(FORMAT_1.with_name("own-recipe") / name)
    validation = run.load_split().validation
    scores = score_beats(validation, run.predict(validation.inputs), run.info.classes)
    np.testing.assert_allclose(scores.confusion, run.metrics("validation").confusion, atol=1)
