from itertools import groupby

import numpy as np
import pytest

from edgeecg.synthesis.rhythm_timings import SCENES, made_up_timing


def timings(scene, seconds=120):
    return [made_up_timing(np.random.default_rng(seed), seconds, scene) for seed in range(30)]


def intervals_s(timing, kinds):
    """Those that end in a beat of these kinds."""
    return np.diff(timing.time_s)[np.isin(timing.kind[1:], [*kinds])]


@pytest.mark.parametrize("scene", SCENES)
def test_a_scene_fills_its_time_at_a_rate_that_a_heart_can_keep(scene):
    for time_s, kind, fibrillating in timings(scene):
        assert (time_s[0], 110 < time_s[-1] <= 120, fibrillating.any()) == (0, True, False)
        assert set(kind) <= set("NSVFWEJP")
        assert np.diff(time_s).min() >= 0
        assert np.diff(time_s[kind != "P"]).min() > 0.2


@pytest.mark.parametrize("scene", ["breathing", "slow", "fast"])
def test_sinus_scenes_hold_no_ectopic_beat(scene):
    assert {kind for timing in timings(scene) for kind in timing.kind} == {"N"}


@pytest.mark.parametrize("kind", "SV")
def test_single_ectopic_beats_come_early(kind):
    for timing in timings(f"single {kind}", 300):
        assert np.median(intervals_s(timing, kind)) < np.median(intervals_s(timing, "N"))


def test_exercise_is_a_gradual_change_and_reaches_a_sprint():
    plain = [intervals_s(timing, "N") for timing in timings("exercise") if set(timing.kind) == {"N"}]
    assert max(np.abs(np.diff(each) / each[1:]).max() for each in plain) < 0.15
    assert min(map(min, plain)) < 60 / 180


def test_a_ventricular_tachycardia_is_fast_and_long_and_may_open_the_recording():
    drawn = timings("ventricular tachycardia")
    assert {timing.kind[0] for timing in drawn} == {"N", "V"}
    assert all(np.median(intervals_s(timing, "VW")) < 0.6 for timing in drawn)
    assert max(len([*run]) for timing in drawn for kind, run in groupby(timing.kind) if kind == "V") > 100


def test_in_complete_block_the_p_waves_outnumber_the_beats():
    for _, kind, _ in timings("complete block"):
        assert np.sum(kind == "P") > np.sum(kind == "E") == np.sum(kind != "P") > 0
