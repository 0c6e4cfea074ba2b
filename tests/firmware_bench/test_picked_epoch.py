import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from training_data import _toy_in_a_scratch_folder, clinic  # noqa: F401

from edgeecg.base.beats import BeatSet
from edgeecg.reproduce.figures import named_figures
from edgeecg.training.settings import choose_settings
from edgeecg.training.train import train

pytestmark = pytest.mark.trains

FOLDER = Path(__file__).parents[2] / "firmware_bench" / "papers"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    return SimpleNamespace(**runpy.run_path(str(FOLDER / "picked_epoch.py")))


def test_scoring_each_epoch_leaves_the_training_as_it_is(script, clinic):  # noqa: F811
    settings = choose_settings("toy", databases=[clinic], exhaustive=True, epochs=2, limit=100)
    scores, _ = script.scores_by_epoch(settings, ["accuracy", "macro F1"])
    run = train(settings, "run")
    figures = named_figures(*run.test_predictions(), run.info.classes)
    assert scores.shape == (2, 2)
    assert scores[-1].tolist() == [figures["accuracy"], figures["macro F1"]]


def test_a_lead_in_one_figure_does_not_make_up_for_another(script):
    scores = np.array([[100, 70, 99], [89, 79, 0], [80, 80, 50]])
    assert script.nearest_epoch(scores, [90, 80]).tolist() == [89, 79, 0]


def test_mistakes_are_counted_by_kind_and_record(script, capsys):
    test = BeatSet({}, np.array([0, 1, 1, 2]), np.array(["a", "a", "b", "b"]), np.arange(4))
    outputs = np.array([[0.1, 0.8, 0.1], [0.6, 0.1, 0.3], [0.1, 0.8, 0.1], [0.1, 0.1, 0.8]])
    outputs = np.column_stack([outputs, np.ones(4)])  # a flag, which is no class
    wrong = script.mistakes(test, outputs, ("N", "S", "V"))
    assert wrong == {("N", "S", "a"): 1, ("S", "N", "a"): 1}
    assert script.mistakes(test, outputs, ("N", "S", "V"), ["S", "V"]) == {("S", "V", "a"): 1}
    script.print_mistakes([wrong, wrong + wrong + wrong])
    assert "| N called S | 2 | a (2) |" in capsys.readouterr().out
