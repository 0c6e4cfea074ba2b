"""Runs of what the first release called `tiny` carry on as `tiny-1`, under either name."""

import json
import shutil
from pathlib import Path

import pytest
from released.stored import output_of

from edgeecg.runtime.model import load_model
from edgeecg.training.runs.storage import load_run

pytestmark = pytest.mark.trains

FOLDS = Path(__file__).with_name("first-tiny")


def test_its_checkpoint_resumes_and_exports(scratch):
    shutil.copytree(FOLDS / "fold-1", "run")
    for name, epochs in (("tiny", 2), ("tiny", 3), ("tiny-1", 4)):
        output_of(f"train --resume --out run --model {name} --epochs {epochs}")
    history = load_run("run").results["history"]
    assert history[0]["loss"] == pytest.approx(1.2586, abs=1e-4)  # as the release left it
    assert history[3]["loss"] < history[0]["loss"]
    assert json.loads(output_of("export run --json"))["agreement"] > 95
    info = load_model("model.tflite").info
    assert (info.frontend, info.format_version) == ("tiny", 1)


def test_the_folds_still_to_train_are_of_its_kind(scratch):
    shutil.copytree(FOLDS, "folds")
    output_of("train --model tiny --db mitdb --epochs 1 --folds 2 --resume --out folds")
    assert [load_run(f"folds/fold-{fold}").settings.model for fold in (1, 2)] == ["tiny-1"] * 2


def test_it_is_recognised_behind_a_clsm(tmp_path):
    plan = json.loads((FOLDS / "fold-1" / "run.json").read_text())
    plan["settings"]["clsm"] = True
    plan |= {"frontend": "with-rr", "frontend_settings": {"inner": "tiny", "inner_settings": {}, "reach": 12}}
    (tmp_path / "run.json").write_text(json.dumps(plan))
    assert load_run(tmp_path).settings.recipe().frontend_settings["inner"] == "tiny"
