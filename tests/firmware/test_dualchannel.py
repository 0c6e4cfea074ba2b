"""The whole chain for `dualchannel`, with and without the view of the wearer."""

import numpy as np
import pytest
from agreement import classify_in_c, compare
from firmware.probing import input_levels
from firmware.trial_signals import extreme_sizes, real_ecg, troubled_ecg
from hosted import HostedChain, litert_hook
from synthetic import make_ecg

import edgeecg
from edgeecg.frontends import make_frontend
from edgeecg.runtime.metadata import ModelInfo, embed_info
from edgeecg.runtime.model import Model
from edgeecg.runtime.stream import extract_beats


def untrained_with_wearer(**options):
    pytest.importorskip("tensorflow", reason="needs the train extra")
    from edgeecg.base.backend import keras
    from edgeecg.compress.convert import convert
    from edgeecg.training.settings import choose_settings

    keras.utils.set_random_seed(0)
    settings = choose_settings("dualchannel", context="wearer", options=options)
    recipe = settings.recipe()
    frontend = recipe.frontend, dict(recipe.frontend_settings)
    beats = extract_beats(real_ecg(60), 360, make_frontend(*frontend)).inputs
    info = ModelInfo("dualchannel", *frontend, recipe.classes, (), "none", "int8", flags=recipe.flags)
    return Model(embed_info(convert(settings.build(), "int8", beats), info))


@pytest.fixture(scope="module", params=["alone", "with the wearer"])
def library(request, library_for, compile_model):
    if request.param == "alone":
        return library_for("dualchannel")
    return compile_model(untrained_with_wearer(variant="cnn"))  # the quickest to convert


def assert_same_inputs(library, signal, fs):
    signal, seen, info = signal.astype(np.float32), [], library.model.info
    beats = library.monitor(fs, seen.append).push(signal).flush()
    batch = extract_beats(signal, fs, make_frontend(info.frontend, info.frontend_settings))
    assert [sample for sample, _, _ in beats] == batch.sample.tolist() != []
    errors = np.abs(np.array(seen) - input_levels(library.model, batch))
    assert errors.max() <= 1
    assert errors.mean() < 0.001


@pytest.mark.parametrize("make_signal", [real_ecg, troubled_ecg])
def test_the_network_gets_the_same_inputs(library, make_signal):
    assert_same_inputs(library, make_signal(), 360)


@pytest.mark.filterwarnings("ignore:at 50 Hz")
@pytest.mark.parametrize("fs", [50, 128, 130.04, 250, 359.9, 1000, 4096])
def test_so_it_does_at_every_rate(library, fs):
    fs = float(np.float32(fs))  # as edgeecg_init takes it
    assert_same_inputs(library, -1e3 * make_ecg(15, fs)[0], fs)


@pytest.mark.parametrize("seconds", [2, 6.8, 8.5])
def test_a_stream_may_end_within_the_opening(library, seconds):
    assert_same_inputs(library, real_ecg(10)[: round(seconds * 360)], 360)


def test_the_network_is_exact_and_may_be_tflite_micros(library, in_tflite_micro):
    interpreter, signal = in_tflite_micro(library.model), real_ecg(25)
    theirs, ours = [], []

    def hook(levels):
        ours.append(library.run_network(levels))
        theirs.append(interpreter(levels))
        return theirs[-1]

    assert library.monitor(360, hook).push(signal).flush() == library.monitor(360).push(signal).flush()
    for levels in np.random.default_rng(0).choice([-128, 0, 127], (10, library.input_size)):
        hook(levels.astype(np.int8))
    np.testing.assert_array_equal(ours, theirs)
    assert len(np.unique(ours)) > 30


def test_with_pythons_interpreter_in_the_hook_the_labels_are_pythons(library):
    beats = HostedChain(library.folder).label(real_ecg(), 360, litert_hook(library.model))
    either, _, same = compare(beats, edgeecg.classify(real_ecg(), 360, model=library.model))
    assert same >= 0.998 * either > 490


def test_the_exported_network_is_as_sure_in_c_as_in_python(library_for):
    library, signal = library_for("dualchannel"), real_ecg()
    in_c = [confidence for _, _, confidence in library.monitor(360).push(signal).flush()]
    in_python = edgeecg.classify(signal, 360, model=library.model).confidence
    assert np.mean(np.abs(in_c - in_python) < 1e-3) > 0.85


def test_labels_come_within_three_seconds(library):
    monitor, delays = library.monitor(50), []
    for at, sample in enumerate(make_ecg(30, 50, rr_s=1.9)[0]):
        delays += [at - beat[0] for beat in monitor.push([sample]).beats[len(delays) :]]
    assert len(delays) > 12
    assert max(delays[4:]) <= 150


@pytest.mark.parametrize("rr_s", [0.5, 1.2])
def test_the_opening_beats_come_a_tenth_of_a_second_apart(library_for, rr_s):
    """All at once, they would be a second's work for a Cortex-M4."""
    monitor = library_for("dualchannel").monitor(250)
    counts = [len(monitor.push([sample]).beats) for sample in make_ecg(12, 250, rhythm="N", rr_s=rr_s)[0]]
    told = np.searchsorted(counts, np.arange(counts[-1]), side="right")
    assert len(told) >= 7
    assert np.diff(told).min() >= 20
    assert told[4] < 10 * 250


def test_the_sanitized_program_labels_as_python_does(library):
    program, signal = library.program, real_ecg(40)
    python = edgeecg.classify(signal, 360, model=library.model)
    either, same_sample, same = compare(classify_in_c(program, signal, 360), python)
    assert same_sample == either > 60
    assert same >= either - 1  # an input a level apart can turn a near tie
    assert len(classify_in_c(program, extreme_sizes(), 360)) > 150
    assert len(classify_in_c(program, make_ecg(12, 50, rhythm="N", rr_s=0.21)[0], 50)) > 30
