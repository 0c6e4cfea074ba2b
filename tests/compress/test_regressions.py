import numpy as np

from edgeecg.base.beats import BeatSet
from edgeecg.compress.compression import Compressed, Stage
from edgeecg.compress.regressions import regressions
from edgeecg.runtime.model import load_model

VALIDATION, CALIBRATION = np.repeat([0, 1, 2], [400, 100, 100]), np.repeat([0, 1, 2, 3], 20)


def said(**steps):
    """Each step is a function from the true labels to those that the network gives after it."""
    sides = [
        BeatSet({}, each, np.full(len(each), "a"), np.arange(len(each))) for each in (VALIDATION, CALIBRATION)
    ]
    stages = [
        Stage(name, *(np.eye(4)[change(each.label)] for each in sides))
        for name, change in {"the original": np.copy, **steps}.items()
    ]
    return regressions(Compressed(None, load_model().info, *sides), stages)


def missing(count):
    return lambda labels: np.where((labels == 1) & (np.cumsum(labels == 1) <= count), 0, labels)


def test_a_small_loss_is_not_reported():
    assert said(pruning=missing(2), converting=missing(4)) == []


def test_a_loss_of_macro_f1_is_shared_out_among_the_steps():
    (line,) = said(pruning=missing(1), rounding=missing(12), converting=missing(17))
    assert line == "the export loses 3.8 points of macro F1: 2.4 in rounding, and 1.2 in converting"


def test_a_lost_class_is_noticed_even_if_no_validation_patient_has_it():
    def without_f(labels):
        return np.where(labels == 3, 2, labels)

    (line,) = said(narrowing=np.copy, pruning=without_f, converting=without_f)
    assert line == "pruning lost the class F: the file finds 0 of its beats, and the original 20"
