from dataclasses import replace

import numpy as np
import pytest

from edgeecg.synthesis import augment, signal_faults


def test_a_stretch_takes_its_marks_with_it(record):
    marked = replace(
        record, ignored=((1000, 1200),), unreadable=((1500, 1600),), rhythms=((0, 2000, "AFIB"),)
    )
    stretch = augment.between(marked, 900, 4000)
    inside = (record.sample >= 900) & (record.sample < 4000)
    np.testing.assert_array_equal(stretch.signal[stretch.sample], record.signal[record.sample[inside]])
    np.testing.assert_array_equal(stretch.symbol, record.symbol[inside])
    assert (stretch.length, stretch.ignored, stretch.unreadable) == (3100, ((100, 300),), ((600, 700),))
    assert stretch.rhythms == ((-900, 1100, "AFIB"),)


def test_two_leads_get_the_same_stretch(leads, rng):
    first, second = augment.excerpts(leads, rng, 20)
    assert first.length == 20 * first.fs
    np.testing.assert_allclose(second.signal, -0.8 * first.signal, atol=2e-3)


@pytest.mark.parametrize("change", [augment.reshape_ectopics, augment.shift_st, augment.roughen_qrs])
def test_a_change_leaves_the_marks_and_the_original_alone(record, rng, change):
    original = record.signal.copy()
    changed = change(record, rng)
    assert 0.05 < np.abs(changed.signal - original).max() < 10
    np.testing.assert_array_equal(changed.sample, record.sample)
    np.testing.assert_array_equal(record.signal, original)


def test_reshaping_ectopics_leaves_the_other_beats(record, rng):
    change = np.abs(augment.reshape_ectopics(record, rng).signal - record.signal)[record.sample]
    assert change[record.symbol == "N"].max() < 0.01 < change[record.symbol == "V"].min()


def test_only_a_long_gap_is_unreadable_once_bridged(record):
    signal = record.signal.copy()
    signal[100:110] = signal[3600:7200] = np.nan
    bridged = augment.bridged(replace(record, signal=signal))
    assert np.isfinite(bridged.signal).all()
    assert bridged.unreadable == ((3600, 7199),)


def test_a_signal_fault_takes_away_the_marks_of_the_beats_that_it_hides(record, monkeypatch):
    monkeypatch.setattr(signal_faults, "_no_heartbeat", lambda kind, count, *_: np.zeros(count))
    spoilt = signal_faults.add_signal_faults(record, np.random.default_rng(3), None)
    hidden = np.setdiff1d(record.sample, spoilt.sample)

    def swing(peaks):
        return np.ptp(spoilt.signal[peaks[:, None] + np.arange(-18, 18)], axis=1)

    assert len(hidden) > 0
    assert swing(hidden).max() < 0.05 < swing(spoilt.sample).min()
