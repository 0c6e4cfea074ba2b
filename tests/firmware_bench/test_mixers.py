import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from edgeecg.base.backend import keras
from edgeecg.models import focal

pytestmark = pytest.mark.trains

SCRIPT = Path(__file__).parents[2] / "firmware_bench" / "papers" / "mixers.py"
SHAPES = {"beat": (439, 1)}


@pytest.fixture
def script():
    return SimpleNamespace(**runpy.run_path(str(SCRIPT)))


@pytest.mark.parametrize(("text", "recipe"), [("focal", focal.RECIPE), ("attention", focal.ATTENTION)])
def test_a_design_with_no_changes_is_the_bundled_network(script, text, recipe):
    beats, answers = {"beat": np.random.default_rng(0).random((3, 439, 1), np.float32)}, []
    for build in (script.read_design(text).build, recipe.build):
        keras.utils.set_random_seed(0)
        answers.append(np.asarray(build(SHAPES, recipe.classes)(beats)))
    np.testing.assert_array_equal(*answers)


@pytest.mark.parametrize(
    ("text", "shape"),
    [("none", (8, 48)), ("focal,steps=32,skip=1", (32, 48)), ("attention,steps=16,lstms=0", (16, 64))],
)
def test_changes_reach_the_network(script, text, shape):
    model = script.read_design(text).build(SHAPES, focal.RECIPE.classes)
    assert model.get_layer("dropout").output.shape[1:] == shape


@pytest.mark.parametrize("text", ["mamba", "focal,steps=12", "focal,width=3"])
def test_an_unknown_design_is_refused(script, text):
    with pytest.raises(SystemExit, match="is no design"):
        script.read_design(text)


def test_a_row_is_the_mean_of_its_runs(script):
    label = np.arange(8)
    runs = [np.stack([label, label]), np.stack([label, [1, 0, 2, 3, 4, 5, 6, 7]])]
    assert script.table_row("a", runs).startswith("| a | 87.5 (75.0 to 100.0) | 1 | 50.0 | 50.0 | 100.0 |")
