"""A run of the first release names no revision, and carries on with the recipe of that time."""

import pytest

from edgeecg.base.recipe import frontend_of
from edgeecg.training.settings import choose_settings


@pytest.mark.parametrize(
    ("name", "parameters", "weights"),
    [("dualchannel", 163_812, 53), ("twostep", 18_614, 46), ("rr-attention", 33_988, 66)],
)
def test_its_checkpoint_still_fits_the_network(name, parameters, weights):
    model = choose_settings(name, revision=1, context="none").build()
    assert (model.count_params(), len(model.weights)) == (parameters, weights)


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        ("twostep", "relative"),
        ("svm", "each_beat"),
        ("forest", "each_beat"),
        ("lightgbm", "each_beat"),
        ("cnn", "each_beat"),
        ("lstm", "each_beat"),
        ("bilstm", "each_beat"),
        ("focal", "steady"),
        ("lstm-attention", "steady"),
        ("focal-tree", "steady"),
    ],
)
def test_its_beats_are_drawn_as_they_were(name, setting):
    then, today = (
        frontend_of(choose_settings(name, revision=each, context="none").recipe()) for each in (1, None)
    )
    assert (then.settings[setting], today.settings[setting]) == (False, True)
