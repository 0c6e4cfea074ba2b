import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from training_data import _toy_in_a_scratch_folder, clinic  # noqa: F401

from edgeecg.training.train import train

pytestmark = pytest.mark.trains

SCRIPT = Path(__file__).parents[2] / "firmware_bench" / "papers" / "thresholds.py"


@pytest.fixture
def script():
    return SimpleNamespace(**runpy.run_path(str(SCRIPT)))


def test_odds_move_between_the_two_classes_alone(script):
    moved = script.favoured(np.array([[0.4, 0.1, 0.5], [1, 0, 0]]), [1, 2], 10)
    np.testing.assert_allclose(moved, [[0.4, 0.4, 0.2], [1, 0, 0]])


def test_a_beat_that_the_first_step_missed_still_counts_in_the_second(script):
    label, classes = np.array([0, 1, 1, 2]), ("N", "S", "V")
    outputs = np.array([[0.9, 0.05, 0.05], [0.7, 0.2, 0.1], [0, 0.4, 0.6], [0, 0.1, 0.9]])
    outputs = np.column_stack([outputs, np.ones(4)])  # a flag, which is no class
    plain, doubled = (script.scores(label, outputs, classes, ("S", "V"), odds) for odds in (1, 2))
    assert plain == pytest.approx([50, 100, 0, 66.7, 44.4], abs=0.1)
    assert doubled == pytest.approx([100, 100, 66.7, 100, 77.8], abs=0.1)


def test_patients_that_a_run_has_seen_are_refused(script, clinic):  # noqa: F811
    run = train("toy", "run", databases=[clinic], epochs=1, limit=100)
    with pytest.raises(SystemExit, match="was trained on"):
        script.unseen_beats(run, str(clinic))
