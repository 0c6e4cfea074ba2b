import numpy as np
import pytest
from ai_edge_litert import schema_py_generated as schema
from int8_files import int8_outputs

from edgeecg.base.backend import keras
from edgeecg.compress import calibrating
from edgeecg.compress.convert import convert
from edgeecg.compress.gates import gate_drivers
from edgeecg.models.layers import UnrolledLSTM

pytestmark = pytest.mark.trains

layers = keras.layers


def drivers_in(ending):
    beat = keras.Input((8, 1), name="beat")
    network = keras.Model({"beat": beat}, ending(layers.Conv1D(4, 3, activation="relu")(beat)))
    model = schema.ModelT.InitFromPackedBuf(convert(network, "float32", {}), 0)
    return {model.subgraphs[0].tensors[index].shape[-1] for index in gate_drivers(model)}


def dense(units, x, activation=None):
    return layers.Dense(units, activation=activation)(layers.Flatten()(x))


@pytest.mark.parametrize(
    ("ending", "widths"),
    [
        (lambda x: dense(5, x) * dense(5, x, "sigmoid"), {5}),
        # The sums of its four gates together, and the cell.
        (lambda x: dense(2, UnrolledLSTM(3)(x)), {12, 3}),
        (lambda x: dense(5, x, "sigmoid"), set()),
        (lambda x: dense(2, dense(5, x, "tanh")), set()),
        (lambda x: dense(2, dense(5, x, "silu")), set()),
    ],
    ids=["gate", "lstm", "flags", "tanh layer", "value that gates itself"],
)
def test_only_what_drives_a_gate_is_narrowed(ending, widths):
    assert drivers_in(ending) == widths


def test_an_odd_beat_does_not_coarsen_an_lstm(monkeypatch):
    keras.utils.set_random_seed(0)
    beat = keras.Input((8, 1), name="beat")
    network = keras.Model({"beat": beat}, UnrolledLSTM(16)(layers.Rescaling(3.0)(beat)))
    beats = np.random.default_rng(0).normal(size=(600, 8, 1)).astype(np.float32)
    beats[0, 3] = 30
    # On the input's own levels, so that only the rounding inside counts.
    step = np.ptp(beats) / 255
    beats = np.round(beats / step) * step

    def error():
        tflite = convert(network, "int8", {"beat": beats})
        return np.abs(int8_outputs(tflite, beats[1:])[1][:, 0] - network({"beat": beats[1:]})).mean()

    narrowed = error()
    monkeypatch.setattr(calibrating, "gate_drivers", lambda model: [])
    assert narrowed < 0.75 * error()
