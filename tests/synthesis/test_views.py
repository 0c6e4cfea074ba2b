"""Whatever a record is like, its views are records that a front end can read."""

from dataclasses import replace

import numpy as np
import pytest

from edgeecg.synthesis import augment, augmented_copies


def awkward(leads):
    short = [augment.between(lead, 0, 40 * 360) for lead in leads]
    first, gap = short[0], np.where(np.arange(short[0].length) // 3000 == 1, np.nan, 0)
    return {
        "two leads": short,
        "one lead": [first],
        "a second": [augment.between(first, 0, 360)],
        "a tenth of a second": [augment.between(first, 0, 36)],
        "no beats": [replace(first, sample=first.sample[:0], symbol=first.symbol[:0])],
        "a beat on the very end": [replace(first, sample=np.append(first.sample[:-1], first.length))],
        "a beat marked twice": [
            replace(first, sample=np.repeat(first.sample, 2), symbol=np.repeat(first.symbol, 2))
        ],
        "only V": [replace(first, symbol=np.full_like(first.symbol, "V"))],
        "flat": [replace(first, signal=0 * first.signal)],
        "a gap": [replace(first, signal=first.signal + gap), short[1]],
        "a lead that is missing": [first, replace(short[1], signal=np.nan * first.signal)],
        "a first lead that is missing": [replace(first, signal=np.nan * first.signal), short[1]],
        "a low rate": [
            replace(first, fs=60, length=2400, signal=first.signal[::6], sample=first.sample // 6)
        ],
    }


@pytest.mark.parametrize("seed", range(6))
def test_awkward_records_give_sound_views(leads, materials, seed):
    for name, given in awkward(leads).items():
        made = [*augmented_copies.views(given, np.random.default_rng(seed), materials)][len(given) :]
        assert made, name
        for view in made:
            assert (len(view.signal), len(view.sample)) == (view.length, len(view.symbol)), name
            assert np.isfinite(view.signal).all(), name
            assert ((view.sample >= 0) & (view.sample <= view.length)).all(), name


def test_a_seed_gives_the_same_views(leads, materials):
    first, again = ([*augmented_copies.views(leads, np.random.default_rng(0), materials)] for _ in range(2))
    np.testing.assert_equal([view.signal for view in first], [view.signal for view in again])
    others = (augmented_copies.views(leads, np.random.default_rng(seed), materials) for seed in range(6))
    assert {name for views in others for view in views for *_, name in view.rhythms} >= {"N", "AFIB"}


def test_of_a_record_with_rhythm_marks_only_its_tachycardia_counts(record, rng):
    rhythms = ((0, 29_999, "N"), (30_000, 40_000, "VT"), (40_001, 60_000, "VF"))
    marked = replace(record, sample=record.sample[:0], symbol=record.symbol[:0], rhythms=rhythms)
    onset, inside = augmented_copies.tachycardia_copies([marked], rng, None)
    for view in (onset, inside):
        ((_, last, name),) = view.rhythms
        assert (name, last, view.ignored[0][0] <= 0, view.ignored[0][1] >= last) == (
            "VT",
            view.length,
            True,
            True,
        )
    assert inside.rhythms[0][0] < 0 < onset.rhythms[0][0]
