from itertools import pairwise

import numpy as np
import pytest
from scripted_model import random_stream

from edgeecg import InputError
from edgeecg.detector.verdicts import Verdict
from edgeecg.results.episodes import episodes_of as episodes_among
from edgeecg.rhythms import rules
from edgeecg.rhythms.claims import SUPRAVENTRICULAR
from edgeecg.rhythms.engine import LABELLED
from edgeecg.rhythms.tracker import FindingTracker, findings_of, groups_of

# The cases below are worked out for these, so that tuning the defaults does not move them.
RULES = {"first_beats": 5, "af_shortest_s": 8, "longest_blind_s": 15}


@pytest.fixture(autouse=True)
def _plain_limits(monkeypatch):
    for name in ("flag", "AF"):
        monkeypatch.setitem(rules.LIMITS, name, rules.Limits(0.5, 5, 5, 2, 2))


def episodes_of(script, rr_s=1.0, *, tail_s=0.5, confidence=1.0, verdicts=(), **changes):
    """A beat every `rr_s` from then on: lower case has an AF flag of 1, and a space is no beat."""
    letters = np.array(list(script), "U1")
    times_s, beat = rr_s * np.arange(1, len(script) + 1), letters != " "
    findings = findings_of(
        np.rint(1000 * times_s[beat]),
        np.char.upper(letters[beat]),
        confidence,
        fs=1000,
        af_flags=np.char.islower(letters[beat]),
        duration_s=rr_s * len(script) + tail_s,
        verdicts=verdicts,
        **RULES | changes,
    )
    return episodes_among(findings)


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
        ("NNVVVNN", 0.5, [(1.5, 2.5)]),
        ("NNVVNN", 0.5, []),
        ("NNVVVVVVNN", 0.6, []),
        ("NNVVVQVVFVNN", 0.5, [(1.5, 5)]),
        ("NNVVVQFVVVNN", 0.5, [(1.5, 2.5), (4, 5)]),
        ("NNVVVNVVVNN", 0.5, [(1.5, 2.5), (3.5, 4.5)]),
        ("NN" + "V" * 8 + "NVVVNN", 0.5, [(1.5, 7)]),
        ("NNVVV VVVNN", 0.4, [(1.2, 3.6)]),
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


def test_fibrillation_between_short_runs_stays_fibrillation():
    episodes = episodes_of("n" * 40 + ("vvv" + "n" * 7) * 3, 0.5)
    assert [episode.kind for episode in episodes] == ["AF", "VT"] * 3 + ["AF"]
    assert sum(episode.duration_s for episode in episodes) == pytest.approx(35.5)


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
        findings_of([1, 2, 3], ["N", "N"], fs=1, duration_s=3)


def labelled(sample, label, confidence=1, flag=0):
    beats = np.zeros(len(sample), LABELLED)
    beats["sample"], beats["group"], beats["af_flag"] = sample, groups_of(label), flag
    beats["confidence"] = beats["as_normal"] = confidence
    return beats


def track(stream, step):
    """The notices, the findings and the final groups, when time goes on by `step` samples."""
    notices, beats = [], labelled(stream.sample, stream.label, stream.confidence, stream.flag)
    tracker = FindingTracker(stream.fs, lambda *notice: notices.append(notice))
    for start, end in pairwise([*range(0, stream.length, step), stream.length]):
        tracker.hear(each for each in stream.verdicts if start <= round(each.at_s * stream.fs) < end)
        tracker.follow(beats[slice(*np.searchsorted(stream.sample, [start, end]))])
        tracker.advance(end - 1)
    tracker.advance(stream.length, ended=True)
    return notices, tracker.findings(), beats["group"].tolist()


@pytest.mark.parametrize("seed", range(30))
def test_what_holds_for_any_stream(seed):
    stream = random_stream(seed)
    notices, findings, groups = track(stream, stream.length)
    assert track(stream, 97)[1:] == (findings, groups)
    edges_s = [
        0,
        *(edge for each in episodes_among(findings) for edge in each[1:]),
        stream.length / stream.fs,
    ]
    assert edges_s == sorted(edges_s)
    times_s, early = stream.sample / stream.fs, np.equal(groups, SUPRAVENTRICULAR)
    for kind, start_s, end_s, beats, _ in findings:
        inside = (start_s <= times_s) & (times_s <= end_s)
        assert end_s - start_s > (rules.SHORTEST_EPISODE_S - 0.01 if kind in ("AF", "VT", "VF") else 0)
        assert kind != "AF" or not np.any(early & inside)
        assert beats in (None, np.count_nonzero(inside))
        own = [notice for notice in notices if notice[0].kind == kind]
        assert [ongoing for _, ongoing in own] == [True, False] * (len(own) // 2)
        assert [each.start_s for each, _ in own[::2]] == [each.start_s for each, _ in own[1::2]]
    assert sorted(each[:3] for each, ongoing in notices if each.duration_s and not ongoing) == sorted(
        each[:3] for each in findings
    )


def test_only_the_latest_findings_of_each_kind_are_kept():
    labels = list("VVVVVVNN" + "NNVVNN" * 50)
    tracker = FindingTracker(100, keep=3)
    tracker.follow(labelled(50 * np.arange(len(labels)), labels))
    tracker.advance(50 * len(labels), ended=True)
    assert [each.kind for each in tracker.findings()] == [
        "VT",
        "ventricular run",
        *["ventricular couplet"] * 3,
    ]
