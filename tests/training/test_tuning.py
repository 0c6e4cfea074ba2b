"""`train --from`: carrying on from trained weights, on a little of one person."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from command_line import run
from labelled_files import FS, beat_rows, write_labelled
from synthetic import make_ecg, write_record

import edgeecg
from edgeecg.demo import RECORD
from edgeecg.errors import InputError, InputWarning
from edgeecg.runtime.model import load_model
from edgeecg.training.protocols import make_split
from edgeecg.training.train import resume, tune
from edgeecg.training.warm_start import settings_from
from edgeecg.training.wearer.beats import SYNTHETIC_PATIENTS

pytestmark = pytest.mark.trains

SIGNAL, SAMPLES, SYMBOLS = make_ecg(240, FS, rhythm="NNNNNSNNNNNNV")
LABELLED = SAMPLES < 120 * FS
# A wearer whose narrow early beats are ventricular, which the bundled model cannot know.
TRUTH = np.where(SYMBOLS == "S", "V", SYMBOLS)


@pytest.fixture(autouse=True)
def _no_database(monkeypatch, tmp_path):
    monkeypatch.setenv("EDGEECG_DATA", str(tmp_path / "absent"))
    monkeypatch.setattr("edgeecg.training.wearer.beats._SYNTHETIC_PATIENT_COUNT", 40)


def wearer(symbols=TRUTH, rows=LABELLED):
    return write_labelled(Path("me"), "day", beat_rows(SAMPLES[rows], symbols[rows]), signal=SIGNAL)


def test_corrections_carry_over_to_the_rest_and_strangers_keep_their_labels():
    status, out, err = run("train", "--from", "tiny", "--db", wearer(), "--out", "a")
    assert (status, "Protocol wearer" in out, "warning" in err.lower()) == (0, True, False), err
    status, out, err = run("export", "a")
    assert (status, "protocol wearer" in out, "float ops   none" in out) == (0, True, True), err
    before, after = (edgeecg.classify(SIGNAL, FS, model=each).label for each in (None, "model.tflite"))
    corrected = ~LABELLED & (SYMBOLS == "S")
    assert np.mean(before[corrected] == "V") < 0.2
    assert np.mean(after[corrected] == "V") > 0.8
    assert np.mean(after[~LABELLED] == TRUTH[~LABELLED]) > 0.97

    stranger = edgeecg.read(RECORD)
    was, now = (edgeecg.classify(stranger.signal, stranger.fs, model=each) for each in (None, "model.tflite"))
    assert np.mean(was.label == now.label) > 0.9
    info, bundled = load_model("model.tflite").info, load_model().info
    assert (info.protocol, info.flags, info.details["from"]) == ("wearer", bundled.flags, "tiny")
    assert set(info.trained_on) == {*bundled.trained_on, "me/day"}
    assert "trained on every record" in run("evaluate", "model.tflite", "--db", "me").err
    assert run("firmware", "model.tflite", "--out", "c").status == 0


def test_labels_that_it_agrees_with_leave_the_bundled_model_as_it_is():
    tuned = tune("tiny", str(wearer(SYMBOLS, LABELLED & (SAMPLES > 20 * FS))))
    assert (tuned.results["corrections"], tuned.results["history"]) == (0, [])
    beats = tuned.load_split().train.subset(500, 0).inputs
    assert np.abs(tuned.predict(beats) - load_model().predict(beats)).mean() < 0.005


@pytest.mark.parametrize(("kept", "false_detections"), [(slice(None), 1), (slice(None, None, 2), 0)])
def test_a_beat_without_a_row_is_a_false_one_only_if_few_are(kept, false_detections):
    rows = np.delete(np.flatnonzero(LABELLED), 40)[kept]
    train = make_split(settings_from("tiny", databases=wearer(rows=rows))).train
    assert np.sum((train.record == "me/day") & (train.hints[:, -1] == 1)) == false_detections


def test_what_follows_the_last_mark_of_an_annotation_file_teaches_nothing(tmp_path):
    write_record(tmp_path / "short", 1, seconds=60)
    write_record(tmp_path / "long", 1, seconds=68)
    shutil.copy("short/1.atr", "long")
    train = make_split(settings_from("tiny", databases="long")).train
    assert train.sample.max() < 60 * 360
    assert not np.any((train.record == "long/1") & (train.hints[:, -1] == 1))


def test_any_run_can_be_carried_on_and_carried_on_again(toy_run):
    first = tune(toy_run.path, wearer(np.where(SYMBOLS == "V", "F", SYMBOLS)), "a", epochs=2)
    beats = first.load_split().validation
    before, after = (each.predict(beats.inputs)[beats.label == 3, 3].mean() for each in (toy_run, first))
    assert after > 2 * before
    statistics = [each.load_network().get_layer("conv_norm").moving_mean for each in (toy_run, first)]
    np.testing.assert_array_equal(*statistics)
    assert len(resume("a", epochs=1, start=toy_run.path).results["history"]) == 1
    with pytest.raises(InputError, match="was not started from tiny"):
        resume("a", start="tiny")
    second = tune("a", "me", "b", epochs=1, limit=50)
    shutil.rmtree("a")
    assert set(second.info.trained_on) == {*toy_run.info.trained_on, "me/day"}
    assert json.loads(run("export", "b", "--json").out)["agreement"] > 95


def test_a_cohort_is_split_by_patient_if_asked(toy_run, clinic):
    with pytest.warns(InputWarning, match="was trained on clinic/.*too kind"):
        split = make_split(settings_from(toy_run.path, databases=clinic, protocol="inter"))
    assert not {*split.train.records()} & {*split.validation.records(), "clinic/4"}
    assert SYNTHETIC_PATIENTS in split.train.record


def test_a_published_database_keeps_its_test_side(tmp_path):
    for name in ("100", "101"):
        write_record(tmp_path / "mitdb", name, seconds=30)
    split = make_split(settings_from("tiny", databases="mitdb", data=tmp_path))
    assert split.train.records() == ["mitdb/101"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--from tiny", "name their folder with --db"),
        ("--from cnn --db me", "its weights are not bundled"),
        ("--from model.tflite --db me", "a .tflite file cannot be trained"),
        ("--from absent --db me", "there is no such folder"),
        ("--from me --db me", "is not a run"),
        ("--from tiny --db me --model cnn", "leave out --model"),
        ("--from tiny --db me --balance smote", "leave out --balance"),
        ("--from tiny --db me --folds 2", "it has no folds"),
        ("--model tiny --db me --protocol wearer", "name one with --from"),
    ],
)
def test_what_cannot_be_tuned_gets_one_line(arguments, message):
    wearer()
    status, out, err = run("train", *arguments.split())
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err


@pytest.mark.parametrize("rows", [[0], [5, 18, 200], slice(-8, None)], ids=["one", "scattered", "the last"])
def test_a_handful_of_labels_is_enough_to_run(rows):
    tuned = tune("tiny", wearer(rows=rows), epochs=1)
    assert tuned.metrics("validation").confusion.sum() == len(SAMPLES[rows])
    beats = edgeecg.classify(SIGNAL, FS, model=tuned)
    assert np.all(beats.label[SYMBOLS == "N"] == "N")
