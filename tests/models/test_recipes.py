"""One contract for every network: build, fit, save, load, export, and stream."""

from pathlib import Path

import numpy as np
import pytest
from ai_edge_litert.interpreter import Interpreter
from synthetic import make_ecg

import edgeecg
from edgeecg.base.recipe import frontend_of
from edgeecg.compress.export import export_run
from edgeecg.models import RECIPES, load_recipe
from edgeecg.runtime.model import load_model
from edgeecg.runtime.stream import extract_beats
from edgeecg.training.runs.storage import load_run
from edgeecg.training.settings import choose_settings
from edgeecg.training.train import train

pytestmark = pytest.mark.trains


def run_in_tflite_micro(content, inputs):
    """The probabilities for the first beat."""
    runtime = pytest.importorskip("tflite_micro.python.tflite_micro.runtime", reason="needs tflite-micro")
    micro, litert = (
        runtime.Interpreter.from_bytes(content, arena_size=1 << 20),
        Interpreter(model_content=content),
    )
    for place, tensor in enumerate(litert.get_input_details()):
        scale, zero = tensor["quantization"]
        micro.set_input(
            np.clip(np.rint(inputs[tensor["name"]][:1] / scale) + zero, -128, 127).astype("i1"), place
        )
    micro.invoke()
    scale, zero = litert.get_output_details()[0]["quantization"]
    return (micro.get_output(0)[0].astype(float) - zero) * scale


# After so little training, classes are near ties that rounding can turn; probabilities are compared instead.
@pytest.mark.filterwarnings("ignore:int8 costs")
@pytest.mark.parametrize("name", [name for name in RECIPES if load_recipe(name).network])
@pytest.mark.filterwarnings("ignore:the export loses")  # after one epoch, a network is unsure of every beat
def test_a_recipe_reaches_the_device(name, clinic):
    train(choose_settings(name, context="none", databases=[clinic], epochs=1, limit=256), Path("run"))
    run = load_run("run")
    assert export_run(run, "int8", Path("model.tflite")).network.float_ops == ()

    model, (ecg, peaks, _) = load_model("model.tflite"), make_ecg(40, 250, seed=99)
    inputs = extract_beats(ecg, 250, frontend_of(run.settings.recipe()), peaks).inputs
    probabilities = model.predict(inputs)
    assert np.abs(probabilities - run.predict(inputs)).mean() < 0.03

    whole, monitor = edgeecg.classify(ecg, 250, model=model), edgeecg.Monitor(250, model=model)
    streamed = [beat for chunk in np.array_split(ecg, 61) for beat in monitor.push(chunk)] + monitor.flush()
    assert len(whole) == len(peaks)
    assert [(beat.sample, beat.label) for beat in streamed] == list(
        zip(whole.sample, whole.label, strict=True)
    )
    np.testing.assert_allclose(run_in_tflite_micro(model.content, inputs), probabilities[0], atol=0.06)
