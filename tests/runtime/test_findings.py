"""Pauses, lost leads and signals that are no ECG, through `classify` and `Monitor`."""

import json
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from synthetic import make_ecg

import edgeecg

EXPORT = Path(__file__).parents[2] / "export"


def with_pause(seconds, fs=250, after_s=20, p_waves=False):
    """A sinus rhythm that stops for so long, and when it stopped."""
    signal, peaks, _ = make_ecg(20 + max(after_s, 2), fs, rhythm="N")
    last = np.searchsorted(peaks, 19 * fs)
    cut, added_s = peaks[last] + round(0.5 * fs), seconds - (peaks[last + 1] - peaks[last]) / fs
    time_s = np.arange(round(added_s * fs)) / fs
    still = signal[cut] + np.random.default_rng(0).normal(0, 0.008, len(time_s))
    still += p_waves * 0.12 * np.exp(-0.5 * ((time_s % 0.8 - 0.3) / 0.022) ** 2)
    return np.r_[signal[:cut], still, signal[cut:] if after_s else []], peaks[last] / fs


def streamed(signal, fs, chunk, **options):
    monitor = edgeecg.Monitor(fs, **options)
    for start in range(0, len(signal), chunk):
        monitor.push(signal[start : start + chunk])
    monitor.flush()
    return monitor


@pytest.mark.parametrize("p_waves", [False, True])
@pytest.mark.parametrize(("seconds", "fs"), [(2.2, 250), (12, 130), (25, 500), (300.2, 250)])
def test_a_pause_of_any_length(seconds, fs, p_waves):
    signal, start_s = with_pause(seconds, fs, p_waves=p_waves)
    beats = edgeecg.classify(signal, fs)
    near = [pytest.approx(time_s, abs=0.03) for time_s in (start_s, start_s + seconds)]
    # P waves that go on through a pause are heart block too.
    findings = [found for found in beats.findings if not (p_waves and found.kind == "AVB")]
    assert (findings, beats.unreadable) == ([("pause", *near, None, None)], [])


def test_a_recording_may_end_in_a_pause_and_a_monitor_reports_it_meanwhile():
    signal, start_s = with_pause(15, after_s=0)
    told = []
    monitor = edgeecg.Monitor(250, on_finding=lambda finding, ongoing: told.append((finding.kind, ongoing)))
    monitor.push(signal[: round(start_s * 250)])
    assert monitor.heart_rate_bpm == pytest.approx(75, abs=5)
    monitor.push(signal[round(start_s * 250) : round((start_s + 3.5) * 250)])
    assert (told, [finding.kind for finding in monitor.findings]) == ([("pause", True)], ["pause"])
    monitor.push(signal[round((start_s + 3.5) * 250) :])
    assert (monitor.heart_rate_bpm, monitor.findings[0].duration_s) == (None, pytest.approx(14, abs=1))
    monitor.flush()
    assert monitor.findings == edgeecg.classify(signal, 250).findings
    assert (told[1:], monitor.findings[0].end_s) == ([("pause", False)], len(signal) / 250)


def test_a_pause_stands_although_the_lead_then_comes_off():
    signal, start_s = with_pause(15, after_s=0)
    beats = edgeecg.classify(np.r_[signal, np.full(5000, 3.0)], 250)
    assert [(each.kind, round(each.start_s - start_s)) for each in beats.findings] == [("pause", 0)]
    assert beats.findings[0].duration_s > 14
    assert beats.unreadable == [(pytest.approx(len(signal) / 250, abs=0.6), beats.duration_s)]


def test_what_cannot_be_told_is_said_to_have_no_beat():
    signal, start_s = with_pause(12)
    signal[round((start_s + 0.6) * 250) : round((start_s + 11.5) * 250)] += np.random.default_rng(1).normal(
        0, 0.2, round((start_s + 11.5) * 250) - round((start_s + 0.6) * 250)
    )
    beats = edgeecg.classify(signal, 250)
    assert [(each.kind, round(each.duration_s)) for each in beats.findings] == [("no beat", 12)]
    assert beats.duration_s - beats.readable_s > 10


def test_an_amplifier_that_drifts_back_is_no_pause():
    signal, start_s = with_pause(7)
    thrown = round((start_s + 0.3) * 250)
    after_s = np.arange(len(signal) - thrown) / 250
    signal[thrown:] += 2.5 * np.exp(-after_s / 2) * (1 - np.exp(-after_s / 0.1))
    assert "pause" not in [finding.kind for finding in edgeecg.classify(signal, 250).findings]


def test_the_callers_own_peaks_have_pauses_too():
    signal, peaks, _ = make_ecg(40, 250, rhythm="N")
    findings = edgeecg.classify(signal, 250, peaks=np.delete(peaks, range(15, 30))[:-8]).findings
    assert [each[:3] for each in findings] == [
        ("pause", pytest.approx(peaks[14] / 250, abs=0.02), pytest.approx(peaks[30] / 250, abs=0.02))
    ]


def hum(time_s, mains_hz):
    return np.sin(2 * np.pi * (mains_hz + 0.03) * time_s)


LOST_LEADS = {
    "rail": lambda time_s, _: np.full(len(time_s), 2.5),
    "zeros": lambda time_s, _: np.zeros(len(time_s)),
    "clipped hum": lambda time_s, hz: np.clip(6 * hum(time_s, hz), -1.65, 1.65),
    "barely clipped hum": lambda time_s, hz: np.clip(2.4 * hum(time_s, hz), -1.65, 1.65),
    "hum with harmonics": lambda time_s, hz: (
        8 * hum(time_s, hz) + 0.5 * (hum(2 * time_s, hz) + hum(3 * time_s, hz))
    ),
    "swings": lambda time_s, _: np.clip(9 * np.sin(8 * time_s + 6 * np.sin(0.5 * time_s)), -2.5, 2.5),
}


@pytest.mark.parametrize("kind", LOST_LEADS)
# At 100 Hz, hum of 60 Hz folds down into the ECG's own band, where it cannot always be told from noise.
@pytest.mark.parametrize(
    ("fs", "mains_hz"), [(100, 50), *product([125, 128, 130, 200, 256, 360, 500], [50, 60])]
)
def test_a_lost_lead_is_unreadable_and_has_no_findings(kind, mains_hz, fs):
    signal = make_ecg(80, fs, rhythm="N")[0]
    signal[20 * fs : 60 * fs] = LOST_LEADS[kind](np.arange(40 * fs) / fs, mains_hz)
    beats = edgeecg.classify(signal, fs)
    assert beats.findings == []
    assert not np.any((beats.time > 20.6) & (beats.time < 59.4))
    assert beats.duration_s - beats.readable_s == pytest.approx(40, abs=2.5)


@pytest.mark.parametrize("fs", [250, 500])
def test_an_ecg_under_heavy_clean_hum_is_still_read(fs):
    signal, peaks, _ = make_ecg(40, fs, rhythm="N")
    beats = edgeecg.classify(signal + 6 * hum(np.arange(len(signal)) / fs, 60), fs)
    assert (abs(len(beats) - len(peaks)) <= 2, beats.findings) == (True, [])


@pytest.mark.parametrize("chunk", [13, 250, 7001])
def test_chunks_change_no_finding(chunk):
    hummed = LOST_LEADS["swings"](np.arange(3000) / 250, 50)
    runs = make_ecg(30, 250, rhythm="NNNNNNNNVVVVNNNNNVNVNVNV")[0]
    signal = np.r_[with_pause(9)[0], hummed, runs, np.full(300, np.nan), with_pause(6, after_s=0)[0]]
    whole, monitor = edgeecg.classify(signal, 250), streamed(signal, 250, chunk)
    assert {"pause", "ventricular run", "ventricular bigeminy"} <= {each.kind for each in whole.findings}
    assert (monitor.findings, monitor.unreadable) == (whole.findings, whole.unreadable)


@pytest.mark.parametrize("name", ["cnn", "dualchannel"])
def test_a_model_without_an_af_flag_finds_pauses_and_vf(name):
    time_s = np.arange(20 * 250) / 250
    fibrillation = (0.6 + 0.3 * np.sin(2 * time_s)) * np.sin(31 * time_s + 2 * np.sin(3.1 * time_s))
    beats = edgeecg.classify(np.r_[with_pause(12)[0], fibrillation], 250, model=EXPORT / f"{name}.tflite")
    assert {"pause", "VF"} <= {finding.kind for finding in beats.findings}
    assert beats.not_looked_for == ()


def pulse_wave(rate_bpm, fs):
    since_s = np.arange(30 * fs) / fs % (60 / rate_bpm)
    pulse = sum(
        (at / 0.13) ** 3 * np.exp(-3 * at / 0.13)
        for at in (since_s + beat * 60 / rate_bpm for beat in range(3))
    )
    return np.convolve(pulse, np.hanning(round(0.1 * fs)), "same")[fs:-fs]


@pytest.mark.parametrize(("rate_bpm", "fs"), [(70, 125), (80, 250), (100, 500)])
def test_a_pulse_wave_gets_no_verdict(rate_bpm, fs):
    with pytest.warns(edgeecg.InputWarning, match="no ECG: it has no QRS"):
        beats = edgeecg.classify(pulse_wave(rate_bpm, fs), fs)
    assert (beats.is_ecg, beats.findings, beats.rhythm_status) == (False, [], "not_judged")
    with pytest.warns(edgeecg.InputWarning, match="no ECG: it has no QRS"):
        monitor = streamed(pulse_wave(rate_bpm, fs), fs, 50)
    assert (monitor.findings, monitor.rhythm_status, monitor.heart_rate_bpm) == ([], "not_judged", None)


def test_an_ecg_is_never_refused_for_what_comes_later():
    assert edgeecg.classify(np.r_[make_ecg(15, 250, rhythm="N")[0], pulse_wave(80, 250)], 250).is_ecg


@pytest.mark.parametrize(("slow", "fast"), [(130, 45), (0, 130), (45, 1000), ("slow", 130), (45, np.nan)])
def test_limits_that_cannot_be_used_are_refused(slow, fast):
    with pytest.raises(edgeecg.InputError, match="give two heart rates from 20 to 240"):
        edgeecg.Monitor(250, slow_bpm=slow, fast_bpm=fast)


def test_the_known_cases(shared):
    """All but the last four, which a better model must mend."""
    folder = shared / "cases" / "findings"
    for case in json.loads((folder / "cases.json").read_text())[:-4]:
        with warnings.catch_warnings(action="error"):
            findings = edgeecg.classify(np.load(folder / case["file"]), float(case["options"][1])).findings
        assert not {each.kind for each in findings} & set(case["right"].get("absent", [])), case["file"]
        for right in case["right"].get("found", []):
            finding = next(each for each in findings if each.kind == right["kind"])._asdict()
            assert {name: finding[name] for name in right} == pytest.approx(right, abs=0.5), case["file"]
