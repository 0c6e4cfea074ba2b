import numpy as np
import pytest

from edgeecg.datasets import Annotations
from edgeecg.errors import InputWarning
from edgeecg.synthesis.real_timing import DATABASES, day_of, real_timing


def draws(materials, **choices):
    return [real_timing(np.random.default_rng(seed), 60, materials, **choices) for seed in range(60)]


def slowest_s(timings):
    return max(np.median(np.diff(timing.time_s)) for timing in timings)


def test_training_never_draws_on_a_test_patients_day(materials):
    # The one test day is the only one that is slow.
    assert slowest_s(draws(materials)) < 1.2 < slowest_s(draws(materials, db="ltafdb", test=True))


def test_a_stretch_round_a_change_holds_both_rhythms(materials):
    for timing in draws(materials, db="ltafdb", anchor="change"):
        time_s, fibrillating = timing.time_s, timing.fibrillating
        assert (time_s[0], fibrillating[0], fibrillating[-1]) == (0, False, True)
        intervals_s = np.diff(time_s)
        assert intervals_s[~fibrillating[1:]].std() < 0.03 < intervals_s[fibrillating[1:]].std()


def test_of_unclassed_beats_only_fibrillation_is_used(materials):
    assert all(timing.fibrillating.all() for timing in draws(materials, db="afdb"))


def test_what_cannot_be_trusted_in_a_day():
    sample = np.array([0, 100, 200, 700, 710, 800, 900, 1000, 1100])
    rhythms = ((850, 950, "AFIB"), (951, 1050, "AFL"))
    day = day_of(Annotations(100, 1200, sample, np.array([*"NANNNQANV"]), rhythms=rhythms))
    assert "".join(day.timing.kind) == "NSNNNQNNV"  # in fibrillation, no beat is early
    assert np.flatnonzero(day.timing.fibrillating).tolist() == [6]
    assert np.flatnonzero(day.broken).tolist() == [0, 3, 4, 5, 7]


def test_each_missing_database_is_warned_of_once(tmp_path):
    with pytest.warns(InputWarning, match="training without the beat times") as caught:
        assert set(draws(tmp_path)) | set(draws(tmp_path, db="afdb")) == {None}
    assert len(caught) == len(DATABASES)
