"""Each feature in C against the same one in Python, by name."""

from functools import cache

import numpy as np
import pytest
from firmware.probing import LISTS, build_probe, rows_in_c, rows_in_python
from firmware.trial_signals import changing_rhythms, extreme_sizes, real_ecg, troubled_ecg

from edgeecg.detector.gate import FIRST_WIDTHS, bundled_layers

SIGNALS = [real_ecg, troubled_ecg, changing_rhythms, extreme_sizes]
# Python keeps some sums in double precision. One level of an int8 input is 0.008.
TOLERANCE = 0.002


def frontend_with(title):
    return "tiny" if title == "tiny" else "tiny2"


@cache
def in_python(make_signal):
    return rows_in_python(make_signal(), 360)


@pytest.fixture(scope="module")
def in_c(library_for, tmp_path_factory):
    """From a list's title and a signal to rows that include that list's."""
    probes = {
        name: build_probe(library_for(name), tmp_path_factory.mktemp(name)) for name in ("tiny", "tiny2")
    }
    return cache(lambda title, make_signal: rows_in_c(probes[frontend_with(title)], make_signal(), 360))


def first_disagreement(feature_list, c, python):
    """The features that differ in the first row where any does. Later rows may only inherit the fault."""
    for row, (ours, theirs) in enumerate(zip(c, python, strict=False)):
        if found := {
            name: f"row {row}: {one:.4f} in C, {other:.4f} in Python"
            for name, one, other in zip(feature_list.names, ours, theirs, strict=True)
            if not abs(one - other) <= TOLERANCE
        }:
            return found
    return {}


@pytest.mark.parametrize("make_signal", SIGNALS)
@pytest.mark.parametrize("title", LISTS)
def test_every_feature_agrees(in_c, title, make_signal):
    c, python = in_c(title, make_signal)[title], in_python(make_signal)[title]
    found = first_disagreement(LISTS[title], c, python)
    assert not found, f"features of {title} disagree: {found}"
    assert len(c) == len(python) > 100


@pytest.mark.parametrize("title", LISTS)
def test_every_feature_is_tried(title):
    """One that never moved would agree for nothing."""
    rows = np.concatenate([in_python(make_signal)[title] for make_signal in SIGNALS])
    ranges = dict(zip(LISTS[title].names, np.ptp(rows, axis=0), strict=True))
    assert [name for name, width in ranges.items() if width < 10 * TOLERANCE] == []


def test_both_stages_give_the_odds_of_exact_arithmetic(in_c):
    rows, layers = in_c("second_stage", troubled_ecg), bundled_layers()
    for column, look in enumerate([layers[: len(FIRST_WIDTHS)], layers[len(FIRST_WIDTHS) :]]):
        values = rows["second_stage"][:, : look[0].levels.shape[1]]
        for layer in look:
            sums = values @ layer.levels.T * layer.steps + layer.biases
            values = np.maximum(sums, 0)
        np.testing.assert_allclose(rows["odds"][:, column], sums[:, 0], atol=0.005)
        assert np.ptp(sums) > 10


@pytest.mark.parametrize(
    ("title", "name", "mistake"),
    [
        (
            "second_stage",
            "gate.height_vs_mean_ahead",
            ("eecg_detector_evidence.c", "3 * mean_ahead", "3.1f * mean_ahead"),
        ),
        (
            "second_stage",
            "p_match",
            ("eecg_detector_second_stage_features.c", "best, 2 * shared", "best, 2.1f * shared"),
        ),
        ("tiny", "rhythm.inner_spread", ("eecg_default_rhythm.c", "sorted[10]", "sorted[11]")),
        ("tiny", "shape.t_distance", ("eecg_default_shape.c", "t_distance, 0.25f", "t_distance, 0.26f")),
        ("tiny2", "history.persistence", ("eecg_default_history.c", "energy = 1e-4f", "energy = 1e-3f")),
        ("tiny2", "atrial.sinus_size", ("eecg_default_atria.c", "0.06f", "0.07f")),
        ("tiny2", "form.own_t_size", ("eecg_default_form.c", "0.4f * qrs_size", "0.5f * qrs_size")),
        ("tiny2", "noise.swing_after", ("eecg_default_noise.c", "after.swing", "before.swing")),
    ],
)
def test_a_mistake_in_the_c_is_named(library_for, tmp_path, title, name, mistake):
    c = rows_in_c(build_probe(library_for(frontend_with(title)), tmp_path, mistake), real_ecg(60), 360)
    assert list(first_disagreement(LISTS[title], c[title][:60], in_python(real_ecg)[title])) == [name]
