import numpy as np
import pytest

from edgeecg.synthesis.arrhythmias import EPISODES, episode_timing
from edgeecg.synthesis.made_up import episode_record
from edgeecg.synthesis.rhythm_timings import Rhythm
from edgeecg.synthesis.synthetic_patients import made_up_templates

MARKS = {
    "Wenckebach": "BII",
    "Mobitz II": "BII",
    "complete block": "BII",
    "junctional": "NOD",
    "supraventricular tachycardia": "SVTA",
    "flutter": "AFL",
    "fibrillation": "AFIB",
    "paced": "P",
    "ectopic atrial": "EAR",
}


def timings(episode, count=20):
    rng = np.random.default_rng(0)
    return [episode_timing(rng, 40, episode) for _ in range(count)]


@pytest.mark.parametrize("episode", EPISODES)
def test_each_episode_is_marked_as_its_own_rhythm_alone(episode):
    rng = np.random.default_rng(0)
    records = [episode_record(made_up_templates(rng), rng, 40, episode) for _ in range(6)]
    marks = {name for record in records for *_, name in record.rhythms}
    assert marks - {"N", "BII?"} == ({MARKS[episode]} if episode in MARKS else set())
    assert all(np.isfinite(record.signal).all() and (np.diff(record.sample) > 0).all() for record in records)


@pytest.mark.parametrize("episode", ["Wenckebach", "Mobitz II", "complete block"])
def test_block_has_more_p_waves_than_beats(episode):
    blocked = [timing for timing in timings(episode) if (timing.rhythm == Rhythm.BLOCK).sum() > 5]
    assert len(blocked) > 10
    assert all((timing.kind == "P").sum() > np.isin(timing.kind, ("E", "X")).sum() for timing in blocked)


def test_flutter_waves_come_at_210_to_345_a_minute():
    cycles_s = [np.median(np.diff(timing.time_s[timing.kind == "f"])) for timing in timings("flutter")]
    assert 60 / 345 < min(cycles_s) < max(cycles_s) < 60 / 210
