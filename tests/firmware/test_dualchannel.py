"""The whole chain for `dualchannel`, with and without the view of the wearer."""

import numpy as np
import pytest
from agreement import classify_in_c, compare
from firmware.altered_models import MODELS
from firmware.probing import input_levels
from firmware.trial_signals import extreme_sizes, real_ecg, troubled_ecg
from synthetic import make_ecg

import edgeecg
from edgeecg.frontends import make_frontend
from edgeecg.runtime.stream import extract_beats


@pytest.fixture(scope="module", params=[name for name in MODELS if not name.startswith("tiny")])
def library(request, library_for):
    return library_for(request.param)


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


def test_labels_come_within_three_seconds(library):
    monitor, delays = library.monitor(50), []
    for at, sample in enumerate(make_ecg(30, 50, rr_s=1.9)[0]):
        delays += [at - beat[0] for beat in monitor.push([sample]).beats[len(delays) :]]
    assert len(delays) > 12
    assert max(delays[4:]) <= 150


def test_the_sanitized_program_labels_as_python_does(library):
    program, signal = library.build_program(), real_ecg(40)
    python = edgeecg.classify(signal, 360, model=library.model)
    either, same_sample, same = compare(classify_in_c(program, signal, 360), python)
    assert same_sample == either > 60
    assert same >= either - 1
    assert len(classify_in_c(program, extreme_sizes(), 360)) > 150
    assert len(classify_in_c(program, make_ecg(12, 50, rhythm="N", rr_s=0.21)[0], 50)) > 30
