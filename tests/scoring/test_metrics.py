import pytest

from edgeecg.errors import InputError
from edgeecg.scoring.metrics import class_metrics


def test_figures_of_a_small_case():
    metrics = class_metrics(list("NNNNNNVVVV"), list("NNNNVSVVVN"), "NSV")
    assert metrics.confusion.tolist() == [[4, 1, 1], [0, 0, 0], [1, 0, 3]]
    assert (metrics["N"].sensitivity, metrics["N"].positive_predictivity) == (pytest.approx(400 / 6), 80)
    assert (metrics["V"].f1, metrics.specificity("V"), metrics.accuracy) == (75, pytest.approx(500 / 6), 70)
    assert metrics["S"].sensitivity is None
    assert metrics.macro_f1 == pytest.approx((800 / 11 + 75) / 2)


def test_indices_stand_for_classes():
    assert class_metrics([0, 1, 1], list("NNV"), "NV").confusion.tolist() == [[1, 0], [1, 1]]


@pytest.mark.parametrize(
    ("true", "predicted", "message"),
    [
        (["N"], ["Q"], "not among the classes"),
        ([-1], [0], "not among the classes"),
        ([0], [0, 1], "but 2 predicted"),
    ],
)
def test_labels_that_do_not_fit_are_refused(true, predicted, message):
    with pytest.raises(InputError, match=message):
        class_metrics(true, predicted, "NV")
