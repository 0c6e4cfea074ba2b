import json
from pathlib import Path

import pytest
from command_line import run

from edgeecg.models import RECIPES, load_recipe
from edgeecg.training.runs.storage import load_run

pytestmark = pytest.mark.trains


@pytest.mark.parametrize("name", [name for name in RECIPES if not load_recipe(name).network])
def test_a_baseline_trains_and_is_scored_but_not_exported(clinic, name):
    assert run("train", "--model", name, "--db", clinic).status == 0
    (folder,) = Path("runs").iterdir()
    assert {file.name for file in folder.iterdir()} == {"run.json", "results.json"}
    status, out, _ = run("evaluate", folder, "--db", clinic, "--peaks", "reference", "--json")
    assert status == 0
    assert json.loads(out)["per_class"]["V"]["f1"] > 90
    status, _, err = run("export")
    assert (status, f"{name} is not a network, and has no TFLite form" in err) == (1, True)


def test_folds_hold_out_each_training_patient_once_and_never_the_test(clinic):
    status, out, _ = run("train", "--model", "forest", "--db", clinic, "--folds", 2, "--out", "cv")
    assert (status, "2 folds of the training side, pooled, inter-patient" in out) == (0, True)
    folds = [load_run(f"cv/fold-{number}") for number in (1, 2)]
    tested = [fold.load_split().load_test().records() for fold in folds]
    assert sorted(tested[0] + tested[1]) == ["clinic/1", "clinic/2", "clinic/3", "clinic/5", "clinic/6"]
    assert all(
        set(fold.info.trained_on).isdisjoint(records) for fold, records in zip(folds, tested, strict=True)
    )
    assert (
        "9 folds need as many training patients"
        in run("train", "--model", "svm", "--db", clinic, "--folds", 9).err
    )


def test_folds_of_a_network_carry_on_where_they_stopped(clinic):
    command = [
        "train",
        "--model",
        "toy",
        "--db",
        clinic,
        "--protocol",
        "intra",
        "--folds",
        2,
        "--epochs",
        1,
        "--out",
        "cv",
    ]
    first = run(*command)
    Path("cv/fold-2/results.json").unlink()
    assert "is already there" in run(*command).err
    again = run(*command, "--resume")
    assert (again.status, again.out, again.err.count("Training toy")) == (0, first.out, 1)


def test_search_trains_the_options_that_cross_validate_best(clinic):
    status, out, _ = run(
        "train", "--model", "svm", "--db", clinic, "--search", "--folds", 2, "--option", "c=1", "--out", "s"
    )
    trials = json.loads(Path("s/search.json").read_text())["trials"]
    assert (status, "Cross-validated search" in out) == (0, True)
    assert sorted(trial["options"]["gamma"] for trial in trials) == [0.01, 0.1, 1.0]
    assert trials[0]["macro_f1"] == max(trial["macro_f1"] for trial in trials) > trials[-1]["macro_f1"]
    assert load_run("s").settings.options == trials[0]["options"]
