"""Kinds of signal that a model of resting patients gets wrong, not drawn as the training ones are."""

import json
from collections import Counter

import numpy as np
import pytest

import edgeecg
from edgeecg.results.matching import match_beats

# Three hearts. Each wave is a bell: (seconds from R, width in seconds, height).
HEARTS = {
    "tall R": {"P": [(-0.16, 0.022, 0.12)], "QRS": [(0, 0.011, 1.2), (0.028, 0.009, -0.25)], "T": 0.28},
    "deep S": {"P": [(-0.15, 0.02, 0.08)], "QRS": [(-0.028, 0.009, 0.3), (0, 0.013, -1.0)], "T": 0.3},
    "even": {"P": [(-0.17, 0.025, 0.1)], "QRS": [(0, 0.01, 0.6), (0.03, 0.011, -0.55)], "T": -0.15},
}
WIDE = [(0, 0.036, -1.5), (0.075, 0.03, 0.35), (0.2, 0.05, 0.5)]

every_heart = pytest.mark.parametrize(
    ("heart", "fs"), [("tall R", 360), ("deep S", 130), ("even", 512)], ids=lambda value: str(value)
)


def sinus(heart, interval_s=0.8, p_gain=1, t_wave=None):
    squeeze = min(1, np.sqrt(interval_s / 0.8))
    t_width_s, t_height = t_wave or (0.045, HEARTS[heart]["T"])
    p_wave = [(at * squeeze**0.5, width, height * p_gain) for at, width, height in HEARTS[heart]["P"]]
    return [*p_wave, *HEARTS[heart]["QRS"], (0.26 * squeeze, t_width_s * squeeze, t_height)]


def lone_p(heart, gain):
    return sinus(heart, p_gain=gain)[:1]


def draw(beats, fs):
    """`beats` pairs each time with its waves."""
    time_s = np.arange(round((max(at for at, _ in beats) + 0.5) * fs)) / fs
    signal = np.random.default_rng(0).normal(0, 0.008, len(time_s)) + 0.04 * np.sin(1.5 * time_s)
    for beat_s, waves in beats:
        near = slice(max(0, round((beat_s - 0.4) * fs)), round((beat_s + 0.6) * fs))
        for at_s, width_s, height in waves:
            signal[near] += height * np.exp(-0.5 * ((time_s[near] - beat_s - at_s) / width_s) ** 2)
    return signal


def times(intervals_s):
    jitter = np.random.default_rng(1).normal(1, 0.008, len(intervals_s))
    return 0.5 + np.cumsum(intervals_s * jitter) - intervals_s[0]


def check(beats, times_s, labels, most_wrong=2):
    marked, found = match_beats(np.rint(times_s * beats.fs), beats.sample, round(0.1 * beats.fs))
    right = np.sum(beats.label[found] == np.array(list(labels))[marked])
    assert max(len(beats), len(times_s)) - right <= most_wrong, "".join(beats.label)


@every_heart
@pytest.mark.parametrize(("first_bpm", "last_bpm", "count"), [(65, 170, 300), (110, 165, 80), (180, 90, 150)])
def test_a_rate_that_follows_exercise_is_normal(heart, fs, first_bpm, last_bpm, count):
    rates_bpm = np.concatenate([np.full(20, first_bpm), np.linspace(first_bpm, last_bpm, count)])
    intervals_s = 60 / np.append(rates_bpm, np.full(40, last_bpm))
    times_s = times(intervals_s)
    waves = [sinus(heart, interval_s) for interval_s in intervals_s]
    beats = edgeecg.classify(draw(list(zip(times_s, waves, strict=True)), fs), fs)
    check(beats, times_s, "N" * len(times_s), most_wrong=1)
    assert not beats.episodes
    assert not beats.summary().events


@every_heart
@pytest.mark.parametrize("rate_bpm", [140, 190])
@pytest.mark.parametrize("labels", ["V" * 70, "V" * 30 + "N" * 20, "N" * 15 + "V" * 600 + "N" * 8], ids=len)
def test_ventricular_tachycardia_is_never_the_usual_beat(heart, fs, rate_bpm, labels):
    times_s = times(np.array([60 / rate_bpm if label == "V" else 0.85 for label in labels]))
    waves = [WIDE if label == "V" else sinus(heart) for label in labels]
    beats = edgeecg.classify(draw(list(zip(times_s, waves, strict=True)), fs), fs)
    check(beats, times_s, labels)
    assert [episode.kind for episode in beats.episodes] == ["VT"]


@pytest.mark.parametrize("rate_bpm", [150, 180, 210, 240])
def test_the_rate_of_a_wide_tachycardia_is_not_halved(rate_bpm):
    times_s = times(np.full(80, 60 / rate_bpm))
    beats = edgeecg.classify(draw([(at, WIDE) for at in times_s], 250), 250)
    check(beats, times_s, "V" * 80)
    assert {episode.kind for episode in beats.episodes} in ({"VT"}, {"VF"})  # the fastest count as flutter


@every_heart
@pytest.mark.parametrize("t_wave", [(0.02, 0.55), (0.03, 0.9)])
def test_a_peaked_t_wave_is_no_beat(heart, fs, t_wave):
    times_s = times(np.full(35, 0.9))
    beats = edgeecg.classify(draw([(at, sinus(heart, t_wave=t_wave)) for at in times_s], fs), fs)
    check(beats, times_s, "N" * 35, most_wrong=0)


@every_heart
def test_a_standstill_with_tall_p_waves_is_a_pause(heart, fs):
    times_s, blocked = times(np.full(36, 0.85)), range(14, 20)
    waves = [lone_p(heart, 2.5) if beat in blocked else sinus(heart, p_gain=2.5) for beat in range(36)]
    beats = edgeecg.classify(draw(list(zip(times_s, waves, strict=True)), fs), fs)
    check(beats, np.delete(times_s, blocked), "N" * 30, most_wrong=0)
    assert [(event.kind, round(event.duration_s)) for event in beats.summary().events] == [("pause", 6)]


@every_heart
def test_complete_heart_block_is_slow(heart, fs):
    times_s = times(np.full(18, 1.85))
    atria = [(at, lone_p(heart, 2.5)) for at in np.arange(0.9, times_s[-1], 0.77)]
    beats = edgeecg.classify(draw([*atria, *((at, sinus(heart, p_gain=0)) for at in times_s)], fs), fs)
    check(beats, times_s, "N" * 18, most_wrong=1)


@every_heart
@pytest.mark.parametrize("rate_bpm", [20, 25, 40, 150, 200, 240])
def test_every_rate_from_20_to_240_is_followed(heart, fs, rate_bpm):
    times_s = times(np.full(rate_bpm * 2 // 3, 60 / rate_bpm))
    beats = edgeecg.classify(draw([(at, sinus(heart, 60 / rate_bpm)) for at in times_s], fs), fs)
    check(beats, times_s, "N" * len(times_s), most_wrong=1)
    assert not beats.unreadable


def test_the_known_hard_signals(shared):
    folder, wrong = shared / "cases" / "signals", {}
    for case in json.loads((folder / "cases.json").read_text()):
        right, recording = case["right"], edgeecg.read(folder / case["file"], fs=float(case["options"][1]))
        beats = edgeecg.classify(recording.signal, recording.fs)
        counts, events = (
            Counter(beats.label.tolist()),
            Counter(event.kind for event in beats.summary().events),
        )
        off = [
            len(beats) - right["beats"],
            *(counts[each] - right["counts"].get(each, 0) for each in "NSVFQ"),
        ]
        if "otherwise" in right:  # a strip that is all VT, where the finding counts for more than each label
            (episode,) = beats.episodes
            assert (episode.kind, episode.end_s - episode.start_s > beats.duration_s - 1) == ("VT", True)
            assert counts["V"] > 0.9 * right["beats"]
        elif max(map(abs, off)) > 2 or events != right.get("events", events):
            wrong[case["file"]] = counts, events
    assert not wrong
