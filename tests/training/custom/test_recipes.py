"""`train --model FILE.py`, and a `Recipe` passed in Python."""

import json
import os
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from command_line import run
from training_data import TOY
from wearer_data import write_everything

from edgeecg.base.backend import keras
from edgeecg.compress.export import export_run
from edgeecg.errors import InputError, InputWarning
from edgeecg.models import load_recipe
from edgeecg.runtime.model import load_model
from edgeecg.training.runs.storage import load_run
from edgeecg.training.settings import choose_settings
from edgeecg.training.train import resume, train

pytestmark = pytest.mark.trains

FILE = """
import keras
from pathlib import Path
from keras import layers
from edgeecg.training import Recipe

Path("ran").touch()
{more}

def build(shapes, classes, *, width=8, dropout=None):
    return keras.Sequential([
        keras.Input(shapes["beat"]),
        layers.Conv1D(width, 12, 10),
        layers.Activation("relu"),
        layers.Flatten(),
        layers.Dropout(dropout or 0),
        {layer}
        layers.Dense(len(classes)),
        layers.Softmax(),
    ])

RECIPE = Recipe(name="my net", frontend="dualchannel", build=build, batch_size=16, learning_rate=0.01,
    epochs=2)
"""
GAIN = """
@keras.saving.register_keras_serializable("mine")
class Gain(layers.Layer):
    def call(self, x):
        return 2 * x
"""


def write(more="", layer=""):
    Path("mine.py").write_text(FILE.format(more=more, layer=layer))
    return "mine.py"


def test_a_run_of_keras_layers_needs_its_file_only_to_train(clinic):
    status, _, err = run("train", "--model", write(), "--db", clinic, "--option", "dropout=0.1")
    assert status == 0, err
    (folder,) = Path("runs").glob("my-net-*")
    Path("ran").unlink()
    write(more="# changed, so that it would be run anew")
    assert "name its file as it was then: --model" in run("train", "--resume", "--epochs", 3).err
    status, out, _ = run("evaluate", folder, "--db", clinic, "--peaks", "reference", "--json")
    assert json.loads(out)["per_class"]["V"]["f1"] > 90
    assert not Path("ran").exists()

    assert "Resuming after epoch 2" in run("train", "--resume", "--epochs", 3, "--model", "mine.py").err
    Path("mine.py").write_text(Path("mine.py").read_text().replace("0.01", "0.5"))
    assert (
        "was started with learning_rate 0.01, not 0.5" in run("train", "--resume", "--model", "mine.py").err
    )

    Path("mine.py").unlink()
    compress = ["--prune", 0.5, "--prune-channels", 0.5, "--qat", "--tune-epochs", 1]
    report = json.loads(run("export", *compress, "--json").out)
    assert (report["float_ops"], report["sparsity"] >= 0.5, report["agreement"] > 95) == ([], True, True)
    assert load_model("model.tflite").info.recipe == "my net"


def test_a_layer_of_ones_own_needs_its_file_named(clinic):
    assert (
        run("train", "--model", write(GAIN, "Gain(),"), "--db", clinic, "--epochs", 1, "--out", "a").status
        == 0
    )
    # As in a new process, and with a file that has been worked on since.
    del keras.saving.get_custom_objects()["mine>Gain"]
    Path("ran").unlink()
    Path("mine.py").write_text(Path("mine.py").read_text().replace("0.01", "0.5"))
    status, _, err = run("export", "a")
    assert (status, "needs the code of mine>Gain" in err, Path("ran").exists()) == (1, True, False)
    assert run("bench", "a", "--beats", 50, "--model", "mine.py").status == 0


def test_folds_run_in_other_processes(clinic):
    command = [
        "train",
        "--model",
        write(GAIN, "Gain(),"),
        "--db",
        clinic,
        "--folds",
        2,
        "--epochs",
        1,
        "--out",
        "cv",
    ]
    status, out, err = run(*command, "--jobs", 2)
    assert (status, "2 folds of the training side" in out) == (0, True), err
    assert run(*command, "--resume").out == out


def test_a_recipe_takes_its_registered_layers_to_another_process():
    choose_settings(write(GAIN + "# again", "Gain(),"))
    sent = pickle.dumps(choose_settings(TOY))
    layer = keras.saving.get_custom_objects().pop("mine>Gain")
    assert pickle.loads(sent).recipe().name == "toy"
    assert keras.saving.get_custom_objects()["mine>Gain"] is layer


def test_python_takes_what_people_pass(clinic):
    def views(leads, rng, data):
        yield from leads

    # Named as a bundled model is, and with code that no run can hold.
    recipe = replace(TOY, name="cnn", classes=["N", "V"], views=views, databases=str(clinic))
    first = train(recipe, "a", epochs=np.int64(1), options={"width": np.int64(4)})
    assert (first.path, first.settings.databases, first.info.classes) == (
        Path("a"),
        (str(clinic),),
        ("N", "V"),
    )
    assert len(resume("a", model=recipe, epochs=2).results["history"]) == 2
    with pytest.warns(InputWarning, match="the code for the views of cnn is not in the run"):
        export_run("a", "float32", "a.tflite", prune_fraction=0.2, tune_epochs=1)
    assert load_model("a.tflite").info.frontend == "dualchannel"
    assert choose_settings("toy", databases="mitdb").databases == ("mitdb",)
    with pytest.raises(InputError, match="there is no setting 'db'"):
        choose_settings("toy", db="mitdb")
    with pytest.raises(InputError, match="cannot store the option width, a set"):
        choose_settings(replace(TOY, build=lambda shapes, classes, **more: 0), options={"width": {1}})


def test_the_default_models_views_and_flags_are_found_again_without_the_file(tmp_path):
    def build(shapes, classes, flags):  # it reads one of the front end's two inputs
        features = keras.Input(shapes["features"])
        parts = [keras.layers.Dense(len(classes), "softmax"), keras.layers.Dense(len(flags), "sigmoid")]
        return keras.Model(features, keras.layers.Concatenate()([part(features) for part in parts]))

    train(
        replace(load_recipe("tiny"), name="mine", build=build, finish=None),
        "a",
        epochs=1,
        data=write_everything(tmp_path / "d"),
    )
    assert load_run("a").lacking_code() == ""
    assert export_run("a", "int8", "a.tflite").model.info.flags == ("AF", "noise")
    assert run("firmware", "a.tflite", "--out", "c").status == 0


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "cannot open mine.py"),
        ("x = 1", "defines no RECIPE"),
        ("RECIPE = {}", "is a dict, not a Recipe"),
        ("\ndef f(:", "line 2: SyntaxError"),
        ("\n\nimport absent_module", "line 3: ModuleNotFoundError"),
        ("raise SystemExit(2)", "line 1: SystemExit"),
        (FILE.format(more="", layer="layers.Dens(3),"), "failed: line 17: AttributeError"),
    ],
)
def test_a_bad_file_gets_one_line(source, message):
    if source:
        Path("mine.py").write_text(source)
    status, out, err = run("train", "--model", "mine.py")
    assert (status, out, err.count("\n"), "runs" in os.listdir()) == (1, "", 1, False)
    assert message in err
