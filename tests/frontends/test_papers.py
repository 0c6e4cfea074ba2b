"""What holds for every paper's front end, and what each one's beat looks like."""

import numpy as np
import pytest
from synthetic import make_ecg

from edgeecg.dsp.tape import Tape
from edgeecg.frontends import FRONT_ENDS, make_frontend
from edgeecg.frontends.base import BeatContext
from edgeecg.frontends.shaping import USUAL_RR_S, filled_intervals
from edgeecg.frontends.wearer import MEMORY_BEATS, WEARER, learn_gain
from edgeecg.runtime.stream import BeatStream, extract_beats

ECG, PEAKS, SYMBOLS = make_ecg(40, 360)
every_frontend = pytest.mark.parametrize(
    "name",
    [name for name in FRONT_ENDS if "tiny" not in name and name not in ("default", "with-wearer", "nothing")],
)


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


@every_frontend
@pytest.mark.parametrize("time_s", [0.1, 19.9])
def test_a_stretch_that_is_not_on_the_tape_is_refused(name, time_s):
    frontend = make_frontend(name)
    tape = Tape(frontend.rate_hz, keep_s=0)
    tape.extend(round(20 * frontend.rate_hz))
    rr_s = np.ones((1, frontend.beats_before + frontend.beats_after))
    with pytest.raises(IndexError, match="not on the tape"):
        frontend.extract(tape, BeatContext(np.array([time_s * frontend.rate_hz]), rr_s, np.zeros(1, bool)))


def test_an_unknown_interval_is_the_median_of_the_known_ones():
    assert filled_intervals(np.array([2, np.nan, 0.5, 1, 0.25])).tolist() == [2, 0.75, 0.5, 1, 0.25]
    assert filled_intervals(np.full(2, np.nan)).tolist() == [USUAL_RR_S] * 2


def test_the_usual_height_is_a_plain_mean_and_later_an_exponential_one():
    state, falling = np.zeros(1, WEARER), -1.0 * (np.arange(100) == 50)
    heights = np.r_[np.linspace(1, 3, MEMORY_BEATS), np.full(50, 5.0)]
    gains = np.array([learn_gain(state[0], 7 + height * falling, 50, 125.0) for height in heights])
    plain = np.cumsum(heights[:MEMORY_BEATS]) / np.arange(1, MEMORY_BEATS + 1)
    later = 5 - 3 * (1 - 1 / MEMORY_BEATS) ** np.arange(1, 51)
    np.testing.assert_allclose(-1 / gains, np.r_[plain, later])


def test_dualchannel_has_r_after_99_samples_and_loses_wander_and_noise():
    clean = inputs_of("dualchannel")["beat"][SYMBOLS == "N", :, 0]
    assert set(clean.argmax(axis=1)) <= {98, 99, 100}
    wander = 2 * np.sin(2 * np.pi * 0.05 * np.arange(len(ECG)) / 360)
    noise = np.random.default_rng(0).normal(0, 0.06, len(ECG))
    dirty = inputs_of("dualchannel", ECG + wander + noise)["beat"][SYMBOLS == "N", :, 0]
    assert np.abs(np.median(dirty, axis=1)).max() < 0.1
    assert np.diff(dirty[:, 230:]).std() < 0.3 * np.diff(noise).std()


def test_focal_runs_from_before_p_to_after_t_and_pads_with_zeros():
    beats = inputs_of("focal")["beat"][SYMBOLS == "N", :, 0]
    r_peak, length = beats.argmax(axis=1), np.count_nonzero(beats, axis=1)
    assert np.median(r_peak) / 360 == pytest.approx(0.17 + 2 * 0.022, abs=0.025)
    assert np.median(length - r_peak) / 360 == pytest.approx(0.26 + 2 * 0.05, abs=0.03)
    assert 0 == beats.min() < beats.max() <= 1


def test_kachuee_starts_at_r_and_lasts_a_fifth_more_than_the_median_interval():
    ecg, peaks, _ = make_ecg(30, 360, rhythm="N", rr_s=1.0)
    beats = inputs_of("kachuee", ecg, peaks=peaks)["beat"][5:-2, :, 0]
    assert beats[:, 0].min() > 0.85
    assert np.all(np.abs(np.count_nonzero(beats, axis=1) - 150) <= 3)


def test_rr_attention_runs_from_t_peak_to_t_peak_and_sees_a_beat_come_early():
    inputs = inputs_of("rr-attention")
    steady = np.flatnonzero((SYMBOLS[1:] == "N") & (SYMBOLS[:-1] == "N")) + 1
    assert np.median(inputs["beat"][steady][:, [0, -1], 0], axis=0) == pytest.approx(0.28 / 1.45, abs=0.04)
    assert np.median(inputs["interval"][SYMBOLS == "S"]) == pytest.approx(63, abs=4)


def test_the_rr_window_is_centred_on_the_beat():
    window = np.exp(inputs_of("with-rr")["rr"][20, :, 0])
    np.testing.assert_allclose(window, np.diff(PEAKS)[19 - 12 : 19 + 13] / 360, rtol=1e-5)


@pytest.mark.parametrize("inner", ["ddcnn", "focal", "tiny"])
def test_adding_the_rr_window_leaves_another_front_end_as_it_was(inner):
    peaks = np.delete(PEAKS, [20, 21])  # a pause longer than the inner front end waits
    wrapped = extract_beats(ECG, 360, make_frontend("with-rr", {"inner": inner}), peaks).inputs
    for key, alone in inputs_of(inner, peaks=peaks).items():
        np.testing.assert_array_equal(wrapped[key], alone)


def with_settings(name, signal=ECG, peaks=PEAKS, **settings):
    return extract_beats(signal, 360, make_frontend(name, settings), peaks).inputs


def test_each_beat_can_run_from_0_to_1_as_the_kaggle_rows_do():
    beats = with_settings("kachuee", each_beat=True)["beat"]
    assert set(beats.max(axis=(1, 2))) == {1}
    assert inputs_of("kachuee")["beat"].max(axis=(1, 2)).min() < 0.9


def test_steady_scaling_keeps_a_beat_clear_of_its_neighbours_heights():
    heights = [
        with_settings("focal", steady=steady)["beat"][SYMBOLS == "N"][10:].max(axis=(1, 2))
        for steady in (False, True)
    ]
    assert heights[1].std() < heights[0].std() / 3


@pytest.mark.parametrize("rr_s", [0.6, 1.2])
def test_relative_intervals_are_alike_at_any_rate_and_need_no_signal(rr_s):
    ecg, peaks, _ = make_ecg(60, 360, rhythm="N", rr_s=rr_s)
    inputs = with_settings("with-rr", ecg, peaks, inner="nothing", relative=True)
    assert list(inputs) == ["rr"]
    assert np.median(inputs["rr"]) == pytest.approx(0, abs=0.02)
