"""The generated network against TFLite Micro, to the bit."""

import re
from pathlib import Path

import numpy as np
import pytest
from ai_edge_litert import schema_py_generated as schema
from firmware.altered_models import altered
from released.stored import FLAGGED_MODEL
from synthetic import make_ecg

from edgeecg.compress.tidying import packed
from edgeecg.firmware.fixed_point import inverse_root_levels, logistic_levels, requantised_levels, tanh_levels
from edgeecg.firmware.generate import write_firmware
from edgeecg.firmware.graph import read_graph
from edgeecg.firmware.tflite_micro import PRECISIONS, arena_bytes
from edgeecg.runtime.model import BUNDLED_MODEL, load_model

NETWORK_ONLY = ("eecg_network", "eecg_layers", "eecg_tensors")
EXPORTS = sorted((Path(__file__).parents[2] / "export").glob("*.tflite"))


def assert_same_outputs(ours, theirs, inputs, variety=20):
    outputs = np.array([ours(row) for row in inputs])
    np.testing.assert_array_equal(outputs, [theirs(row) for row in inputs])
    assert len(np.unique(outputs)) >= variety


@pytest.mark.parametrize("frontend", ["tiny", "tiny2"])
def test_a_network_of_each_front_end_is_exact(library_for, in_tflite_micro, trial_inputs, frontend):
    library = library_for(frontend)
    model = library.model
    assert_same_outputs(library.run_network, in_tflite_micro(model), trial_inputs(model), variety=200)


def one_scale_a_layer(tensors, ops):
    for op in ops["FULLY_CONNECTED"]:
        for tensor in (tensors[index].quantization for index in op.inputs[1:]):
            tensor.scale, tensor.zeroPoint = [np.median(tensor.scale)], [0]


def a_gain_above_one(tensors, ops):
    for index in ops["CONV_2D"][0].inputs[1:]:
        tensors[index].quantization.scale = tensors[index].quantization.scale * 2000


def a_blunt_softmax(tensors, ops):
    ops["SOFTMAX"][0].builtinOptions.beta = 0.07


def a_sharp_softmax(tensors, ops):
    ops["SOFTMAX"][0].builtinOptions.beta = 9.0


@pytest.mark.parametrize("change", [one_scale_a_layer, a_gain_above_one, a_blunt_softmax, a_sharp_softmax])
def test_other_quantisations_are_exact(compile_model, in_tflite_micro, trial_inputs, change):
    model = altered(change)
    ours = compile_model(model, sources=NETWORK_ONLY).run_network
    assert_same_outputs(ours, in_tflite_micro(model), trial_inputs(model))


def test_a_network_with_flags_is_exact(compile_model, in_tflite_micro):
    model = load_model(FLAGGED_MODEL)
    library = compile_model(model, sources=NETWORK_ONLY)
    inputs = np.random.default_rng(0).integers(-128, 128, (500, library.input_size), np.int8)
    assert_same_outputs(library.run_network, in_tflite_micro(model), inputs, variety=100)


def lone_op(code, *quantisations):
    """A model of one op, on 256 levels at once."""
    tensors = [
        schema.TensorT(
            shape=[256],
            type=schema.TensorType.INT8,
            quantization=schema.QuantizationParametersT(scale=[step], zeroPoint=[zero]),
        )
        for step, zero in quantisations
    ]
    model = schema.ModelT(
        version=3,
        operatorCodes=[schema.OperatorCodeT(deprecatedBuiltinCode=code, builtinCode=code)],
        subgraphs=[schema.SubGraphT(tensors, [0], [1], [schema.OperatorT(inputs=[0], outputs=[1])])],
        buffers=[schema.BufferT()],
    )
    return packed(model)


@pytest.mark.parametrize("op", ["LOGISTIC", "TANH", "QUANTIZE", "RSQRT"])
def test_a_table_is_exact_at_every_level_and_scale(op):
    runtime = pytest.importorskip("tflite_micro.python.tflite_micro.runtime", reason="needs tflite-micro")
    random = np.random.default_rng(0)
    for scale in np.geomspace(0.002, 3, 400, dtype=np.float32).tolist():
        before, after = (scale, int(random.integers(-128, 128))), (1 / 256, -128)
        expected = logistic_levels(*before)
        if op == "TANH":
            after, expected = (1 / 128, 0), tanh_levels(*before)
        if op == "QUANTIZE":
            after = float(np.float32(scale * random.uniform(0.2, 5))), int(random.integers(-128, 128))
            expected = requantised_levels(*before, *after)
        if op == "RSQRT":
            before, after = (
                (scale, -128),
                (float(np.float32(random.uniform(0.3, 3) / 255 / scale**0.5)), -128),
            )
            expected = inverse_root_levels(*before, *after)
        content = lone_op(getattr(schema.BuiltinOperator, op), before, after)
        interpreter = runtime.Interpreter.from_bytes(content, arena_size=1 << 14)
        interpreter.set_input(np.arange(-128, 128, dtype=np.int8), 0)
        interpreter.invoke()
        assert interpreter.get_output(0).tolist() == expected


@pytest.mark.filterwarnings("ignore:int8 costs")
def test_a_retrained_pruned_and_qat_export_is_exact(compile_model, in_tflite_micro, trial_inputs, tmp_path):
    pytest.importorskip("tensorflow", reason="needs the train extra")
    from wearer_data import write_everything

    from edgeecg.compress.export import export_run
    from edgeecg.training.runs.storage import load_run
    from edgeecg.training.settings import choose_settings
    from edgeecg.training.train import train

    train(
        choose_settings("tiny", data=write_everything(tmp_path), epochs=1),
        tmp_path / "run",
    )
    export_run(
        load_run(tmp_path / "run"),
        "int8",
        tmp_path / "m.tflite",
        channel_fraction=0.4,
        qat=True,
        tune_epochs=1,
    )
    model = load_model(tmp_path / "m.tflite")
    assert len(model.content) < len(load_model().content)
    assert_same_outputs(
        compile_model(model, sources=NETWORK_ONLY).run_network, in_tflite_micro(model), trial_inputs(model)
    )


def test_tflite_micro_can_be_plugged_in(library, in_tflite_micro):
    signal, interpreter = make_ecg(30, 250)[0], in_tflite_micro(load_model())
    own = library.monitor(250).push(signal).flush()
    assert library.monitor(250, interpreter).push(signal).flush() == own
    assert {"N", "V"} <= {label for _, label, _ in own}
    failing = library.monitor(250, lambda levels: None).push(signal).flush()
    assert failing == [(sample, "Q", 0) for sample, _, _ in own]


def test_what_cannot_be_generated_is_named(tmp_path):
    def relu6(tensors, ops):
        ops["CONV_2D"][0].builtinOptions.fusedActivationFunction = schema.ActivationFunctionType.RELU6

    assert "an activation other than ReLU" in write_firmware(altered(relu6), tmp_path).why_no_library
    assert not (tmp_path / "edgeecg.h").exists()


@pytest.mark.parametrize("path", [BUNDLED_MODEL, *EXPORTS], ids=lambda path: path.stem)
def test_the_arena_is_enough_and_not_twice_that(in_tflite_micro, path, capfd):
    model = load_model(path)
    if model.info.precision not in PRECISIONS:
        pytest.skip("not for TFLite Micro")
    graph = read_graph(model.content)
    levels = np.zeros(sum(tensor.size for tensor in graph.inputs.values()))
    assert len(in_tflite_micro(model, arena_bytes(graph))(levels)) == model.info.output_count
    # Ask what it used. Given too small an arena, TFLite Micro may crash in place of reporting it.
    from tflite_micro.python.tflite_micro.runtime import Interpreter

    Interpreter.from_bytes(model.content, arena_size=1 << 20).print_allocations()
    used = re.search(r"Arena allocation total (\d+) bytes", "".join(capfd.readouterr()))
    assert arena_bytes(graph) < 2 * int(used[1]) + 1024  # it is rounded up to whole kilobytes
