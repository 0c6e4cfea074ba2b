"""What holds for every paper's front end, and what each one's beat looks like."""

import numpy as np
import pytest
from synthetic import make_ecg

from edgeecg.frontends import FRONT_ENDS, make_frontend
from edgeecg.runtime.stream import BeatStream, extract_beats

ECG, PEAKS, SYMBOLS = make_ecg(40, 360)
every_frontend = pytest.mark.parametrize("name", [name for name in FRONT_ENDS if name != "tiny"])


def inputs_of(name, signal=ECG, fs=360, peaks=PEAKS):
    return extract_beats(signal, fs, make_frontend(name), peaks).inputs


@every_frontend
@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (200, 1024), (-1e-3, 0)])
def test_unit_offset_and_polarity_make_no_difference(name, gain, offset):
    changed = inputs_of(name, gain * ECG + offset)
    for key, plain in inputs_of(name).items():
        np.testing.assert_allclose(changed[key], plain, atol=1e-3)


@every_frontend
def test_chunking_makes_no_difference(name):
    stream = BeatStream(360, make_frontend(name), PEAKS)
    batches = [*filter(None, [*map(stream.push, np.array_split(ECG, 97)), stream.finish()])]
    for key, whole in inputs_of(name).items():
        np.testing.assert_array_equal(np.concatenate([batch.inputs[key] for batch in batches]), whole)


@every_frontend
def test_a_flat_signal_and_a_lone_beat_give_finite_inputs(name):
    for key, values in inputs_of(name, np.zeros(3600), peaks=[1800]).items():
        assert values.shape == (1, *make_frontend(name).shapes[key])
        assert values.dtype == np.float32
        assert np.isfinite(values).all()


def test_dualchannel_has_r_after_99_samples_and_loses_wander_and_noise():
    clean = inputs_of("dualchannel")["beat"][SYMBOLS == "N", :, 0]
    assert set(clean.argmax(axis=1)) <= {98, 99, 100}
    wander = 2 * np.sin(2 * np.pi * 0.05 * np.arange(len(ECG)) / 360)
    noise = np.random.default_rng(0).normal(0, 0.06, len(ECG))
    dirty = inputs_of("dualchannel", ECG + wander + noise)["beat"][SYMBOLS == "N", :, 0]
    assert np.abs(np.median(dirty, axis=1)).max() < 0.1
    assert np.diff(dirty[:, 230:]).std() < 0.3 * np.diff(noise).std()
