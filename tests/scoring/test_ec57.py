import json

import numpy as np
import pytest

from edgeecg.datasets import load_record
from edgeecg.datasets.annotations import Annotations, read_annotations
from edgeecg.errors import InputError
from edgeecg.scoring.ec57 import Tally, average_figures, score_record


def reference(samples, symbols=None, **stretches):
    """At 100 Hz: the window is 15 samples, and 5:00 is sample 30,000."""
    symbols = np.array(list(symbols or "N" * len(samples)))
    return Annotations(100.0, 60_000, np.array(samples), symbols, **stretches)


def qrs_counts(record, test, **options):
    counts = score_record(record, test, ["N"] * len(test), **options).qrs
    return counts.true, counts.missed, counts.false


def test_every_count_equals_that_of_bxb(data, shared):
    cases = json.loads((shared / "ec57" / "expected.json").read_text())
    assert cases
    for case in cases:
        record = load_record(case.pop("database"), name := case.pop("record"), data)
        test = read_annotations(shared / "ec57" / f"{name}.tst", record.fs, record.length)
        result = score_record(record, test.sample, test.symbol).to_dict()
        assert {key: result[key] for key in case} == case, name


@pytest.mark.parametrize(
    ("ours", "theirs", "counts"),
    [
        ([100, 30_100], [500, 30_100], (1, 0, 0)),
        ([30_005], [29_995], (1, 0, 0)),
        ([29_995, 30_100], [30_005, 30_100], (1, 0, 0)),
        ([30_100], [30_020, 30_100], (1, 0, 1)),
        ([30_100], [], (0, 1, 0)),
        ([100], [30_100], (0, 0, 1)),
        ([30_100], [30_100, 70_000], (1, 0, 0)),
    ],
)
def test_the_edges_of_the_scored_period(ours, theirs, counts):
    assert qrs_counts(reference(ours), theirs) == counts


def test_no_beat_is_forgiven_when_scoring_starts_at_zero():
    assert qrs_counts(reference([100]), [5, 100], start_s=0) == (1, 0, 1)


def test_extras_during_flutter_do_not_count():
    record = reference([31_000], ignored=((32_000, 33_000),))
    assert qrs_counts(record, [31_000, 32_500, 33_500]) == (1, 0, 1)


def test_errors_in_unreadable_stretches_are_tallied_apart_and_still_count():
    record = reference([31_000, 35_000], "NV", unreadable=((32_000, 33_000),))
    tally = score_record(record, [31_000, 32_500], ["N", "V"], unreadable=[(340.0, 360.0)])
    assert (tally.count("X", "V"), tally.count("V", "X"), tally.count("O", "V")) == (1, 1, 0)
    assert (tally.veb.missed, tally.veb.false) == (1, 1)


def test_fusion_and_paced_beats_are_forgiven_as_the_standard_says():
    samples = np.arange(31_000, 31_400, 100)
    tally = score_record(reference(samples, "F/F/"), samples, list("VVSS"))
    assert (tally.veb.false, tally.sveb.false) == (0, 1)


def test_gross_figures_pool_beats_and_average_figures_pool_records():
    samples = [31_000, 31_100, 31_200]
    tallies = [
        score_record(reference(samples, truth), samples, list("VNN")) for truth in ("VVV", "VNN", "NNN")
    ]
    assert sum(tallies).veb.sensitivity == 50
    assert average_figures(tallies)["veb"]["sensitivity"] == pytest.approx(200 / 3)
    assert Tally().veb.f1 is None


def test_labels_must_go_with_beats():
    with pytest.raises(InputError, match="2 test beats but 1 labels"):
        score_record(reference([1]), [1, 2], ["N"])
