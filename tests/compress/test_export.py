import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from ai_edge_litert.interpreter import Interpreter
from command_line import run
from synthetic import make_ecg
from training_data import TRAINING_RECORDS

import edgeecg
from edgeecg.base.beats import BeatSet
from edgeecg.compress import export, pruning
from edgeecg.compress.compression import calibration_beats
from edgeecg.compress.options import PRECISIONS
from edgeecg.runtime.model import load_model

pytestmark = pytest.mark.trains

STORED_AS = {
    "int8": np.int8,
    "int16x8": np.int8,
    "dynamic": np.int8,
    "float16": np.float16,
    "float32": np.float32,
}
FED_AS = {"int8": np.int8, "int16x8": np.int16}


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.quick
def test_each_precision_labels_a_raw_recording(toy_run, precision):
    status, out, _ = run("export", toy_run.path, "--tflite", precision, "--json")
    figures = json.loads(out)
    assert status == 0
    assert figures["agreement"] > 98
    assert bool(figures["float_ops"]) == (precision not in FED_AS)
    assert figures["dense_per_channel"] == (precision == "dynamic")
    assert figures["bytes"] == os.path.getsize("model.tflite")

    model = load_model("model.tflite")
    assert (model.info.precision, list(model.info.trained_on)) == (precision, TRAINING_RECORDS)
    interpreter = Interpreter(model_content=model.content)
    (given,), (taken,) = interpreter.get_input_details(), interpreter.get_output_details()
    assert given["dtype"] == taken["dtype"] == FED_AS.get(precision, np.float32)
    assert (given["name"], given["shape_signature"][0]) == ("beat", -1)
    assert b"StatefulPartitionedCall" not in model.content
    ecg, peaks, symbols = make_ecg(60, 130, seed=99)
    assert np.mean(edgeecg.classify(ecg, 130, model=model, peaks=peaks).label == symbols) > 0.95
    weights = 240 * 16  # of the hidden layer, which is most of the network
    assert 0 < figures["bytes"] - weights * np.dtype(STORED_AS[precision]).itemsize < 2 * weights + 2000


def test_pruning_is_gradual_reaches_its_fraction_and_leaves_the_run_alone(toy_run, monkeypatch):
    shutil.copytree(toy_run.path, "runs/only")
    steps, set_sparsity = [], pruning._Mask.set_sparsity
    monkeypatch.setattr(
        pruning._Mask, "set_sparsity", lambda mask, to: steps.append(to) or set_sparsity(mask, to)
    )
    status, out, _ = run("export", "--tflite", "int8", "--prune", 0.5)
    assert status == 0
    assert steps == sorted(steps)
    assert len(set(steps)) > 5
    lines = {line.split()[0]: line.split()[1:] for line in out.splitlines() if line}
    assert 50 <= float(lines["sparsity"][0].rstrip("%")) < 52
    assert lines["class"] == ["beats", "Keras", "pruned", "int8"]
    assert float(lines["macro"][-1]) > 90
    assert "inter-patient" in out
    assert "After pruning 50% of the weights, it " in out
    assert "cortex-m4" in out.splitlines()[-1]
    assert Path("runs/only/model.keras").read_bytes() == (toy_run.path / "model.keras").read_bytes()
    assert "TF_USE_LEGACY_KERAS" not in os.environ


def test_a_conversion_that_ruins_the_model_is_noticed(toy_run, monkeypatch):
    convert = export.convert
    monkeypatch.setattr(
        export,
        "convert",
        lambda net, to, beats, **how: convert(net, to, {"beat": beats["beat"] / 100}, **how),
    )
    _, out, err = run("export", toy_run.path, "--json")
    assert re.search(r"warning: int8 costs \d+\.\d points of macro F1", err)
    assert re.search(
        r"warning: the export loses [\d.]+ points of macro F1: [\d.]+ in converting to int8", err
    )
    assert "warning: converting to int8 lost the class" in err
    assert json.loads(out)["agreement"] < 90
    assert not json.loads(out)["dense_per_channel"]  # which would not have helped


def test_dense_layers_go_per_channel_only_to_save_accuracy(toy_run):
    path = Path(shutil.copytree(toy_run.path, "copy"))
    network = toy_run.load_network()
    # A unit that never fires changes no label, and its weights leave no steps for the others'.
    hidden = next(layer for layer in network.layers if getattr(layer, "units", 0) == 16)
    kernel = hidden.kernel.numpy()
    kernel[:, 0] = -1000
    hidden.kernel.assign(kernel)
    network.save(path / "model.keras")
    status, out, err = run("export", path, "--json")
    assert (status, json.loads(out)["dense_per_channel"]) == (0, True)
    assert json.loads(out)["agreement"] > 95
    assert re.search(r"warning: dense layers are per channel.*September 2024.*--qat", err)
    assert "per channel: TFLite Micro" in run("info", "model.tflite").out


def test_calibration_takes_every_class_however_rare():
    label = np.repeat(np.arange(3), [50_000, 500, 2])
    beats = BeatSet({}, label, np.full(len(label), "a"), np.arange(len(label)))
    assert calibration_beats(beats, 0).counts("NSV") == {"N": 538, "S": 60, "V": 2}


def test_a_database_that_has_lost_a_record_is_refused(toy_run, clinic):
    shutil.copytree(clinic, "clinic", ignore=shutil.ignore_patterns("2.*"))
    plan = Path(shutil.copytree(toy_run.path, "copy")) / "run.json"
    plan.write_text(plan.read_text().replace(json.dumps(str(clinic)), '"clinic"'))
    assert "no longer hold the records" in run("export", "copy").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--prune", "50"], "cannot prune 50 of the weights: give a fraction below 1"),
        (["--prune", "nan"], "cannot prune nan"),
        (["--out", "."], ". is a folder"),
        (["--out", "notes.txt"], "notes.txt is already there and is no .tflite model"),
    ],
)
def test_bad_input_gets_one_line(toy_run, arguments, message):
    Path("notes.txt").write_text("keep me")
    status, _, err = run("export", toy_run.path, *arguments)
    assert (status, err.count("\n"), message in err) == (1, 1, True)
    assert Path("notes.txt").read_text() == "keep me"
