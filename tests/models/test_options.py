import numpy as np
import pytest

from edgeecg.base.recipe import frontend_of
from edgeecg.errors import InputError
from edgeecg.fitting.predicting import predictor
from edgeecg.models import RECIPES, load_recipe
from edgeecg.models.clsm import attach_clsm
from edgeecg.models.rr_attention import attention_masks
from edgeecg.training.settings import choose_settings


def random_inputs(model):
    rng = np.random.default_rng(0)
    return {each.name: rng.uniform(0.5, 1, (3, *each.shape[1:])).astype("f") for each in model.inputs}


@pytest.mark.parametrize(
    ("variant", "parts", "weight"),
    [
        ("full", {"SeparableConv1D", "UnrolledLSTM", "SelfAttention"}, [0.9]),
        ("unweighted", {"SeparableConv1D", "UnrolledLSTM", "SelfAttention"}, [1.0]),
        ("cnn-lstm", {"SeparableConv1D", "UnrolledLSTM"}, []),
        ("cnn", {"SeparableConv1D"}, []),
        ("transformer", {"SelfAttention"}, []),
    ],
)
def test_each_ablation_has_its_own_parts(variant, parts, weight):
    layers = choose_settings("dualchannel", context="none", options={"variant": variant}).build().layers
    assert {type(layer).__name__ for layer in layers} & {
        "SeparableConv1D",
        "UnrolledLSTM",
        "SelfAttention",
    } == parts
    assert [layer.local_weight for layer in layers if layer.name == "fusion"] == weight


@pytest.mark.parametrize("concat", [True, False])
def test_ddcnn_without_concat_is_deaf_to_rhythm(concat):
    model = choose_settings("ddcnn", context="none", options={"concat": concat}).build()
    inputs = random_inputs(model)
    assert np.array_equal(model(inputs), model(inputs | {"rhythm": -inputs["rhythm"]})) != concat


def test_a_clsm_changes_only_how_n_and_s_are_shared():
    settings = choose_settings("toy")
    bare = settings.build()
    joined = attach_clsm(bare, settings.recipe().classes, window=5)
    inputs = random_inputs(joined)
    before, after = predictor(bare)(inputs), predictor(joined)(inputs)
    np.testing.assert_allclose(after[:, 2:], before[:, 2:], atol=1e-6)
    np.testing.assert_allclose(after[:, :2].sum(axis=1), before[:, :2].sum(axis=1), atol=1e-6)
    assert not np.allclose(after[:, 1], before[:, 1], atol=1e-3)


@pytest.mark.parametrize(
    "name", [name for name in RECIPES if load_recipe(name).network and name not in ("twostep", "clsm")]
)
def test_a_clsm_goes_behind_any_network(name):
    settings = choose_settings(name, context="none", clsm=True)
    model = settings.build()
    assert model.input["rr"].shape == (None, 25, 1)
    assert model.output.shape == (None, len(settings.recipe().classes + settings.recipe().flags))


@pytest.mark.parametrize(("name", "reason"), [("twostep", "has one already"), ("svm", "is no network")])
def test_where_a_clsm_cannot_go(name, reason):
    with pytest.raises(InputError, match=f"cannot go behind {name}, which {reason}"):
        choose_settings(name, context="none", clsm=True)


def test_attention_masks_follow_the_interval():
    model = choose_settings("rr-attention", context="none").build()
    inputs = random_inputs(model)
    early, late = (
        attention_masks(model, inputs | {"interval": np.full((3, 1), rr, "f")}) for rr in (50, 150)
    )
    assert early.shape == (3, 32)
    assert np.abs(early - 0.5).mean() > 2 * np.abs(late - 0.5).mean() > 0


@pytest.mark.parametrize(
    ("choices", "odds"), [({}, 32), ({"options": {"s_odds": 4}}, 4), ({"revision": 1}, 1)]
)
def test_s_odds_move_the_answers_and_not_what_is_learned(choices, odds):
    def answers(**given):
        options = given.pop("options", {}) | {"dropout": 0.0}
        model = choose_settings("rr-attention", context="none", options=options, **given).build()
        return [np.asarray(model(random_inputs(model), training=training)) for training in (False, True)]

    (used, learning), (even, even_learning) = answers(**choices), answers(options={"s_odds": 1})
    np.testing.assert_allclose(used[:, 1] / used[:, 2], odds * even[:, 1] / even[:, 2], rtol=1e-4)
    np.testing.assert_allclose(used[:, 0], even[:, 0], atol=1e-6)
    np.testing.assert_allclose(learning, even_learning, atol=1e-5)


@pytest.mark.parametrize("odds", [0, -2.0, float("nan")])
def test_s_odds_must_be_above_zero(odds):
    with pytest.raises(InputError, match=r"s_odds cannot be .*: give a number above 0"):
        choose_settings("rr-attention", context="none", options={"s_odds": odds}).build()


@pytest.mark.parametrize("context", [None, "wearer"])
def test_neran_sets_the_window_and_the_delay(context):
    settings = choose_settings("twostep", options={"neran": 3}, context=context)
    assert settings.build().input["rr"].shape == (None, 7, 1)
    assert frontend_of(settings.recipe()).beats_after == 3


def test_the_local_channel_takes_its_weight():
    assert (
        choose_settings("dualchannel", context="none", options={"local_weight": 0.5})
        .build()
        .get_layer("fusion")
        .local_weight
        == 0.5
    )
