"""What 0.2.0 stored still opens: a run with the wearer's context, a revised recipe's run, and results."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from released.stored import SECOND_RELEASE, check_labels, output_of
from wearer_data import write_everything

from edgeecg.runtime.model import load_model

CONTEXT, REVISED, RESULTS = (SECOND_RELEASE / name for name in ("context", "revised", "results"))


def test_a_model_with_the_wearers_context_gives_what_it_gave():
    check_labels(CONTEXT, CONTEXT / "model.tflite", tolerance=0.001)


@pytest.mark.trains
def test_a_run_with_the_first_context_labels_resumes_and_exports(scratch):
    from edgeecg.training.runs.storage import load_run

    stored, data = load_run(CONTEXT / "run"), write_everything(scratch / "everything")
    check_labels(CONTEXT, stored, tolerance=0.015)
    shutil.copytree(CONTEXT / "run", "run")
    output_of("train --resume --out run --model cnn --context wearer --epochs 21 --data", data)
    resumed = load_run("run")
    assert resumed.results["history"][:20] == stored.results["history"]
    assert resumed.info.trained_on == stored.info.trained_on
    output_of("export run --out model.tflite")
    info, released = load_model("model.tflite").info, load_model(CONTEXT / "model.tflite").info
    assert (info.flags, info.trained_on) == (released.flags, released.trained_on)


@pytest.mark.trains
def test_a_run_without_a_context_carries_on_without_one(scratch):
    from edgeecg.training.runs.storage import load_run

    stored = load_run(REVISED)
    validation = stored.load_split().validation
    right = np.sum(stored.predict(validation.inputs).argmax(axis=1) == validation.label)
    assert right == pytest.approx(np.trace(stored.metrics("validation").confusion), abs=1)
    shutil.copytree(REVISED, "run")
    output_of("train --resume --out run --model cnn --epochs 3")
    resumed = load_run("run")
    assert resumed.results["history"][:2] == stored.results["history"]
    settings = resumed.settings
    assert (settings.context, settings.revision, settings.exhaustive) == (None, 2, True)


def test_stored_results_are_read_as_they_were_written(scratch):
    scores = json.loads(output_of("score mitdb/100 --start 0 --json --test", RESULTS / "100.edge"))
    rows = (RESULTS / "100.beats.csv").read_text().splitlines()[1:]
    assert scores["qrs"]["true"] + scores["qrs"]["false"] == len(rows) > 70


def test_stored_receipts_keep_other_recordings_off_their_results(scratch):
    shutil.copytree(RESULTS, "results")
    output_of("classify mitdb/100.hea --out results")
    assert Path("results/100-2.beats.csv").is_file()
    assert Path("results/100.beats.csv").read_bytes() == (RESULTS / "100.beats.csv").read_bytes()
