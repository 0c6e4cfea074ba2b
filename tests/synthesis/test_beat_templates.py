from dataclasses import replace

import numpy as np
import pytest
from synthetic import make_rhythms

from edgeecg.synthesis import augment, beat_templates
from edgeecg.synthesis.beat_templates import TIME_S, templates_of


def test_a_donor_is_its_beats_with_the_p_wave_apart(donor):
    qrs = np.median(donor.normal, axis=0)
    assert TIME_S[qrs.argmax()] == pytest.approx(0, abs=0.005)
    assert np.ptp(qrs) == pytest.approx(1, abs=0.05)
    assert TIME_S[donor.p_wave.argmax()] == pytest.approx(-0.17, abs=0.01)
    assert np.abs(qrs[TIME_S < -0.12]).max() < 0.02 < donor.p_wave.max()
    assert donor.rr_s == pytest.approx(0.8, abs=0.02)
    assert len(donor.ventricular) > 10
    assert donor.ventricular.min(axis=1).max() < -0.8
    # Or every beat would leave a step where its cut ends.
    assert np.abs(np.vstack([donor.normal, donor.ventricular])[:, [0, -1]]).max() < 0.02


def test_the_unit_drops_out(record, donor, rng):
    scaled = templates_of(replace(record, signal=1000 * record.signal + 512), rng)
    np.testing.assert_allclose(scaled.normal, donor.normal, atol=1e-3)


def test_marks_at_the_start_of_the_qrs_move_to_its_peak(record):
    early = replace(record, sample=record.sample - 15)
    assert np.abs(beat_templates.centred(early).sample - record.sample).max() <= 1


def test_who_is_no_donor(record, rng):
    signal, sample, symbol, _ = make_rhythms([("AF", 180)], record.fs)
    unfit = {
        "fibrillating": replace(record, signal=signal, sample=sample, symbol=symbol),
        "fast": replace(record, fs=2 * record.fs),
        "short": augment.between(record, 0, 1000),
        "unmarked": replace(record, sample=record.sample[:0], symbol=record.symbol[:0]),
        "flat": replace(record, signal=0 * record.signal),
        "missing": replace(record, signal=np.nan * record.signal),
    }
    assert [name for name, each in unfit.items() if templates_of(each, rng)] == []


def test_a_donor_without_ventricular_beats_is_given_wide_ones(donor, rng):
    def width_s(cuts):
        size = np.abs(np.median(cuts, axis=0)[np.abs(TIME_S) < 0.12])
        return np.sum(size > size.max() / 3) / beat_templates.CUT_HZ

    healthy = replace(donor, ventricular=donor.ventricular[:0])
    assert min(width_s(beat_templates.ventricular_focus(healthy, rng)) for _ in range(50)) > width_s(
        donor.normal
    )


def test_other_waves_come_by_chance(donor, rng):
    same, other = (beat_templates.with_other_waves(donor, rng, chance) for chance in (0, 1))
    np.testing.assert_array_equal(same.normal, donor.normal)
    assert np.abs(other.normal - donor.normal)[:, TIME_S > 0.15].max() > 0.1
    assert np.abs(other.p_wave - donor.p_wave).max() > 0.02
