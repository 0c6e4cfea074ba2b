import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import wfdb
from command_line import run
from synthetic import make_ecg, write_record

from edgeecg.balance import check_balance
from edgeecg.errors import InputError
from edgeecg.models import load_recipe
from edgeecg.reproduce.delineation import delineation_errors
from edgeecg.reproduce.figures import named_figures
from edgeecg.reproduce.papers import PAPERS, Experiment, Paper
from edgeecg.training.runs.storage import load_run
from edgeecg.training.settings import choose_settings
from edgeecg.training.train import train

pytestmark = pytest.mark.trains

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
        for budget in map(experiment.choices_on, (False, True)):
            check_balance(choose_settings(experiment.model, **budget).recipe())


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
    assert (
        "no experiment 'x': choose from translate-rr, translate"
        in run("reproduce", "zubair", "--only", "x").err
    )


def test_the_delineator_stays_close_to_ludb(data):
    if not (data / "ludb").is_dir():
        pytest.skip("needs ludb")
    errors = delineation_errors(data)
    assert errors["P onset"]["waves"] > 300
    assert errors["P onset"]["median_absolute_ms"] < 8
    assert errors["T offset"]["median_absolute_ms"] < 12


def toy_paper(monkeypatch, *experiments):
    for seed, name in enumerate(("101", "106", "108", "100")):
        write_record(Path("data/mitdb"), name, seconds=60, seed=seed)
    monkeypatch.setitem(PAPERS, "toy", Paper("A toy", "intra", experiments))


def test_seeds_give_their_mean_and_range_and_a_record_can_be_left_out(monkeypatch):
    fewer = Experiment("fewer", "toy", {"V F1": 85}, reuses="own", without=("mitdb/101",))
    toy_paper(
        monkeypatch, Experiment("own", "toy", {"macro F1": 85}, small={"epochs": 1, "limit": 40}), fewer
    )
    own, fewer = json.loads(run("reproduce", "toy", "--data", "data", "--seeds", 2, "--json").out)[
        "experiments"
    ].values()
    low, high = sorted(own["by_seed"]["macro F1"])
    assert low < own["measured"]["macro F1"] == pytest.approx((low + high) / 2)
    assert fewer["beats"] == pytest.approx(0.75 * own["beats"], rel=0.2)
    assert fewer["beats"] < own["beats"]
    assert f"{low:.1f} to {high:.1f}" in run("reproduce", "toy", "--data", "data", "--seeds", 2).out


def test_the_full_budget_has_no_cap_and_never_stops_early(monkeypatch):
    toy_paper(monkeypatch, Experiment("own", "ddcnn", {"V F1": 85}, full={"epochs": 1}))
    assert run("reproduce", "toy", "--data", "data", "--full").status == 0
    recipe = replace(load_run("runs/reproduce-toy-full/own").settings, epochs=50).recipe()
    assert (recipe.class_cap, recipe.patience, recipe.keep_last) == (None, 50, True)


def test_the_full_budget_can_have_its_own_weight_decay(monkeypatch):
    toy_paper(monkeypatch, Experiment("own", "toy", {"V F1": 85}, full={"epochs": 1}))
    assert run("reproduce", "toy", "--data", "data", "--full", "--out", "plain").status == 0
    decaying = Experiment("own", "toy", {"V F1": 85}, full={"epochs": 1, "weight_decay": 50.0})
    toy_paper(monkeypatch, decaying)
    assert run("reproduce", "toy", "--data", "data", "--full", "--out", "decayed").status == 0
    plain, decayed = (load_run(f"{out}/own") for out in ("plain", "decayed"))
    assert (plain.settings.weight_decay, decayed.settings.weight_decay) == (None, 50)
    kernels = [each.load_network().get_layer("conv").kernel.numpy() for each in (plain, decayed)]
    assert np.abs(kernels[1]).sum() < 0.95 * np.abs(kernels[0]).sum()


def test_a_weight_decay_may_be_zero_but_not_less():
    assert choose_settings("dualchannel", weight_decay=0).recipe().weight_decay == 0
    with pytest.raises(InputError, match="weight_decay cannot be -1: give 0"):
        choose_settings("dualchannel", weight_decay=-1)


def test_a_run_of_an_earlier_recipe_is_scored_with_a_warning(monkeypatch):
    toy_paper(monkeypatch, Experiment("own", "forest", {"V F1": 85}))
    train(choose_settings("forest", revision=1, protocol="intra", data="data"), Path("paper/own"))
    status, _, err = run("reproduce", "toy", "--data", "data", "--out", "paper")
    assert (status, "holds an earlier forest" in err, "Training" in err) == (0, True, False)
