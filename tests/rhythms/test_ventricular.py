"""VT and VF from the signal. The stand-in model labels every beat N, so no episode comes from the labels."""

import json
import warnings

import numpy as np
import pytest
from released.stored import MODEL
from scripted_model import ScriptedModel
from synthetic import make_arrest, make_ecg, make_fibrillation

import edgeecg
from edgeecg import datasets
from edgeecg.rhythms.ventricular_network import trained_on

FS = 250
TIME_S = np.arange(120 * FS) / FS
WHITE = np.random.default_rng(0).normal(size=len(TIME_S))
STRIDES = np.sin(2 * np.pi * 2.7 * TIME_S) + 0.4 * np.sin(2 * np.pi * 5.4 * TIME_S)
LOOK_ALIKES = {
    "missing": np.full(len(TIME_S), np.nan),
    "flat": np.zeros(len(TIME_S)),
    "at its limit": np.r_[WHITE[:500], np.linspace(0, 4095, 9), np.full(len(TIME_S), 4095.0)],
    "creeping": np.round(4 * TIME_S),
    "hum": np.sin(2 * np.pi * 50 * TIME_S),
    "clipped hum": np.sin(2 * np.pi * 60 * TIME_S).clip(-0.5, 1),
    "white noise": WHITE,
    "brown noise": np.cumsum(WHITE),
    "200 a minute": make_ecg(120, FS, rhythm="N", rr_s=0.3)[0],
    "running": make_ecg(120, FS, rhythm="N", rr_s=0.35)[0] + 0.5 * STRIDES,
}


def classify(signal, fs=FS):
    with warnings.catch_warnings(action="ignore", category=edgeecg.InputWarning):  # low rates, and no beats
        return edgeecg.classify(signal, fs, model=ScriptedModel("N"))


@pytest.mark.parametrize("fs", [50, 128, 250, 513.625, 2000])
def test_slow_flutter_is_vt_and_what_it_decays_into_is_vf(fs):
    vt, vf = classify(make_arrest(fs), fs).episodes
    assert vt == ("VT", pytest.approx(20, abs=2), vf.start_s)
    assert vf == ("VF", pytest.approx(40, abs=3), pytest.approx(60, abs=2))


@pytest.mark.parametrize("disorder", [0.04, 0.2], ids=["fast flutter", "fibrillation"])
def test_vf_may_cover_a_whole_strip_and_is_not_unreadable(disorder):
    beats = edgeecg.classify(make_fibrillation(30, FS, 4.5, disorder), FS, model=ScriptedModel("N"))
    assert (beats.episodes, beats.unreadable, beats.rhythm_status) == ([("VF", 0, 30)], [], "judged")


@pytest.mark.parametrize(("gain", "offset"), [(1e-9, 0), (-1, 0), (-2000, 1e6), (1e13, 0)])
def test_unit_polarity_and_offset_change_nothing(gain, offset):
    signal = make_arrest(FS)
    assert classify(gain * signal + offset).episodes == classify(signal).episodes != []


@pytest.mark.parametrize("chunk", [7, 250, 9001])
def test_any_chunking_gives_the_result_of_classify(chunk):
    signal, monitor = make_arrest(FS), edgeecg.Monitor(FS, model=ScriptedModel("N"))
    beats = [beat for at in range(0, len(signal), chunk) for beat in monitor.push(signal[at : at + chunk])]
    whole = classify(signal)
    assert (beats + monitor.flush(), monitor.episodes) == (list(whole), whole.episodes)
    assert monitor.unreadable == whole.unreadable


def test_vf_is_reported_within_ten_seconds_and_ends_when_the_lead_comes_off():
    told = []
    monitor = edgeecg.Monitor(FS, model=ScriptedModel("N"), on_episode=lambda *each: told.append(each))
    monitor.push(np.r_[make_ecg(20, FS)[0], make_fibrillation(10, FS)])
    assert [(episode.kind, ongoing) for episode, ongoing in told] == [("VF", True)]
    monitor.push(np.full(10 * FS, np.nan))
    assert told[1:] == [(("VF", pytest.approx(20, abs=2), pytest.approx(30, abs=2)), False)]


def test_a_burst_of_three_seconds_is_no_episode():
    signal = make_ecg(40, FS)[0]
    signal[20 * FS : 23 * FS] = make_fibrillation(3, FS)
    assert classify(signal).episodes == []


def test_no_beat_is_normal_once_vf_is_open():
    signal = make_arrest(FS)
    beats = edgeecg.classify(
        signal, FS, model=ScriptedModel("NSV" * 99), peaks=np.arange(100, len(signal), 200)
    )
    assert set(beats.label[(beats.time > 48) & (beats.time < 60)]) == {"Q", "V"}
    assert not beats.confidence[beats.label == "Q"].any()
    assert set(beats.label[(beats.time < 40) | (beats.time > 66)]) == {"N", "S", "V"}
    assert classify(signal).sample.tolist() == edgeecg.detect(signal, FS).tolist()


def test_a_model_without_flags_finds_it_too():
    last = edgeecg.classify(make_arrest(FS), FS, model=MODEL).episodes[-1]
    assert last == classify(make_arrest(FS)).episodes[-1] == ("VF", 42, 60)


@pytest.mark.parametrize("kind", LOOK_ALIKES)
def test_a_look_alike_is_no_episode(kind):
    assert classify(LOOK_ALIKES[kind]).episodes == []


def test_real_files_without_a_heartbeat_give_no_episode(shared):
    entries = json.loads((shared / "exports" / "truth.json").read_text())
    files = [each["file"] for each in entries if each["confidence"] == "no_heartbeat"]
    assert len(files) >= 4
    for name in files:
        with warnings.catch_warnings(action="ignore", category=edgeecg.InputWarning):
            recording = edgeecg.read(shared / "exports" / name)
        assert classify(recording.signal, recording.fs).episodes == [], name


@pytest.mark.parametrize("db", ["cudb", "vfdb", "mitdb", "svdb", "qtdb", "nsrdb"])
def test_the_judge_was_fitted_on_the_training_side_alone(data, db):
    assert datasets.seen_records(trained_on(), db, data) == datasets.split_records(db, data)[0]
