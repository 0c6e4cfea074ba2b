"""A bundled network gets the bundled view of the wearer, and needs no database but its own two."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from command_line import run
from labelled_files import FS, beat_rows, write_labelled
from synthetic import make_ecg, write_record
from training_data import TOY, register
from wearer_data import write_holters, write_materials

import edgeecg
from edgeecg.errors import InputError
from edgeecg.frontends import make_frontend
from edgeecg.models import RECIPES, load_recipe
from edgeecg.runtime.model import load_model
from edgeecg.runtime.stream import extract_beats
from edgeecg.training.bundled import with_fair_view
from edgeecg.training.protocols import make_split
from edgeecg.training.runs.storage import load_run
from edgeecg.training.selection import Workers, search
from edgeecg.training.settings import choose_settings
from edgeecg.training.train import train

pytestmark = pytest.mark.trains


@pytest.mark.parametrize("name", RECIPES)
def test_each_of_the_papers_networks_gets_it_under_inter_alone(name):
    gets_it = load_recipe(name).network and not name.startswith("tiny")
    settings = choose_settings(name)
    assert (settings.context, settings.view) == (("wearer", "bundled") if gets_it else (None, None))
    assert choose_settings(name, protocol="intra").context is None
    assert choose_settings(name, context="none").defaults() == load_recipe(name)


def test_a_users_own_recipe_does_not():
    assert choose_settings(TOY).context is None
    assert choose_settings(replace(load_recipe("cnn"), name="mine")).context is None


def test_a_view_needs_a_context():
    with pytest.raises(InputError, match="leave out --view"):
        choose_settings("cnn", protocol="intra", view="fresh")


def test_it_keeps_the_bundled_view_and_calls_none_of_its_patients_unseen(tmp_path):
    write_holters(tmp_path / "data")
    options = ("--option", "filters=4", "--option", "depth=2", "--epochs", 2, "--out", "run")
    status, out, err = run("train", "--model", "cnn", *options, "--data", tmp_path / "data")
    assert (status, "warning" in err) == (0, False)
    assert "On unseen patients: not measured, since the bundled view learned from 1 of the 1" in out
    assert "no patient is on two sides" not in err
    assert ("the view alone" in out, "The cnn network adds" in out) == (True, True)

    trained, bundled = load_run("run"), load_model()
    assert set(trained.info.trained_on) == set(bundled.info.trained_on)
    assert json.loads((trained.path / "run.json").read_text())["format_version"] == 4
    frontend = make_frontend(trained.info.frontend, trained.info.frontend_settings)
    beats = extract_beats(make_ecg(60, 250)[0], 250, frontend).inputs
    alone = bundled.predict({name: beats[f"wearer_{name}"] for name in ("wave", "features")})
    assert trained.info.flags == bundled.info.flags
    assert np.abs(trained.predict(beats) - alone)[:, 4:].mean() < 0.005

    last_epoch = float(err.rpartition("validation macro F1")[2].partition("*")[0])
    assert float(out.partition("macro F1 ")[2].split()[0]) == pytest.approx(last_epoch, abs=0.06)


def test_the_network_overrules_the_view_where_the_labels_differ(tmp_path):
    for number in (1, 2, 3, 5):
        signal, samples, symbols = make_ecg(100, FS, seed=number, rhythm="NNNNNSNNNNNV")
        rows = beat_rows(samples, np.where(symbols == "S", "V", symbols))
        write_labelled(tmp_path / "mine", f"p{number}", rows, signal=signal)
    trained = train("toy", "run", context="wearer", databases=tmp_path / "mine")
    assert trained.metrics("view_alone")["V"].f1 < 80 < 90 < trained.metrics("validation")["V"].f1
    signal, _, symbols = make_ecg(60, FS, seed=9, rhythm="NNNNNSNNNNNV")
    labels = edgeecg.classify(signal, FS, model=trained).label
    assert np.mean(labels[symbols == "S"] == "V") > 0.8


def test_validation_patients_are_new_to_the_view_if_any_are(tmp_path):
    write_holters(tmp_path, seconds=20)
    write_record(tmp_path / "svdb", "823", 20, fs=128)
    assert "svdb/823" not in load_model().info.trained_on
    for seed in range(3):
        split = make_split(choose_settings("cnn", data=tmp_path, seed=seed, limit=50))
        assert split.validation.records() == ["svdb/823"]


def test_the_view_is_fresh_where_the_bundled_one_has_seen_the_test_beats(tmp_path, clinic):
    write_holters(tmp_path, seconds=10)

    def view(**choices):
        return with_fair_view(choose_settings("cnn", data=tmp_path, context="wearer", **choices)).view

    assert (view(), view(fold=(0, 2)), view(protocol="intra")) == ("bundled", "fresh", "fresh")
    assert view(fold=(0, 2), databases=clinic) == "bundled"


def test_a_search_trains_the_fresh_view_of_each_fold_once(tmp_path, monkeypatch):
    """Fitting and predicting take the time, and are tested elsewhere."""
    fitted = []

    def fit(model, recipe, beats, *_, checkpoint, **__):
        fitted.append((checkpoint.parent.relative_to(tmp_path).as_posix(), set(beats.records())))
        return SimpleNamespace(best_epoch=1, history=[])

    def predictor(model):
        return lambda inputs: np.ones((len(next(iter(inputs.values()))), model.output.shape[1]))

    monkeypatch.setattr("edgeecg.training.train.fit", fit)
    monkeypatch.setattr("edgeecg.training.train.predictor", predictor)
    register(monkeypatch, search={"width": (4, 8)})
    write_holters(tmp_path / "data", seconds=15)
    write_materials(tmp_path / "data")
    settings = choose_settings("toy", context="wearer", data=tmp_path / "data")
    with pytest.warns(edgeecg.InputWarning):  # of the supplements, which are not there
        trials = search(settings, 2, tmp_path, Workers())
    assert sorted(options["width"] for options, _ in trials) == [4, 8]
    views = {folder: records for folder, records in fitted if folder.endswith("wearer-view")}
    assert ([*views], len(fitted)) == ([f"search/trial-1/fold-{n}/wearer-view" for n in (1, 2)], 6)
    for fold, learned in enumerate(views.values(), 1):
        second = load_run(tmp_path / f"search/trial-2/fold-{fold}")
        tested = set(second.load_split().load_test().records())
        assert second.settings.view == "fresh"
        assert tested
        assert not tested & {*learned, *second.info.trained_on}
