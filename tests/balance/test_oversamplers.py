from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from command_line import run

from edgeecg.balance import OVERSAMPLERS, balance_beats, smote
from edgeecg.balance.dtw_smote import DTWSMOTE, unpadded_lengths
from edgeecg.balance.rr_rules import Rules, estimate_rules, make_sequences, varied_sequences
from edgeecg.balance.translate import THRESHOLD, translations
from edgeecg.balance.weighted import capped
from edgeecg.base.backend import keras
from edgeecg.base.beats import SYNTHETIC, BeatSet, as_vectors
from edgeecg.fitting.predicting import predictor
from edgeecg.training import train as training
from edgeecg.training.protocols import Split, make_split
from edgeecg.training.settings import choose_settings

pytestmark = pytest.mark.trains


def settings_for(clinic, method, **choices):
    return choose_settings("toy", databases=[clinic], balance=method, clsm="rr-rules" in method, **choices)


class StoppedError(Exception):
    pass


def what_fit_gets(settings, split, monkeypatch, folder):
    """Run `train` on this split up to the moment of fitting."""

    def stop(model, recipe, beats, validation, *_, **__):
        raise StoppedError(beats, validation)

    monkeypatch.setenv("EDGEECG_CACHE", f"cache-{folder}")
    monkeypatch.setattr(training, "make_split", lambda _: split)
    monkeypatch.setattr(training, "fit", stop)
    with pytest.raises(StoppedError) as stopped:
        training.train(settings, Path(folder))
    return stopped.value.args


@pytest.mark.parametrize("method", OVERSAMPLERS)
def test_balancing_adds_to_the_training_side_and_never_sees_the_others(clinic, monkeypatch, method):
    # Let the briefly trained base network's translations through, so that there are some to compare.
    monkeypatch.setattr("edgeecg.balance.translate.THRESHOLD", 0.0)
    settings = settings_for(clinic, method, protocol="intra", epochs=1)
    split = make_split(settings)
    untouched = as_vectors(split.validation.inputs)
    beats, validation = what_fit_gets(settings, split, monkeypatch, "plain")
    np.testing.assert_array_equal(as_vectors(validation.inputs), untouched)
    assert np.sum((beats.sample == SYNTHETIC) & (beats.label == 1)) > 100
    assert beats.records() == split.train.records()

    poison = {name: np.full_like(values, np.nan) for name, values in split.validation.inputs.items()}
    poisoned = Split(
        split.train, replace(split.validation, inputs=poison), lambda: pytest.fail("read the test")
    )
    again, _ = what_fit_gets(settings, poisoned, monkeypatch, "poisoned")
    np.testing.assert_allclose(as_vectors(again.inputs), as_vectors(beats.inputs), atol=1e-3)


@pytest.mark.parametrize("method", ["smote", "dtw-smote"])
def test_oversample_sets_the_share_and_every_input_is_made(clinic, method):
    settings = choose_settings("ddcnn", context="none", databases=[clinic], balance=method, oversample=0.5)
    beats, weights = balance_beats(make_split(settings).train, settings.recipe(), 0)
    counts = beats.counts("NSVFQ")
    assert counts["S"] == counts["V"] == counts["F"] == -(-counts["N"] // 2)
    assert weights.tolist() == [1, 1, 1, 1, 0]
    assert beats.inputs["rhythm"][(beats.sample == SYNTHETIC) & (beats.label == 1), 0].max() < -0.3


@pytest.mark.parametrize("clean", [smote.smote_tomek, smote.smote_enn])
def test_cleaning_drops_a_beat_that_lies_among_another_class(clean):
    x = np.concatenate([np.arange(20), 100 + np.arange(19), [5.1]]).astype("f")[:, None]
    beats = BeatSet({"x": x}, np.repeat(np.arange(2, dtype="i"), 20), np.full(40, "a"), np.arange(40))
    kept = clean(beats, choose_settings("toy").recipe(), 0).sample
    assert 39 not in kept
    assert set(range(20, 39)) <= set(kept)


@pytest.mark.parametrize(
    ("model", "method", "reason"),
    [
        ("cnn", "rr-rules", "only a CLSM reads. Add --clsm"),
        ("svm", "translate", "follows a network's gradient"),
        ("tiny", "dtw-smote", "warps a beat of one channel"),
    ],
)
def test_a_method_that_makes_no_sense_says_why(model, method, reason):
    status, _, err = run("train", "--model", model, "--balance", method)
    assert (status, f"{method} does not suit {model}" in err, reason in err) == (1, True, True)


def test_dtw_smote_blends_spikes_into_one_spike_of_a_length_between():
    spikes = [1 + 5.0 * (np.arange(30 + 2 * k) == 10 + k) for k in range(6)]
    sampler = DTWSMOTE(k_neighbors=2, random_state=0)
    rows, label = sampler.fit_resample([np.ones(25)] * 40 + spikes, [0] * 40 + [1] * 6)
    assert np.bincount(label).tolist() == [40, 40]
    np.testing.assert_array_equal(rows[40, :30], spikes[0])
    lengths = unpadded_lengths(rows)
    parents = lengths[sampler.parents_]
    assert np.all((parents.min(axis=1) <= lengths[46:]) & (lengths[46:] <= parents.max(axis=1)))
    for row in rows[46:]:
        assert np.ptp(np.flatnonzero(row > 1.01)) <= 1
        assert row.max() > 3.4


def test_rules_are_estimated_from_the_beats(clinic):
    rules = estimate_rules(make_split(settings_for(clinic, "rr-rules")).train, 0, 1)
    assert rules.gap == pytest.approx(0.38 * 0.77, abs=0.03)
    assert 0 < rules.variation < 0.4
    assert np.median(rules.normal_counts) == 20  # two each of V and F lie within twelve beats


def test_sequences_follow_the_rules_even_when_hardly_any_interval_is_long_enough():
    rules = Rules(0.2, 0.05, np.array([3]), np.array([0.6] * 10_000 + [1.0]), np.array([0.5]))
    sequences = make_sequences(rules, 200, 9, np.random.default_rng(0))
    assert np.all(sequences[:, 4] == 0.5)
    assert np.all(np.sum(np.abs(sequences - 1) <= 0.05, axis=1) == 3)
    assert np.all(np.sum(np.abs(sequences - 0.5) <= 0.025, axis=1) == 6)
    assert np.all(np.delete(sequences, 4, axis=1).max(axis=0) > 0.9)  # shuffled into every place


def test_translation_moves_the_nearest_seeds_across_and_drops_those_that_fall_short():
    x = np.concatenate([np.linspace(-2, -0.1, 200), np.linspace(0.5, 2, 20)]).astype("f")[:, None]
    beats = BeatSet(
        {"x": x}, np.repeat(np.arange(2, dtype="i"), [200, 20]), np.full(220, "a"), np.arange(220)
    )
    given = keras.Input((1,), name="x")
    base = keras.Model(given, keras.layers.Dense(2, activation="softmax", use_bias=False)(given))
    base.set_weights([np.array([[0.0, 30.0]])])
    (made,) = translations(base, beats, 0.5, 0)
    assert 5 < len(made) < 80
    assert set(made.label) == {1}
    assert predictor(base)(made.inputs)[:, 1].min() >= THRESHOLD


def test_varied_sequences_are_early_in_the_middle_by_little_or_by_much():
    rules = Rules(0.2, 0.0, np.array([8]), np.ones(1), np.ones(1))
    sequences = varied_sequences(rules, 500, 9, np.random.default_rng(0))
    ratio, pause = sequences[:, 3] / sequences[:, 4], sequences[:, 5] / sequences[:, 3]
    assert (ratio.min(), ratio.max()) == pytest.approx((1.12, 2.5), abs=0.03)
    assert (pause.min(), pause.max()) == pytest.approx((1.0, 1.3), abs=0.01)


def test_fibrillation_is_taught_as_normal_as_often_as_the_rules_teach_s(clinic):
    settings = settings_for(clinic, "rr-rules-af", oversample=0.5)
    beats, _ = balance_beats(make_split(settings).train, settings.recipe(), 0)
    made = beats.take(beats.sample == SYNTHETIC)
    assert made.counts("NS")["N"] == made.counts("NS")["S"] > 100
    assert np.median(made.inputs["rr"][made.label == 0].std(axis=1)) == pytest.approx(0.22, abs=0.03)


def test_beats_translated_with_their_rhythm_allow_every_rare_class(clinic, monkeypatch):
    monkeypatch.setattr("edgeecg.balance.translate.THRESHOLD", 0.0)
    settings = choose_settings("rr-attention", context="none", databases=[clinic], epochs=1, oversample=0.5)
    beats, weights = balance_beats(make_split(settings).train, settings.recipe(), 0)
    targets, made = beats.targets(3), beats.sample == SYNTHETIC
    assert np.unique(targets[made], axis=0).tolist() == [[0, 1, 1]]
    np.testing.assert_array_equal(targets[~made], np.eye(3)[beats.label[~made]])
    assert weights[1] > weights[0]


def test_the_odds_of_s_do_not_change_the_translated_beats(clinic, monkeypatch):
    monkeypatch.setattr("edgeecg.balance.translate.THRESHOLD", 0.0)
    settings = choose_settings("rr-attention", context="none", databases=[clinic], epochs=1, oversample=0.5)
    train, recipe = make_split(settings).train, settings.recipe()
    even = replace(recipe, build=lambda shapes, classes: recipe.build(shapes, classes, s_odds=1.0))
    ours, expected = (balance_beats(train, each, 0)[0] for each in (recipe, even))
    assert len(ours) > len(train)
    np.testing.assert_allclose(ours.inputs["beat"], expected.inputs["beat"], atol=1e-5)


def test_a_capped_class_keeps_its_share_of_the_loss():
    label = np.repeat(np.arange(2, dtype="i"), [90, 10])
    beats = BeatSet({"x": np.zeros((100, 1), "f")}, label, np.full(100, "a"), np.arange(100))
    kept, weights = capped(beats, np.array([0.5, 4.0]), 30, seed=0)
    assert np.bincount(kept.label, weights[kept.label]).tolist() == [45, 40]
    assert np.bincount(kept.label).tolist() == [30, 10]
