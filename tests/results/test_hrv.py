import json
import math
from dataclasses import replace

import numpy as np
import pytest
from synthetic import make_ecg

import edgeecg
from edgeecg.datasets import load_record
from edgeecg.results.findings import Finding
from edgeecg.results.normal_intervals import normal_intervals_s


@pytest.fixture
def timed(beats_of):
    def make(intervals_ms, labels=None, **options):
        times_s = np.cumsum([500, *intervals_ms]) / 1000
        return beats_of(labels or "N" * len(times_s), times_s, fs=10_000, **options)

    return make


def swinging_ms(seconds, lf_ms=40, hf_ms=20):
    """Intervals that swing at 0.1 and 0.25 Hz. A sine's power is half its height squared."""
    intervals_ms, at_s = [], 0
    while at_s < seconds - 2.5:
        intervals_ms.append(800 + np.array([lf_ms, hf_ms]) @ np.sin(2 * np.pi * np.array([0.1, 0.25]) * at_s))
        at_s += intervals_ms[-1] / 1000
    return intervals_ms


def test_the_figures_of_intervals_worked_by_hand(timed):
    # The steps are +50, +60 and -110 ms, seven times over, and one of exactly 50 does not count.
    hrv = timed([800, 850, 910] * 7 + [800]).hrv()
    assert (hrv.intervals, hrv.used_share) == (22, pytest.approx(18.72 / 20.22))
    assert hrv.mean_nn_ms == pytest.approx(18_720 / 22)
    assert hrv.sdnn_ms == pytest.approx(math.sqrt((7 * 50**2 + 7 * 110**2 - 1120**2 / 22) / 21))
    assert hrv.rmssd_ms == pytest.approx(math.sqrt((50**2 + 60**2 + 110**2) / 3))
    assert hrv.pnn50_percent == pytest.approx(100 * 14 / 22)
    assert hrv.sd1_ms == pytest.approx(math.sqrt(7 * (50**2 + 60**2 + 110**2) / 20 / 2))
    assert hrv.sd2_ms == pytest.approx(math.sqrt(7 * (110**2 + 60**2 - 170**2 / 3) / 20 / 2))
    assert (hrv.lf_ms2, hrv.hf_ms2, hrv.lf_hf_ratio, hrv.trend) == (None, None, None, ())


@pytest.mark.parametrize("label", "SVFQ")
def test_no_interval_or_step_spans_a_beat_that_is_not_normal(timed, label):
    hrv = timed([800] * 20 + [750, 950] + [900] * 20, "N" * 21 + label + "N" * 21).hrv()
    assert (hrv.intervals, hrv.mean_nn_ms, hrv.rmssd_ms) == (
        40,
        pytest.approx(850),
        pytest.approx(0, abs=1e-9),
    )


@pytest.mark.parametrize("kind", ["AF", "VT", "VF", "SVT", "IVR", "unreadable"])
def test_episodes_and_unreadable_time_are_left_out(timed, kind):
    beats = timed([1000] * 20 + [900, 1100] * 5 + [1000] * 20)
    span = (20.6, 30.4)
    change = {"unreadable": [span]} if kind == "unreadable" else {"findings": [Finding(kind, *span, 9, 60)]}
    hrv = replace(beats, **change).hrv()
    assert (hrv.intervals, hrv.sdnn_ms, hrv.used_share) == (40, 0, pytest.approx(40 / 51.5))


def test_the_interval_after_a_rhythms_last_beat_is_left_out(timed):
    beats = timed([1000] * 20 + [400] * 5 + [1400] + [1000] * 20)
    svt = Finding("SVT", *beats.time[[21, 25]], 5, 150)
    assert replace(beats, findings=[svt]).hrv().rmssd_ms == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    "fault",
    [[1600], [150, 650], [560, 1040], [1040]],
    ids=["missed", "false", "unmarked early", "lost packet"],
)
def test_what_a_wrong_beat_spoils_is_left_out(timed, fault):
    nn_s = normal_intervals_s(timed([790, 810] * 15 + fault + [790, 810] * 15))
    assert np.flatnonzero(np.isnan(nn_s)).tolist() == list(range(30, 30 + len(fault)))
    assert timed([790, 810] * 15 + fault + [790, 810] * 15).hrv().implausible_intervals == len(fault)


def test_every_fault_of_a_long_recording_is_left_out(timed):
    stretch = [790, 810] * 15 + [560, 1040] + [790, 810] * 15 + [1600]
    left_out = np.isnan(normal_intervals_s(timed(stretch * 300))).reshape(300, -1)
    assert (left_out == np.isin(np.arange(len(stretch)), [30, 31, 62])).all()


def test_deep_breathing_is_kept(timed):
    assert timed([700, 750, 950, 1300, 1250, 900] * 10).hrv().intervals == 60


def test_a_sudden_slowing_that_wears_off_is_kept(timed):
    assert timed([790, 810] * 10 + [1150, 1050, 950, 870] + [790, 810] * 10).hrv().implausible_intervals == 0


@pytest.mark.parametrize("labels", ["", "N", "N" * 15, "NV" * 40, "N" * 20 + "V" * 400])
def test_too_little_gives_none(beats_of, labels):
    figures = json.loads(json.dumps(beats_of(labels).hrv().to_dict(), allow_nan=False))
    assert {name for name, value in figures.items() if value is not None} == {
        "intervals",
        "used_share",
        "implausible_intervals",
        "trend",
    }


def test_intervals_that_never_adjoin_give_a_spread_and_no_step(beats_of):
    hrv = beats_of("NNV" * 30).hrv()
    assert (hrv.sdnn_ms, hrv.rmssd_ms, hrv.sd1_ms) == (0, None, None)


@pytest.mark.parametrize(
    ("seconds", "lf_ms2", "hf_ms2"), [(59, None, None), (70, None, 200), (125, 800, 200), (12_000, 800, 200)]
)
def test_band_powers_need_their_time_and_are_those_of_the_sines(timed, seconds, lf_ms2, hf_ms2):
    hrv = timed(swinging_ms(seconds), duration_s=seconds).hrv()
    expected = [value and pytest.approx(value, rel=0.04) for value in (lf_ms2, hf_ms2, lf_ms2 and 4)]
    assert [hrv.lf_ms2, hrv.hf_ms2, hrv.lf_hf_ratio] == expected


def test_ectopic_beats_add_no_power(timed):
    intervals_ms = np.array(swinging_ms(300))
    labels, early = np.full(len(intervals_ms) + 1, "N"), np.arange(20, 360, 47)
    intervals_ms[early] -= 300
    intervals_ms[early + 1] += 300
    labels[early + 1] = "V"
    hrv = timed(intervals_ms, "".join(labels)).hrv()
    assert (hrv.lf_ms2, hrv.hf_ms2) == pytest.approx((800, 200), rel=0.1)


def test_a_steady_rhythm_has_no_ratio(beats_of):
    assert beats_of("N" * 200).hrv().lf_hf_ratio is None


def test_the_trend_follows_each_five_minutes(timed):
    intervals_ms = swinging_ms(602) + swinging_ms(600, lf_ms=0, hf_ms=60)
    trend = timed(intervals_ms, unreadable=[(330, 590)], duration_s=1200).hrv().trend
    assert [window.start_s for window in trend] == [0, 300, 600, 900]
    assert trend[1][1:] == (pytest.approx(40 / 300, abs=0.01), *[None] * 5)
    assert [trend[at].sdnn_ms for at in (0, 3)] == pytest.approx([1000**0.5, 1800**0.5], rel=0.02)
    assert [trend[at].hf_ms2 for at in (0, 3)] == pytest.approx([200, 1800], rel=0.05)


def test_peaks_are_timed_finer_than_a_straps_samples():
    signal, peaks, _ = make_ecg(120, 13_000, rhythm="N", rr_s=0.6)
    true_ms = np.sqrt(np.mean(np.diff(peaks / 13, 2) ** 2))
    beats = edgeecg.classify(signal[::100], 130)
    assert beats.hrv().rmssd_ms == pytest.approx(true_ms, rel=0.02)
    assert replace(beats, subsample=None).hrv().rmssd_ms > 1.05 * true_ms
    assert np.array_equal(beats.time, beats.sample / 130)


def test_r_and_s_taking_turns_as_the_tallest_add_no_variability():
    signal, peaks, _ = make_ecg(120, 1300, rhythm="N", rr_s=0.6)
    time_s = np.arange(len(signal)) / 1300
    for peak, depth in zip(peaks, np.resize([0.3] * 3 + [2.2] * 3, len(peaks)), strict=True):
        signal -= depth * np.exp(-0.5 * ((time_s - peak / 1300 - 0.035) / 0.011) ** 2)
    beats = edgeecg.classify(signal[::10], 130)
    # The model takes some of these sudden changes of shape for V, so the truth is of the same intervals.
    normal = beats.label == "N"
    nn_ms = np.where(normal[1:] & normal[:-1], np.diff(peaks / 1.3), np.nan)
    true_ms = np.sqrt(np.nanmean(np.diff(nn_ms) ** 2))
    assert replace(beats, subsample=None).hrv().rmssd_ms > 2 * true_ms
    assert beats.hrv().rmssd_ms == pytest.approx(true_ms, rel=0.05)


def test_the_callers_own_peaks_are_taken_as_they_are():
    signal, peaks, _ = make_ecg(40, 130, rhythm="N")
    hrv = edgeecg.classify(signal, 130, peaks=peaks).hrv()
    assert hrv.sdnn_ms == pytest.approx(np.diff(peaks / 0.13).std(ddof=1))


def test_a_record_with_many_ectopic_beats_is_within_5_percent_of_its_marks(data):
    record = load_record("mitdb", "119", data)
    normal = record.symbol == "N"
    nn_ms = np.where(normal[1:] & normal[:-1], np.diff(record.sample) / 0.36, np.nan)
    hrv = edgeecg.classify(record.signal, record.fs).hrv()
    marked = np.sqrt(np.nanmean(np.diff(nn_ms) ** 2)), np.nanstd(nn_ms, ddof=1)
    assert (hrv.rmssd_ms, hrv.sdnn_ms) == pytest.approx(marked, rel=0.05)
