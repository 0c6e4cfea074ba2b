import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from command_line import run
from synthetic import make_ecg
from training_data import TRAINING_RECORDS, register

import edgeecg
from edgeecg.base.backend import keras, tf
from edgeecg.errors import InputError
from edgeecg.fitting import loop
from edgeecg.training.run_folders import newest_run, training_alone
from edgeecg.training.runs.storage import load_run

pytestmark = pytest.mark.trains

# Trains as the command does, and is killed, with no chance to tidy up, once two epochs are reported.
KILLED_AFTER_TWO_EPOCHS = """
import os, sys
from edgeecg.cli import main
from edgeecg.models import RECIPES
from edgeecg.fitting import loop
RECIPES["toy"] = "training_data:TOY"
say = loop.say
loop.say = lambda line: (say(line), line.startswith("Epoch 2") and os.kill(os.getpid(), 9))
main(sys.argv[1:])
"""


def test_a_run_labels_a_new_recording(toy_run):
    ecg, peaks, symbols = make_ecg(60, 250, seed=99)
    beats = edgeecg.classify(ecg, 250, model=load_run(toy_run.path), peaks=peaks)
    assert np.mean(beats.label == symbols) > 0.95


def test_a_run_says_what_it_was_trained_on(toy_run):
    assert {file.name for file in toy_run.path.iterdir()} == {
        "run.json", "model.keras", "results.json", "checkpoint.npz"
    }  # fmt: skip
    assert list(toy_run.info.trained_on) == TRAINING_RECORDS
    assert [entry["epoch"] for entry in toy_run.results["history"]] == [1, 2, 3, 4]
    assert "test" not in toy_run.results


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_run_resumes_to_the_same_weights(clinic, toy_run):
    killed = subprocess.run(
        [sys.executable, "-c", KILLED_AFTER_TWO_EPOCHS, "train", "--model", "toy", "--db", clinic],
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])},
        capture_output=True,
        text=True,
    )
    assert killed.returncode == -signal.SIGKILL
    # Nothing but our own lines: TensorFlow's log stays off the screen.
    lines = [line for line in killed.stderr.splitlines() if not re.search(r"\(\d+:\d\d\)$|(?i:compil)", line)]
    starts = [line.split()[0] for line in lines]
    assert starts == [
        "Training",
        "Protocol",
        "Each",
        "Training:",
        "Validation:",
        "Epoch",
        "Epoch",
    ]
    (folder,) = Path("runs").iterdir()
    with pytest.raises(InputError, match=r"has not finished training.*--resume"):
        load_run(folder).load_network()

    status, _, err = run("train", "--resume")
    assert status == 0
    assert "Resuming after epoch 2" in err
    assert "Epoch 2/" not in err
    resumed = load_run(folder)
    assert resumed.results["seconds"] >= sum(epoch["seconds"] for epoch in resumed.results["history"])
    losses = [[entry["loss"] for entry in each.results["history"]] for each in (resumed, toy_run)]
    assert losses[0] == pytest.approx(losses[1], rel=1e-4)
    for ours, unbroken in zip(resumed.load_network().weights, toy_run.load_network().weights, strict=True):
        np.testing.assert_allclose(ours.numpy(), unbroken.numpy(), atol=1e-4)


def test_resume_can_add_epochs_but_not_change_the_rest(toy_run):
    shutil.copytree(toy_run.path, "copy")
    assert "was started with seed 0, not 3" in run("train", "--resume", "--out", "copy", "--seed", 3).err
    assert run("train", "--resume", "--out", "copy", "--model", "toy", "--epochs", 5).status == 0
    assert len(load_run("copy").results["history"]) == 5


def test_early_stopping_keeps_the_best_epoch_and_finish_has_the_last_word(clinic, monkeypatch):
    scores, seen = iter([50, 90, 60, 70, 99]), {}

    def finish(model, validation):
        seen.update(weights=model.get_weights(), records=validation.records())
        model.layers[-1].bias.assign([7.0] * 4)

    monkeypatch.setattr(loop, "steady_macro_f1", lambda metrics: next(scores))
    register(monkeypatch, patience=2, finish=finish)
    status, out, err = run("train", "--model", "toy", "--db", clinic, "--epochs", 9, "--limit", 64)
    assert (status, "Stopping early" in err, "Saved epoch 2 of 4" in out) == (0, True, True)
    with np.load(newest_run() / "checkpoint.npz") as stored:
        np.testing.assert_array_equal(seen["weights"][0], stored["best_0"])
        assert not np.array_equal(stored["now_0"], stored["best_0"])
    assert seen["records"] == json.loads((newest_run() / "run.json").read_text())["records"]["validation"]
    assert load_run(newest_run()).load_network().layers[-1].bias.numpy().tolist() == [7] * 4


def test_intra_with_mixed_precision_names_both_and_saves_float32(clinic):
    options = ["--protocol", "intra", "--mixed-precision", "--device", "cpu", "--option", "width=4"]
    status, out, err = run("train", "--model", "toy", "--db", clinic, "--epochs", 1, *options)
    assert status == 0
    assert "on CPU:0 in mixed_bfloat16" in err
    assert "Test beats, intra-patient" in out
    network = load_run(newest_run()).load_network()
    assert (
        {layer.compute_dtype for layer in network.layers} == {keras.config.dtype_policy().name} == {"float32"}
    )
    assert network.get_layer("conv").filters == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--model", "resnet"], "there is no model 'resnet': choose one of tiny, tiny-1, dualchannel"),
        (["--model", "toy", "--oversample", "2"], "cannot oversample to 2 of the largest class"),
        (["--model", "toy", "--balance", "magic"], "there is no balancing method 'magic'"),
        (["--model", "toy", "--db", "nowhere"], "'nowhere' is neither a folder"),
        (["--model", "toy", "--device", "tpu"], "there is no device 'tpu'"),
        (["--model", "toy", "--option", "depth=2"], "toy has no option 'depth'. Its options: width"),
        (["--model", "toy", "--option", "width=0"], "width takes a whole number above 0"),
        (["--model", "dualchannel", "--option", "variant=x"], "variant cannot be 'x'"),
        (["--resume"], "there is no run in"),
        (["--resume", "--out", "."], ". is not a run"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(arguments, message):
    status, out, err = run("train", *arguments)
    assert (status, out, err.count("\n"), os.listdir()) == (1, "", 1, [])
    assert message in err


@pytest.mark.skipif(bool(tf.config.list_physical_devices("GPU")), reason="there is a GPU")
def test_a_missing_gpu_is_not_replaced_in_silence():
    assert 'pip install ".[gpu]"' in run("train", "--model", "toy", "--device", "gpu").err


def test_a_run_in_progress_cannot_be_resumed(toy_run):
    files = {*toy_run.path.parent.rglob("*")}
    with training_alone(toy_run.path):
        assert {*toy_run.path.parent.rglob("*")} == files
        assert "is being trained by another process" in run("train", "--resume", "--out", toy_run.path).err


def test_a_run_is_never_overwritten(toy_run):
    status, _, err = run("train", "--model", "toy", "--out", toy_run.path)
    assert (status, "is already there" in err) == (1, True)


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("run.json", ["export", "copy"]),
        ("model.keras", ["export", "copy"]),
        ("checkpoint.npz", ["train", "--resume", "--out", "copy"]),
    ],
)
def test_a_file_cut_short_is_named(toy_run, name, command):
    file = Path(shutil.copytree(toy_run.path, "copy")) / name
    file.write_bytes(file.read_bytes()[:200])
    status, _, err = run(*command)
    assert (status, f"{name} is damaged" in err) == (1, True)


def test_a_run_from_a_newer_version_is_refused(tmp_path):
    (tmp_path / "run.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="written by a newer edgeecg"):
        load_run(tmp_path)
