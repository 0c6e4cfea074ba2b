"""What the training half's tests share: a small database, and a network that trains in a moment."""

from dataclasses import replace

import pytest
from synthetic import write_record

from edgeecg.base.recipe import Recipe
from edgeecg.models import RECIPES
from edgeecg.models.blocks import conv_norm, keras, layers, named_inputs, probabilities
from edgeecg.training.settings import choose_settings
from edgeecg.training.train import train

TRAINING_RECORDS = ["clinic/1", "clinic/2", "clinic/3", "clinic/5", "clinic/6"]
TEST_RECORDS = ["clinic/4"]


def write_database(folder, seconds=100):
    for number in range(1, 7):
        write_record(folder / "clinic", number, seconds=seconds, seed=number, rr_s=0.7 + 0.02 * number)
    return folder / "clinic"


def build(shapes, classes, *, width=8):
    inputs = named_inputs(shapes)
    x = layers.Flatten()(conv_norm(inputs["beat"], width, 12, "conv", stride=10))
    x = layers.Dropout(0.1)(layers.Dense(16, activation="relu")(x))
    return keras.Model(inputs, probabilities(x, len(classes)))


TOY = Recipe(name="toy", frontend="dualchannel", build=build, batch_size=16, learning_rate=1e-2, epochs=4)


def register(monkeypatch, **changes):
    """Make `--model toy` known, with these fields changed."""
    monkeypatch.setitem(RECIPES, "toy", "training_data:TOY")
    monkeypatch.setattr("training_data.TOY", replace(TOY, **changes))


@pytest.fixture(autouse=True)
def _toy_in_a_scratch_folder(monkeypatch, tmp_path):
    register(monkeypatch)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def clinic(tmp_path_factory):
    """A folder of six annotated records."""
    return write_database(tmp_path_factory.mktemp("databases"))


@pytest.fixture(scope="session")
def toy_run(clinic, tmp_path_factory):
    """A finished run of the toy network. Tests leave it as it is."""
    with pytest.MonkeyPatch.context() as patch:
        register(patch)
        return train(choose_settings("toy", databases=[clinic]), tmp_path_factory.mktemp("run"))
