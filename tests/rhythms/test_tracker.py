from itertools import pairwise

import numpy as np
import pytest
from scripted_model import random_stream

from edgeecg import InputError
from edgeecg.rhythms import rules
from edgeecg.rhythms.tracker import EpisodeTracker, Verdict, find_episodes, groups_of

# The cases below are worked out for these, so that tuning the defaults does not move them.
RULES = {
    "af_threshold": 0.5,
    "af_open_s": 5,
    "af_close_s": 5,
    "af_start_lead_s": 2,
    "af_end_lead_s": 2,
    "af_first_beats": 5,
    "af_shortest_s": 8,
    "af_longest_blind_s": 15,
    "vt_beats": 6,
    "vt_confidence": 0.6,
}


def episodes_of(script, rr_s=1.0, *, tail_s=0.5, confidence=1.0, verdicts=(), **changes):
    """A beat every `rr_s` from then on: lower case has an AF flag of 1, and a space is no beat."""
    letters = np.array(list(script), "U1")
    times_s, beat = rr_s * np.arange(1, len(script) + 1), letters != " "
    return find_episodes(
        times_s[beat],
        np.char.islower(letters[beat]),
        np.char.upper(letters[beat]),
        confidence,
        duration_s=rr_s * len(script) + tail_s,
        verdicts=verdicts,
        **RULES | changes,
    )


@pytest.mark.parametrize(
    ("script", "spans"),
    [
        ("N" * 20 + "n" * 20 + "N" * 20, [(18, 38)]),
        ("n" * 30, [(0, 30.5)]),
        ("NNNN" + "n" * 26, [(0, 30.5)]),
        ("N" * 20 + "n" * 20 + "NNNN", [(18, 44.5)]),
        ("N" * 20 + "n" * 5 + "N" * 20, []),
        ("N" * 20 + "n" * 6 + "N" * 20, [(18, 26)]),
        ("n" * 7, []),
        ("nNN" * 30, []),
        ("n" * 20 + "NNNN" + "n" * 20, [(0, 44.5)]),
        ("n" * 20 + "N" * 10 + "n" * 20, [(0, 18), (28, 50.5)]),
        ("N" * 19 + "S" + "n" * 20, [(20.1, 40.5)]),
        ("NnnS" + "n" * 20, [(4.1, 24.5)]),
        ("n" * 20 + "S" + "n" * 20, [(0, 41.5)]),
        ("q" * 60, []),
        ("n" * 20 + "Q" * 14 + "n" * 20, [(0, 54.5)]),
        ("n" * 20 + "Q" * 20 + "n" * 20, [(0, 20), (41, 60.5)]),
        ("n" * 20 + " " * 20 + "n" * 20, [(0, 20), (41, 60.5)]),
        ("n" * 20 + " " * 20, [(0, 20)]),
        (" " * 20 + "n" * 20, [(21, 40.5)]),
        ("", []),
    ],
)
def test_atrial_fibrillation(script, spans):
    assert episodes_of(script) == [("AF", *span) for span in spans]


@pytest.mark.parametrize("rr_s", [0.4, 1.0, 2.0])
def test_evidence_is_counted_in_seconds_at_any_rate(rr_s):
    def found(af_s):
        return episodes_of("N" * 50 + "n" * round(af_s / rr_s) + "N" * 50, rr_s, af_shortest_s=1)

    assert (len(found(4)), len(found(6))) == (0, 1)


@pytest.mark.parametrize(
    ("script", "rr_s", "spans"),
    [
        ("NNVVVVVVNN", 0.5, [(1.5, 4)]),
        ("NNVVVVVNN", 0.5, []),
        ("NNVVVVVVNN", 0.6, []),
        ("NNVVVQVVFVNN", 0.5, [(1.5, 5)]),
        ("NNVVVQFVVVNN", 0.5, []),
        ("NNVVVNVVVNN", 0.5, []),
        ("NNVVV VVVNN", 0.5, []),
        ("NNVVVVVVQNN", 0.5, [(1.5, 4)]),
        ("V" * 60, 0.5, [(0, 30.5)]),
        (" " * 10 + "V" * 10 + " " * 10, 0.5, [(5.5, 10)]),
    ],
)
def test_ventricular_tachycardia(script, rr_s, spans):
    assert episodes_of(script, rr_s) == [("VT", *span) for span in spans]


def test_doubtful_beats_make_no_tachycardia():
    assert episodes_of("V" * 60, 0.5, confidence=0.55) == []


def test_tachycardia_interrupts_atrial_fibrillation():
    assert episodes_of("n" * 40 + "v" * 10 + "n" * 40, 0.5) == [
        ("AF", 0, 20.5),
        ("VT", 20.5, 25),
        ("AF", 25, 45.5),
    ]


def seen(kind, start_s, end_s):
    """A judge's verdicts on one episode, each 4 s late."""
    return [
        Verdict(start_s + 4, kind, start_s, start_s + 4, True),
        Verdict(end_s + 4, kind, start_s, end_s, False),
    ]


@pytest.mark.parametrize(
    ("script", "verdicts", "episodes"),
    [
        (" " * 80, seen("VF", 10, 20), [("VF", 10, 20)]),
        (" " * 80, seen("VF", 10, 99), [("VF", 10, 40.5)]),
        ("N" * 19 + "V" * 21 + " " * 40, seen("VF", 15, 30), [("VT", 10, 15), ("VF", 15, 30)]),
        ("N" * 19 + "V" * 21 + " " * 40, seen("VF", 9.5, 30), [("VF", 9.5, 30)]),
        ("N" * 19 + "V" * 21 + " " * 40, seen("VT", 15, 30), [("VT", 10, 30)]),
        ("n" * 120, seen("VF", 20, 30), [("AF", 0, 20), ("VF", 20, 30), ("AF", 30, 60.5)]),
    ],
)
def test_verdicts_on_the_signal_outrank_the_beats(script, verdicts, episodes):
    assert episodes_of(script, 0.5, verdicts=verdicts) == episodes


def test_arrays_that_do_not_match_are_refused():
    with pytest.raises(InputError, match="one label for each beat"):
        find_episodes([1, 2], [0], ["N", "N"], duration_s=3)


def track(stream, step):
    """The notices, the episodes and the final labels, when time goes on by `step` samples."""
    notices, in_af = [], []
    tracker = EpisodeTracker(stream.fs, lambda *notice: notices.append(notice))
    for start, end in pairwise([*range(0, stream.length, step), stream.length]):
        tracker.hear(each for each in stream.verdicts if start <= round(each.at_s * stream.fs) < end)
        rows = slice(*np.searchsorted(stream.sample, [start, end]))
        columns = stream.sample, groups_of(stream.label), stream.confidence, stream.flag
        in_af += tracker.follow(*(column[rows] for column in columns))[0].tolist()
        tracker.advance(end - 1)
    tracker.advance(stream.length, ended=True)
    return notices, tracker.episodes(), np.where((stream.label == "S") & in_af, "N", stream.label).tolist()


@pytest.mark.parametrize("seed", range(30))
def test_what_holds_for_any_stream(seed):
    stream = random_stream(seed)
    notices, episodes, labels = whole = track(stream, stream.length)
    assert track(stream, 97) == whole
    edges_s = [0, *(edge for episode in episodes for edge in episode[1:]), stream.length / stream.fs]
    assert edges_s == sorted(edges_s)
    early_s = stream.sample[np.equal(labels, "S")] / stream.fs
    for kind, start_s, end_s in episodes:
        shortest_s = rules.AF_SHORTEST_S if kind == "AF" else rules.VENTRICULAR_SHORTEST_S
        assert end_s - start_s > shortest_s - 0.01
        assert kind != "AF" or not np.any((start_s <= early_s) & (early_s <= end_s))
    assert [ongoing for _, ongoing in notices] == [True, False] * (len(notices) // 2)
    assert [each[:2] for each, _ in notices[::2]] == [each[:2] for each, _ in notices[1::2]]
    assert [each for each, _ in notices[1::2] if each.duration_s] == episodes


def test_only_the_latest_episodes_are_kept():
    tracker, labels = EpisodeTracker(100), np.array(list("VVVVVVVVVVVVNN" * 50))
    ones = np.ones(len(labels), np.float32)
    tracker.follow(40 * np.arange(len(labels)), groups_of(labels), ones, 0 * ones)
    everything = tracker.episodes()
    tracker.forget(keep=3)
    assert (len(everything), tracker.episodes()) == (50, everything[-3:])
