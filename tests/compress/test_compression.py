import json
from pathlib import Path

import numpy as np
import pytest
from command_line import run

from edgeecg.compress.channels import prune_channels
from edgeecg.compress.convert import convert
from edgeecg.compress.qat import simulate_int8
from edgeecg.errors import InputError
from edgeecg.models import RECIPES, load_recipe
from edgeecg.models.blocks import keras, layers, residual
from edgeecg.models.layers import UnrolledLSTM
from edgeecg.runtime.metadata import embed_info
from edgeecg.runtime.model import Model
from edgeecg.training.settings import choose_settings

pytestmark = pytest.mark.trains

rng = np.random.default_rng(0)


def exported(toy_run, *options):
    status, out, err = run("export", toy_run.path, "--json", "--tune-epochs", 2, *options)
    assert status == 0, err
    return json.loads(out)


def test_channels_that_carry_nothing_go_and_nothing_changes():
    beat = keras.Input((8, 1), name="beat")
    x = residual(beat, 8, 3, "block", stride=2)
    both = [layers.Flatten()(layers.SeparableConv1D(8, 3)(x)), UnrolledLSTM(8)(x)]
    model = keras.Model({"beat": beat}, layers.Dense(3, name="out")(layers.Concatenate()(both)))
    for weight in model.trainable_weights:
        if not weight.path.startswith("out") and weight.name != "depthwise_kernel":
            values = rng.uniform(0.1, 0.5, weight.shape)
            values[..., ::2] = 0
            weight.assign(values)
    inputs = {"beat": rng.normal(size=(20, 8, 1)).astype("f")}
    narrow = prune_channels(model, 0.5, inputs)
    assert narrow.count_params() < 0.4 * model.count_params()
    np.testing.assert_allclose(narrow(inputs), model(inputs), atol=1e-5)
    with pytest.raises(InputError, match="can lose 1% of its channels"):
        prune_channels(model, 0.01, inputs)


@pytest.mark.parametrize("name", [name for name in RECIPES if load_recipe(name).network])
def test_every_network_can_be_narrowed_and_simulated(name):
    model = choose_settings(name).build()
    inputs = {each.name: rng.uniform(0.5, 1, (4, *each.shape[1:])).astype("f") for each in model.inputs}
    narrow = prune_channels(model, 0.5, inputs)
    # `clsm` is nearly all one CentralLSTM, which keeps its width.
    assert narrow.count_params() < (0.95 if name == "clsm" else 0.75) * model.count_params()
    np.testing.assert_allclose(simulate_int8(narrow)(inputs), narrow(inputs), atol=0.1)


def test_simulation_errs_as_int8_does(toy_run):
    network, inputs = toy_run.load_network(), toy_run.load_split().validation.inputs
    # An outlier makes the steps so coarse that their errors stand out from the output's own rounding.
    inputs = {"beat": np.concatenate([inputs["beat"], np.full((1, 300, 1), 60, "f")])}
    real = Model(embed_info(convert(network, "int8", inputs), toy_run.info)).predict(inputs)
    assert np.abs(simulate_int8(network)(inputs) - real).mean() < 0.5 * np.abs(network(inputs) - real).mean()


def test_simulation_rounds_a_dense_kernel_as_the_file_does(toy_run):
    beat = keras.Input((300, 1), name="beat")
    network = keras.Model({"beat": beat}, layers.Dense(4, "softmax")(layers.Flatten()(beat)))
    # Beside the first unit's weights, the others' are under half a step: per tensor, they vanish.
    kernel = rng.uniform(0, 0.03, (300, 4)) * [0, 1, 0.5, 0]
    kernel[0, 0] = 10
    network.layers[-1].kernel.assign(kernel)
    inputs = {"beat": rng.uniform(0, 1, (40, 300, 1)).astype("f")}
    inputs["beat"][:, 0] = 0.1
    real = Model(embed_info(convert(network, "int8", inputs), toy_run.info)).predict(inputs)
    np.testing.assert_allclose(simulate_int8(network)(inputs), real, atol=0.02)
    assert np.abs(network(inputs) - real).max() > 0.2


def test_simulation_leaves_small_probabilities_and_flags_for_the_loss():
    model = choose_settings("tiny").build()
    model.get_layer("logits").bias.assign([9, 0, 0, 0])
    model.get_layer("flag_logits").bias.assign([0, -9])
    inputs = {each.name: rng.uniform(-1, 1, (4, *each.shape[1:])).astype("f") for each in model.inputs}
    np.testing.assert_allclose(simulate_int8(model)(inputs), model(inputs), rtol=0.2)


def test_removing_channels_shrinks_the_file_and_the_work(toy_run):
    plain, narrow = exported(toy_run), exported(toy_run, "--prune-channels", 0.5)
    assert narrow["macs"] < 0.5 * plain["macs"]
    assert narrow["bytes"] < plain["bytes"] - 2500
    assert narrow["validation"]["int8"]["macro_f1"] > 90


def test_qat_changes_the_weights_and_keeps_pruned_ones_at_zero(toy_run):
    exported(toy_run, "--prune", 0.6, "--out", "pruned.tflite")
    figures = exported(toy_run, "--prune", 0.6, "--qat")
    assert 0.6 <= figures["sparsity"] < 0.62
    assert figures["validation"]["int8"]["macro_f1"] > 90
    pruned, tuned = (Model(Path(name).read_bytes()) for name in ("pruned.tflite", "model.tflite"))
    noise = {"beat": rng.normal(0, 0.1, (50, 300, 1)).astype("f")}
    assert not np.array_equal(pruned.predict(noise), tuned.predict(noise))
    assert "not for float16" in run("export", toy_run.path, "--qat", "--tflite", "float16").err
