import json
from pathlib import Path

import numpy as np
import pytest
import wfdb
from command_line import run
from synthetic import make_ecg, write_record

from edgeecg.balance import check_balance
from edgeecg.models import load_recipe
from edgeecg.reproduce.delineation import delineation_errors
from edgeecg.reproduce.figures import named_figures
from edgeecg.reproduce.papers import PAPERS, Experiment, Paper
from edgeecg.training.settings import choose_settings

TWELVE_LEADS = ["I", "II", "III", "AVR", "AVL", "AVF", "V1", "V2", "V3", "V4", "V5", "V6"]


def write_incart_record(folder):
    """Twelve leads at 257 Hz, with beats in lead II alone."""
    ecg, peaks, symbols = make_ecg(60, 257, seed=9)
    signals = np.random.default_rng(0).normal(0, 0.3, (len(ecg), 12))
    signals[:, 1] = ecg
    folder.mkdir()
    wfdb.wrsamp("I01", 257, ["mV"] * 12, TWELVE_LEADS, signals, fmt=["16"] * 12, write_dir=str(folder))
    wfdb.wrann("I01", "atr", peaks, symbol=list(symbols), write_dir=str(folder))
    return len(peaks)


@pytest.mark.parametrize("name", PAPERS)
def test_every_experiment_can_be_set_up_and_names_figures_that_exist(name):
    for experiment in PAPERS[name].experiments:
        classes = load_recipe(experiment.model).classes
        figures = named_figures(np.arange(len(classes)), np.eye(len(classes)), classes)
        assert {figures[figure] for figure in experiment.reported} == {100}
        for budget in (experiment.small, experiment.full):
            check_balance(choose_settings(experiment.model, **experiment.choices | budget).recipe())


def test_the_second_step_is_judged_on_ectopic_beats_that_the_first_missed_too():
    probabilities = np.array([[0.9, 0.05, 0.05], [0.8, 0.15, 0.05], [0.1, 0.2, 0.7]])
    figures = named_figures(np.arange(3), probabilities, ("N", "S", "V"))
    assert (figures["S Se"], figures["step 1 S+V Se"], figures["step 2 S Se"]) == (0, 50, 100)


def test_a_paper_is_trained_once_and_tested_across_databases(monkeypatch):
    for seed, name in enumerate(("101", "106", "108", "100")):
        write_record(Path("data/mitdb"), name, seconds=100, seed=seed)
    incart_beats = write_incart_record(Path("data/incartdb"))
    elsewhere = [
        Experiment(db, "toy", {"V F1": 70}, reuses="own", tested_on=db) for db in ("incartdb", "svdb")
    ]
    monkeypatch.setitem(
        PAPERS, "toy", Paper("A toy", "inter", (Experiment("own", "toy", {"V F1": 85}), *elsewhere))
    )

    status, out, err = run("reproduce", "toy", "--data", "data")
    assert (status, err.count("Training toy"), "warning: svdb is not measured" in err) == (0, 1, True)
    assert "inter-patient" in out
    assert ["svdb", "V", "F1", "70.00", "not", "measured"] in [line.split() for line in out.splitlines()]
    assert sorted(file.name for file in Path("runs/reproduce-toy").glob("*.png")) == [
        "incartdb.png",
        "own.png",
    ]

    status, out, err = run("reproduce", "toy", "--data", "data", "--only", "incartdb", "--json")
    result = json.loads(out)["experiments"]["incartdb"]
    assert (status, "Training" in err, result["beats"]) == (0, False, incart_beats)
    assert result["measured"]["V F1"] > 90
    assert "was started with epochs 4, not 2" in run("reproduce", "toy", "--data", "data", "--epochs", 2).err


def test_unknown_names_are_refused():
    assert run("reproduce", "smith").status == 2
    assert "no experiment 'x': choose from translate, none" in run("reproduce", "zubair", "--only", "x").err


def test_the_delineator_stays_close_to_ludb(data):
    if not (data / "ludb").is_dir():
        pytest.skip("needs ludb")
    errors = delineation_errors(data)
    assert errors["P onset"]["waves"] > 300
    assert errors["P onset"]["median_absolute_ms"] < 8
    assert errors["T offset"]["median_absolute_ms"] < 12
