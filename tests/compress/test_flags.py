"""A network whose one output holds flags after its classes, from Keras to labels."""

import numpy as np
import pytest
from scripted_model import ScriptedModel
from synthetic import make_ecg

import edgeecg
from edgeecg.compress.convert import convert
from edgeecg.frontends import make_frontend
from edgeecg.models.blocks import keras, layers, named_inputs
from edgeecg.runtime.inspection import inspect_network
from edgeecg.runtime.metadata import embed_info
from edgeecg.runtime.model import Model
from edgeecg.runtime.stream import extract_beats

pytestmark = pytest.mark.trains


def test_an_exported_network_gives_its_classes_and_then_its_flags():
    signal, frontend = make_ecg(60, 250)[0], make_frontend("tiny")
    beats = extract_beats(signal, 250, frontend).inputs
    keras.utils.set_random_seed(0)
    inputs = named_inputs(frontend.shapes)
    x = layers.Dense(8, "relu")(layers.Concatenate()([layers.Flatten()(each) for each in inputs.values()]))
    network = keras.Model(
        inputs, layers.Concatenate()([layers.Dense(4, "softmax")(x), layers.Dense(2, "sigmoid")(x)])
    )
    model = Model(embed_info(convert(network, "int8", beats), ScriptedModel.info))
    ops = {"FULLY_CONNECTED", "RESHAPE", "CONCATENATION", "SOFTMAX", "LOGISTIC"}
    assert set(inspect_network(model.content).ops) == ops
    outputs = model.predict(beats)
    np.testing.assert_allclose(outputs, network(beats), atol=0.05)
    np.testing.assert_array_equal(
        edgeecg.classify(signal, 250, model=model).label == "Q", outputs[:, 5] > 0.5
    )
