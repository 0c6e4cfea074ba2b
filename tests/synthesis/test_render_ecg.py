import numpy as np
import pytest

from edgeecg.datasets.annotations import within
from edgeecg.synthesis.render_ecg import render_ecg
from edgeecg.synthesis.rhythm_timings import SCENES, Rhythm, Timing, made_up_timing


def steady(kinds, interval_s=1.0, fibrillating=()):
    beats = np.arange(len(kinds))
    return Timing(interval_s * beats, np.array([*kinds]), np.isin(beats, fibrillating) * Rhythm.FIBRILLATION)


def around(record, sample, first_s, last_s):
    offsets = np.arange(round(first_s * record.fs), round(last_s * record.fs))
    return record.signal[np.clip(sample[:, None] + offsets, 0, record.length - 1)]


@pytest.mark.parametrize("scene", SCENES)
def test_a_dressed_scene_has_its_beats_where_it_says(donor, rng, scene):
    timing = made_up_timing(rng, 60, scene)
    record, beats = render_ecg(timing, donor, rng), timing.kind != "P"
    assert set(record.symbol) <= set("NSVF")
    assert np.isin(record.symbol, ["V"]).tolist() == np.isin(timing.kind[beats], ["V", "W"]).tolist()
    np.testing.assert_allclose(np.diff(record.sample) / record.fs, np.diff(timing.time_s[beats]), atol=0.006)
    assert np.ptp(around(record, record.sample, -0.06, 0.06), axis=1).min() > 0.2
    assert record.signal[record.sample[np.isin(record.symbol, ["N", "S"])]].min(initial=1) > 0.4


def test_a_blocked_p_wave_is_drawn_and_not_marked(donor, rng):
    record = render_ecg(steady("NNPNN"), donor, rng)
    due = (record.sample[1:2] + record.sample[2:3]) // 2
    assert len(record.sample) == 4
    assert np.abs(around(record, due, -0.06, 0.4)).max() < 0.02 < around(record, due, -0.25, -0.1).max()


def test_fibrillation_is_marked_and_has_no_p_wave(donor, rng):
    record = render_ecg(steady("N" * 150, fibrillating=range(50, 100)), donor, rng)
    assert [name for *_, name in record.rhythms] == ["N", "AFIB", "N"]
    during = within(record.sample, (record.rhythms[1][:2],))
    assert np.flatnonzero(during).tolist() == [*range(50, 100)]
    sinus, lost = (
        around(record, record.sample[each], -0.25, -0.1).mean(axis=0) for each in (~during, during)
    )
    assert np.ptp(lost) < np.ptp(sinus) / 3


def test_at_a_fast_rate_the_t_wave_comes_sooner_and_the_qrs_keeps_its_width(donor, rng):
    def t_wave_s_and_width(interval_s):
        record = render_ecg(steady("E" * 30, interval_s), donor, rng)
        qrs, after = (
            around(record, record.sample, *each).mean(axis=0) for each in ((-0.06, 0.06), (0.1, 0.33))
        )
        return 0.1 + after.argmax() / record.fs, np.sum(qrs > qrs.max() / 2)

    slow, fast = (np.median([t_wave_s_and_width(each) for _ in range(15)], axis=0) for each in (0.8, 0.4))
    assert slow[0] == pytest.approx(0.26, abs=0.02)
    assert (fast[0] < slow[0] - 0.03, abs(fast[1] - slow[1]) <= 1) == (True, True)
