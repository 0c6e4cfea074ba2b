"""The forms that a user's network may take, and what is refused before any beat is read."""

from dataclasses import replace

import numpy as np
import pytest
from training_data import TOY

from edgeecg.base.backend import keras
from edgeecg.compress.channels import prune_channels
from edgeecg.errors import InputError
from edgeecg.fitting.predicting import predictor
from edgeecg.models import load_recipe
from edgeecg.models.wearer_context import adopt_view
from edgeecg.training.settings import choose_settings

layers = keras.layers
SHARED = layers.Dense(4, "softmax")


class Unregistered(keras.Layer):
    def call(self, x):
        return 2 * x


@keras.saving.register_keras_serializable("checks")
class Forgetful(keras.Layer):
    def __init__(self, gain=1, **more):
        super().__init__(**more)
        self.gain = gain

    def call(self, x):
        return self.gain * x

    def get_config(self):
        return {"name": self.name}


@keras.saving.register_keras_serializable("checks")
class Subclassed(keras.Model):
    def __init__(self, **more):
        super().__init__(**more)
        self.flat, self.head = layers.Flatten(), layers.Dense(4, "softmax")

    def call(self, beat):
        return self.head(self.flat(beat))


def chain(*tail, shape=None, name=None):
    """A functional builder: a flattened beat, and then a layer from each of these functions."""

    def build(shapes, classes):
        x = beat = keras.Input(shape or shapes["beat"], name=name)
        for make in (layers.Flatten, *tail):
            x = make()(x)
        return keras.Model(beat, x)

    return build


def hidden():
    return layers.Dense(8, "relu")


def head():
    return layers.Dense(4, "softmax")


def two_inputs(shapes, classes):
    rhythm, beat = keras.Input(shapes["rhythm"], name="timing"), keras.Input(shapes["beat"], batch_size=None)
    x = hidden()(layers.Concatenate()([hidden()(rhythm), layers.Flatten()(beat)]))
    return keras.Model([rhythm, beat], {"label": head()(x + 1)})


FORMS = {
    "no input": {"build": lambda s, c: keras.Sequential([layers.Flatten(), hidden(), head()])},
    "trailing softmax": {"build": chain(hidden, lambda: layers.Dense(4), layers.Softmax, name="ecg")},
    "softmax as an activation": {
        "build": chain(hidden, lambda: layers.Dense(4), lambda: layers.Activation("softmax"))
    },
    "two inputs in a list": {"build": two_inputs, "frontend": "ddcnn"},
    "a subclass": {"build": lambda s, c: Subclassed()},
}


@pytest.mark.parametrize("form", FORMS)
def test_any_form_takes_the_view_of_the_wearer(form):
    settings = choose_settings(
        replace(TOY, **FORMS[form]), context="wearer", view="fresh", clsm=form == "no input"
    )
    model, view = replace(settings, clsm=False).build(), settings.first_stage().build()
    adopt_view(model, view)
    rng = np.random.default_rng(0)
    inputs = {each.name: rng.uniform(0.5, 1, (3, *each.shape[1:])).astype("f") for each in model.inputs}
    np.testing.assert_allclose(
        model(inputs), view({key: inputs[f"wearer_{key}"] for key in view.input}), atol=1e-5
    )
    # It reads the hidden layer, and not four numbers.
    assert model.get_layer("wearer_own").kernel.shape[0] == (4 if form == "a subclass" else 8)
    assert settings.build().output.shape == (None, 6)


def test_channels_are_pruned_round_a_bare_op(tmp_path):
    choose_settings(replace(TOY, **FORMS["two inputs in a list"])).build().save("a.keras")
    model = keras.saving.load_model("a.keras")
    beats = {each.name: np.ones((3, *each.shape[1:]), "f") for each in model.inputs}
    narrow = prune_channels(model, 0.5, beats)
    assert sorted(each.units for each in narrow.layers if isinstance(each, layers.Dense)) == [4, 4, 8]
    assert predictor(narrow)(beats).shape == (3, 4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"build": chain(lambda: layers.Dense(4))},
            "expected probabilities that sum to 1, and got outputs from",
        ),
        ({"build": chain(lambda: layers.Dense(4, "sigmoid"))}, "expected probabilities that sum to 1"),
        ({"build": chain(lambda: layers.Dense(5, "softmax"))}, r"shape \(4,\), for N S V F, and got \(5,\)"),
        (
            {"build": chain(head, shape=(187, 1), name="x")},
            r"among 'beat' of shape .*got 'x' of shape \(187, 1\)",
        ),
        ({"build": chain(lambda: layers.Lambda(lambda x: x, name="same"), head)}, "the Lambda 'same'"),
        ({"build": chain(Unregistered, head)}, "the unregistered Unregistered.*register_keras_serializable"),
        (
            {"build": chain(lambda: layers.Dense(4, hidden_activation), head)},
            "the unregistered hidden_activation",
        ),
        ({"build": chain(lambda: Forgetful(9), head)}, "return all of its arguments from get_config"),
        ({"build": chain(lambda: SHARED)}, "expected new layers from each call"),
        (
            {"build": lambda shapes, classes: None},
            "expected a keras.Model or a scikit-learn classifier.*got None",
        ),
        ({"build": lambda shapes: None}, r"build\(shapes, classes\) failed: .*TypeError"),
        ({"finish": load_recipe("tiny").finish}, 'expected a layer named "logits"'),
        ({"frontend": "raw"}, "expected frontend among ddcnn, .* and got 'raw'"),
        ({"frontend_settings": {"size": 3}}, "expected plain frontend_settings of dualchannel"),
        ({"classes": ("N", "PVC")}, "expected classes among F, N, Q, S, V, and got 'PVC'"),
        ({"batch_size": 0}, "expected a whole number above 0 as batch_size, and got 0"),
    ],
)
def test_what_was_expected_and_what_arrived(changes, message):
    with pytest.raises(InputError, match=f"the recipe toy: .*{message}"):
        choose_settings(replace(TOY, **changes))


def hidden_activation(x):
    return x * x
