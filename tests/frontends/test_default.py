import numpy as np
import pytest
from synthetic import make_ecg, make_rhythms

from edgeecg.frontends import make_frontend
from edgeecg.frontends.default.features import BLOCKS, features_of
from edgeecg.runtime.stream import BeatStream, extract_beats

FEATURES = features_of(tuple(BLOCKS))
FS = 250
ECG, PEAKS, _ = make_ecg(40, FS)
SECOND = np.arange(len(ECG)) // FS
NOISE = np.random.default_rng(0).normal(size=len(ECG))
AWKWARD = {
    "a leap in gain": (ECG * np.where(SECOND // 4 == 5, 1e4, 1), PEAKS),
    "a fall in gain": (ECG * np.where(SECOND > 10, 1e-6, 1), PEAKS),
    "tiny": (1e-12 * ECG, PEAKS),
    "huge": (1e9 * ECG, PEAKS),
    "flat": (0 * ECG, PEAKS),
    "flat at first": (ECG * (SECOND > 15), PEAKS),
    "flat later": (ECG * (SECOND < 15), PEAKS),
    "noise": (NOISE, PEAKS),
    "a square wave": (1.0 * (SECOND % 2), PEAKS),
    "gaps": (np.where(SECOND % 7 == 3, np.nan, ECG), PEAKS),
    "a lone beat": (ECG, PEAKS[9:10]),
    "beats on the ends": (ECG, [0, 1, len(ECG) - 2, len(ECG) - 1]),
    "crowded beats": (ECG, np.arange(0, 3000, 7)),
    "long pauses": (ECG, PEAKS[::9]),
}


def inputs_of(signal, peaks=None):
    return extract_beats(signal, FS, make_frontend("tiny2"), peaks).inputs


def feature(inputs, name):
    return inputs["features"][:, FEATURES.names.index(name)]


@pytest.mark.parametrize("kind", AWKWARD)
def test_inputs_have_their_shapes_and_stay_within_one(kind):
    signal, peaks = AWKWARD[kind]
    inputs = inputs_of(signal, peaks)
    assert {name: values.shape[1:] for name, values in inputs.items()} == make_frontend("tiny2").shapes
    assert len(inputs["wave"]) == len(peaks)
    assert np.abs(inputs["wave"]).max() <= 1 + 1e-5
    sound = (np.abs(inputs["features"]) <= 1 + 1e-5).all(axis=0)
    assert np.array(FEATURES.names)[~sound].tolist() == []


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-3, 0), (200, 1024), (1e6, 0)])
def test_unit_offset_and_polarity_drop_out(gain, offset):
    changed = inputs_of(gain * ECG + offset)
    for name, plain in inputs_of(ECG).items():
        np.testing.assert_allclose(changed[name], plain, atol=2e-3)


@pytest.mark.parametrize("size", [7, 250, 3001])
def test_chunking_makes_no_difference(size):
    signal = np.where(SECOND == 20, np.nan, ECG + 0.1 * NOISE)
    stream = BeatStream(FS, make_frontend("tiny2"))
    chunks = np.split(signal, range(size, len(signal), size))
    batches = [*filter(None, [*map(stream.push, chunks), stream.finish()])]
    for name, whole in inputs_of(signal).items():
        np.testing.assert_array_equal(np.concatenate([batch.inputs[name] for batch in batches]), whole)


def usual_is_upright(parts):
    """For each beat, its part, and whether the usual beat is the normal one."""
    signal, peaks, _, part = make_rhythms(parts, FS)
    wave = inputs_of(signal, peaks)["wave"]
    normal = wave[np.flatnonzero(part == "N")[10], :, 0]
    # Without its sign, which follows the usual beat.
    return part, np.array([abs(np.corrcoef(usual, normal)[0, 1]) > 0.9 for usual in wave[:, :, 1]])


def test_five_minutes_of_wide_tachycardia_do_not_become_the_usual_beat():
    part, is_normal = usual_is_upright([("N", 30), ("VT", 300), ("N", 10)])
    assert np.sum(part == "VT") > 700
    assert is_normal.all()


def test_a_tachycardia_that_opens_the_recording_soon_stops_being_the_usual_beat():
    part, is_normal = usual_is_upright([("VT", 120), ("N", 30)])
    assert not is_normal[part == "VT"][10:].any()
    assert is_normal[part == "N"][10:].all()


@pytest.mark.parametrize(("name", "sign"), [("history.novelty", 1), ("atrial.long_coherence", -1)])
def test_fibrillation_stands_apart_from_ectopy(name, sign):
    signal, peaks, _, part = make_rhythms([("ectopy", 90), ("AF", 90)], FS)
    values = sign * feature(inputs_of(signal, peaks), name)
    assert values[part == "ectopy"][40:].max() < np.median(values[part == "AF"][40:])


def test_a_list_of_blocks_selects_their_features():
    signal = make_ecg(20, FS, rhythm="NNNS")[0]
    blocks = ("rhythm", "shape", "noise")
    some = extract_beats(signal, FS, make_frontend("default", {"blocks": list(blocks)})).inputs["features"]
    every = extract_beats(signal, FS, make_frontend("tiny2")).inputs["features"]
    np.testing.assert_array_equal(some, every[:, [*map(FEATURES.names.index, features_of(blocks).names)]])


@pytest.mark.parametrize("blocks", [["shape"], ["rhythm", "shape", "atrial"], ["rhythm", "shape", "st"]])
def test_a_list_that_cannot_be_computed_is_refused(blocks):
    with pytest.raises(ValueError, match="choose among rhythm, shape, history"):
        make_frontend("default", {"blocks": blocks})
