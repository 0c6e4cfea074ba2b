"""Episodes, runs and events, in cases worked out from EC57's rules."""

from dataclasses import astuple

import numpy as np
import pytest
from made_up_beats import with_findings

from edgeecg import Episode
from edgeecg.datasets import load_timing
from edgeecg.datasets.annotations import END_OF_TIME, Annotations
from edgeecg.scoring.episodes import as_annotations, score_episodes
from edgeecg.scoring.events import score_events
from edgeecg.scoring.runs import score_runs

FS = 100


def marked(symbols="", rhythms=(), **others):
    """100 s with a beat each second from 1 s, and none at a space. A rhythm is a name, a start and an end."""
    letters = np.array(list(symbols), "U1")
    spans = tuple((FS * start_s, min(FS * end_s - 1, END_OF_TIME), name) for name, start_s, end_s in rhythms)
    sample = FS * (1 + np.flatnonzero(letters != " "))
    return Annotations(FS, 100 * FS, sample, letters[letters != " "], rhythms=spans, **others)


def test_any_overlap_matches_and_each_side_is_counted_apart():
    record = marked(
        rhythms=[("N", 0, 10), ("AFIB", 10, 40), ("N", 40, 60), ("AFIB", 60, 70), ("N", 70, np.inf)]
    )
    found = [Episode("AF", 5, 15), Episode("AF", 30, 35), Episode("AF", 50, 60), Episode("VT", 60, 70)]
    assert [*map(astuple, score_episodes(record, found, ["AF"]))] == [(1, 2, 2, 3), (10, 40, 10, 25)]
    later = score_episodes(record, found, ["AF"], start_s=32)
    assert [*map(astuple, later)] == [(1, 2, 1, 2), (3, 18, 3, 13)]


def test_af_reported_in_flutter_or_in_an_unknown_rhythm_counts_neither_way():
    record = marked(rhythms=[("AFL", 20, 40), ("AFIB", 40, 50), ("N", 50, np.inf)])
    found = [Episode("AF", 0, 10), Episode("AF", 22, 30), Episode("AF", 35, 55)]
    assert [*map(astuple, score_episodes(record, found, ["AF"]))] == [(1, 1, 1, 1), (10, 10, 10, 15)]


def test_ventricular_flutter_is_vf_and_kinds_may_count_as_one():
    record = marked(rhythms=[("VT", 10, 15), ("VT", 30, 50), ("VFL", 80, 90), ("VF", 90, np.inf)])
    found = [Episode("VF", 0, 5), Episode("VF", 40, 45), Episode("VF", 85, 100)]
    assert [*map(astuple, score_episodes(record, found, ["VF"]))] == [(1, 1, 1, 3), (15, 20, 15, 25)]
    assert astuple(score_episodes(record, found, ["VT", "VF"], shortest_s=10)[0]) == (2, 2, 1, 1)


NONE, RIGHT, MISSED, FALSE = (0, 0, 0, 0), (1, 1, 1, 1), (0, 1, 0, 0), (0, 0, 0, 1)
FOUND_ONLY, TRUE_ONLY = (1, 1, 0, 0), (0, 0, 1, 1)


@pytest.mark.parametrize(
    ("reference", "test", "couplets", "short", "long"),
    [
        ("NVVN", "NFVN", RIGHT, NONE, NONE),
        ("NVVNN", "NNVVN", (0, 1, 0, 1), NONE, NONE),
        ("NVVNN", "NVVVN", FOUND_ONLY, FALSE, NONE),
        ("NVVVVVN", "NVVQVVN", (0, 0, 2, 2), MISSED, NONE),
        ("NVVVVVVVN", "NVVVVVNNN", NONE, TRUE_ONLY, MISSED),
        ("NVVVVVVVN", "NVVV VVVN", NONE, NONE, RIGHT),
    ],
)
def test_ventricular_runs(reference, test, couplets, short, long):
    assert [*map(astuple, score_runs(marked(reference), marked(test), "V").values())] == [
        couplets,
        short,
        long,
    ]


@pytest.mark.parametrize(("ectopic", "name", "beats"), [("V", "VF", "N        N"), ("S", "AFIB", "N" * 10)])
def test_fibrillation_is_a_long_run(ectopic, name, beats):
    fibrillating, couplet = marked(beats, [(name, 2, 9)]), marked(f"NNNN{ectopic * 2}NNNN")
    assert [*map(astuple, score_runs(fibrillating, couplet, ectopic).values())] == [TRUE_ONLY, NONE, MISSED]
    assert astuple(score_runs(fibrillating, fibrillating, ectopic, start_s=7)["long_run"]) == RIGHT


def test_runs_are_not_counted_early_across_a_shutdown_or_where_nothing_is_marked():
    couplet = marked("NVVN")
    assert astuple(score_runs(couplet, couplet, "V", start_s=4)["couplet"]) == NONE
    assert astuple(score_runs(couplet, marked("NVVN", unreadable=((240, 260),)), "V")["couplet"]) == MISSED
    assert astuple(score_runs(marked("N  N", ignored=((120, 380),)), couplet, "V")["couplet"]) == NONE


def test_af_that_starts_within_an_s_run_does_not_make_it_long():
    record = marked("NSSNVNN", [("AFIB", 3.5, 4.5)])
    assert [each.reference for each in score_runs(record, record, "S").values()] == [0, 1, 0]


def test_a_shutdown_ends_the_long_run_of_af():
    record = marked("N" * 9, [("AFIB", 0.5, 8.5)], unreadable=((620, 680),))
    assert [each.reference for each in score_runs(record, record, "S").values()] == [1, 0, 1]


def test_a_real_record_has_the_runs_of_its_symbols(data):
    record = load_timing("mitdb", "223", data)
    scores = score_runs(record, record, "V")
    runs = np.diff(np.flatnonzero(~np.isin(record.symbol, ["V", "F"]))) - 1
    assert [each.found for each in scores.values()] == [
        np.isin(runs, lengths).sum() for lengths in (2, [3, 4, 5], range(6, 999))
    ]
    assert scores["long_run"].found >= 2


def test_beats_reported_in_vf_do_not_count(beats_of):
    test = as_annotations(with_findings(beats_of("NVVVN"), ("VF", 1.5, 4.5)))
    assert (test.sample.tolist(), test.rhythms) == ([100, 500], ((150, 449, "VF"),))


def test_events_match_those_of_the_reference(beats_of):
    record = marked("NVVNNVVNNAAANNAANN NNN   N", [("AFIB", 14, 18)], ignored=((2250, 2550),))
    times_s = np.array([*range(1, 19), 20, 21, 22, 26]) + 0.1
    scores = score_events(record, beats_of("NVVNNNVVNSSSNNSSNNNNNN", times_s))
    assert {kind: astuple(each) for kind, each in scores.items() if any(astuple(each))} == {
        "ventricular couplet": (1, 2, 1, 2),
        "supraventricular couplet": FALSE,
        "supraventricular run": RIGHT,
        "pause": RIGHT,
    }
