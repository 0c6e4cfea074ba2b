"""`--model tiny` with each option, on made-up databases."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from command_line import run
from synthetic import make_ecg, make_rhythms, read_with_wfdb, write_record
from wearer_data import write_everything

import edgeecg
from edgeecg.compress.options import PRECISIONS
from edgeecg.models import tiny, tiny_first
from edgeecg.runtime.inspection import inspect_network
from edgeecg.runtime.model import load_model
from edgeecg.training.runs.storage import load_run
from edgeecg.training.settings import choose_settings
from edgeecg.training.train import train

pytestmark = pytest.mark.trains

BOTH = ("AF", "noise")


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return write_everything(tmp_path_factory.mktemp("everything"))


@pytest.fixture(autouse=True)
def _made_up_databases(root, monkeypatch):
    monkeypatch.setenv("EDGEECG_DATA", str(root))


@pytest.fixture(scope="module")
def whole(root, tmp_path_factory):
    return train(choose_settings("tiny", data=root, epochs=20), tmp_path_factory.mktemp("run"))


def succeeds(*arguments):
    outcome = run(*arguments)
    assert outcome.status == 0, outcome.err
    return outcome


def trained(*options):
    return succeeds("train", "--model", "tiny", "--epochs", 1, "--out", "run", *options), load_run("run")


def test_the_run_and_its_int8_file_find_beats_and_fibrillation(whole):
    figures = json.loads(succeeds("export", whole.path, "--json").out)
    model = load_model("model.tflite")
    assert (model.info.flags, model.info.format_version) == (BOTH, 2)
    assert {"cinc2017/train", "ltafdb/01", "vfdb/418"} <= set(model.info.trained_on)
    assert (figures["float_ops"], figures["dense_per_channel"]) == ([], False)
    ops = {"FULLY_CONNECTED", "RESHAPE", "CONCATENATION", "SOFTMAX", "LOGISTIC"}
    assert set(inspect_network(model.content).ops) == ops
    ecg, _, symbols = make_ecg(60, 250, seed=99, rhythm="NNNNVNNNSN")
    fibrillating = make_rhythms([("N", 60), ("AF", 60)], 250)[0]
    for each in (whole, model):
        beats = edgeecg.classify(ecg, 250, model=each)
        assert (np.mean(beats.label == symbols) > 0.9, beats.episodes) == (True, [])
        (episode,) = edgeecg.classify(fibrillating, 250, model=each).episodes
        assert (episode.kind, episode.start_s) == ("AF", pytest.approx(60, abs=15))


def test_a_run_is_evaluated(whole, tmp_path):
    write_record(tmp_path / "ward", "4", seconds=360, fs=128)
    figures = json.loads(succeeds("evaluate", whole.path, "--db", tmp_path / "ward", "--json").out)
    assert min(figures[each]["f1"] for each in ("qrs", "veb")) > 80


@pytest.mark.parametrize(
    "options",
    [
        *(f"--tflite {each}" for each in PRECISIONS[1:]),
        "--prune 0.5 --prune-channels 0.25 --qat --tune-epochs 2",
    ],
)
def test_every_way_to_export_keeps_labels_and_flags(whole, options, capfd):
    figures = json.loads(succeeds("export", whole.path, "--json", *options.split()).out)
    assert min(figures["agreement"], *figures["flag_agreement"].values()) > 95
    assert [*figures["flag_agreement"]] == [*BOTH]
    assert [*figures["validation"].values()][-1]["accuracy"] > 85
    assert (figures["sparsity"] >= 0.5) == ("--prune" in options)
    assert "unaligned" not in capfd.readouterr().err


@pytest.mark.parametrize("options", ["--limit 150", "--protocol intra"])
def test_without_altered_copies_there_are_no_flags(options):
    outcome, stored = trained(*options.split())
    assert "No AF or noise flag: too few beats teach it" in outcome.out
    succeeds("export", "run", "--qat", "--tune-epochs", 1)
    for model in (stored, load_model("model.tflite")):
        beats = edgeecg.classify(make_rhythms([("AF", 60)], 250)[0], 250, model=model)
        assert (model.info.flags, "Q" in beats.label) == ((), False)
        assert [episode.kind for episode in beats.episodes] == ["AF"]  # from the rhythm network alone


@pytest.mark.parametrize("peaks", ["detected", "reference"])
def test_awkward_records_of_ones_own_train_without_an_af_flag(tmp_path, monkeypatch, peaks):
    monkeypatch.setenv("EDGEECG_DATA", str(tmp_path))
    for name, seconds in enumerate((40, 2, 8, 40, 40, 40, 40, 40), 1):
        path = write_record(
            tmp_path / "ward", name, seconds, fs=(100, 500)[name % 2], leads=("I", "II")[: 1 + (name > 5)]
        )
        samples = np.fromfile(path.with_suffix(".dat"), "<i2")
        missing = {5: slice(4000, 9000), 6: slice(0, None, 2), 7: slice(1, None, 2), 1: slice(100)}
        samples[missing.get(name, slice(0))] = -32768
        samples.tofile(path.with_suffix(".dat"))
    assert np.isnan(read_with_wfdb(tmp_path / "ward" / "5")).any()
    outcome, stored = trained("--db", "ward", "--peaks", peaks)
    assert "without the beat times of ltafdb" in outcome.err
    assert "AF" not in stored.info.flags
    assert all(np.isfinite(values).all() for values in stored.load_network().get_weights())
    succeeds("export", "run")
    assert load_model("model.tflite").info.flags == stored.info.flags


@pytest.mark.parametrize(
    "options",
    [
        "--peaks reference --balance none --option shape_dropout=0.1",
        "--mixed-precision --balance smote-enn --oversample 0.2",
        "--balance translate --oversample 0.2",
        "--clsm --balance rr-rules --oversample 0.2",
    ],
)
def test_options_train_with_flags(options):
    _, stored = trained(*options.split())
    outputs = stored.predict(stored.load_split().validation.inputs)
    assert "AF" in stored.info.flags
    assert outputs.shape[1] == stored.info.output_count
    np.testing.assert_allclose(outputs[:, :4].sum(axis=1), 1, atol=1e-5)
    if "--clsm" in options:
        assert json.loads(succeeds("export", "run", "--json").out)["float_ops"] == []


def test_folds_are_scored():
    assert (
        "2 folds of the training side"
        in succeeds("train", "--model", "tiny", "--epochs", 1, "--folds", 2).out
    )


def test_resuming_keeps_the_flags(whole):
    shutil.copytree(whole.path, "run")
    assert "Resuming after epoch 20" in succeeds("train", "--resume", "--out", "run", "--epochs", 21).err
    assert load_run("run").info == whole.info
    assert json.loads(Path("run/run.json").read_text())["format_version"] == 4


def test_flags_are_no_option():
    assert "has no option 'flags'" in run("train", "--model", "tiny", "--option", "flags=[]").err


def test_a_builder_that_knows_no_flags_gets_none(monkeypatch):
    monkeypatch.setattr(tiny, "RECIPE", replace(tiny.RECIPE, build=tiny_first.build))
    assert choose_settings("tiny").recipe().flags == ()
    assert choose_settings("tiny").build().output.shape == (None, 4)
