import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from made_up_beats import with_findings

from edgeecg.results.events import Event
from edgeecg.results.summary import summarise


def find_events(beats):
    return list(beats.summary().events)


@pytest.mark.parametrize(
    ("labels", "events"),
    [
        ("NNVNNNSNN", []),
        ("NVVN", [("ventricular couplet", 2)]),
        ("SSNVVVV", [("supraventricular couplet", 2), ("ventricular run", 4)]),
        ("NVFVNVSN", []),
        ("NVQVN", []),
        ("NVNVNNN", []),
        ("NVNVNVNVN", [("ventricular bigeminy", 8)]),
        ("NVNVNVVN", [("ventricular couplet", 2)]),
        ("NNSNNSNNSN", [("supraventricular trigeminy", 9)]),
        ("NNVNNVNNNV", []),
        ("NVNSNV", []),
        ("LALALA", [("supraventricular bigeminy", 6)]),
        ("", []),
    ],
)
def test_patterns(beats_of, labels, events):
    assert [(event.kind, event.beats) for event in find_events(beats_of(labels))] == events


@pytest.mark.parametrize(
    ("labels", "events"),
    [
        ("NvVN", []),
        ("NVvN", [("ventricular couplet", 2, 2)]),
        ("NsSSN", [("supraventricular couplet", 3, 2)]),
        ("NvvvvN", []),
        ("NvVvvN", [("ventricular run", 3, 3)]),
        ("NvNVNVN", []),
        ("NvNVNvNVN", [("ventricular bigeminy", 3, 6)]),
        ("NNsNNSNNSN", []),
    ],
)
def test_a_doubtful_beat_starts_no_event(beats_of, labels, events):
    beats = beats_of(labels.upper(), confidence=np.where(np.char.islower(list(labels)), 0.4, 0.9))
    assert [(event.kind, event.start_s, event.beats) for event in find_events(beats)] == events


def test_a_pause_that_ends_the_recording_lowers_the_slowest_rate(beats_of):
    beats = with_findings(beats_of("N" * 20, duration_s=33), ("pause", 20, 33))
    assert beats.summary().min_heart_rate_bpm == 60 * 8 / (7 + 13)


@pytest.mark.parametrize(("gap_s", "denied"), [(1.9, True), (2, False)])
def test_no_pause_is_denied_while_unreadable_time_could_hold_one(beats_of, gap_s, denied):
    summary = beats_of("N" * 30, unreadable=[(30.5, 30.5 + gap_s)], duration_s=33).summary()
    assert ("pause" in summary.not_found, "VT" in summary.not_found) == (denied, True)
    assert "AF" not in summary.not_found


@pytest.mark.parametrize(
    ("judged_s", "duration_s", "status", "words", "burden"),
    [
        (None, 30, "not_looked_for", "Not looked for: AVB, AF", None),
        (7, 7.5, "not_judged", "could not be judged", None),
        (14, 30, "not_judged", "could not be judged", None),
        (16, 30, "judged", "none marked", 0),
    ],
)
def test_an_empty_list_of_episodes_is_explained(beats_of, judged_s, duration_s, status, words, burden):
    beats = replace(beats_of("NNN", duration_s=duration_s), judged_s=judged_s)
    summary = beats.summary()
    assert (beats.rhythm_status, summary.af_burden) == (status, burden)
    assert json.loads(json.dumps(summary.to_dict()))["rhythm_status"] == status
    assert words in repr(beats)
    assert ("Q" in summary.counts) == (judged_s is not None)


def test_af_burden_is_a_share_of_the_readable_time(beats_of):
    beats = beats_of("N", unreadable=[(10, 20), (70, 80)], duration_s=100)
    beats = with_findings(beats, ("AF", 0, 30), ("VT", 30, 34), ("AF", 34, 44))
    assert beats.summary().af_burden == 30 / 80
    assert "AF takes up 37.5% of the time that could be read" in " ".join(str(beats.summary()).split())


def test_a_pause_is_two_seconds_or_more(beats_of):
    assert find_events(beats_of("NNNN", [0.3, 2.3, 4.29, 5])) == [Event("pause", 0.3, 2.3, 2)]


@pytest.mark.parametrize("gap", [(2.4, 2.5), (1.9, 2.1), (2.9, 3.2)])
def test_no_pattern_is_counted_across_a_gap(beats_of, gap):
    assert find_events(beats_of("NVVN", unreadable=[gap])) == []


def test_a_gap_splits_a_run_and_is_no_pause(beats_of):
    events = find_events(beats_of("VVVVV", [1, 2, 7, 8, 9], unreadable=[(2.4, 6.8)]))
    assert events == [Event("ventricular couplet", 1, 2, 2), Event("ventricular run", 7, 9, 3)]


def test_the_figures(beats_of):
    times_s = np.r_[np.arange(10), 30 + 0.5 * np.arange(10)]
    summary = summarise(beats_of("N" * 15 + "VNVNS", times_s, unreadable=[(10, 29)], duration_s=40))
    assert (summary.readable_s, summary.counts) == (21, {"N": 17, "S": 1, "V": 2, "F": 0})
    assert (summary.min_heart_rate_bpm, summary.mean_heart_rate_bpm, summary.max_heart_rate_bpm) == (
        60,
        80,
        120,
    )
    assert json.loads(json.dumps(summary.to_dict()))["burden"]["V"] == 0.1
    assert "52.5% of the 40.0 s could be read." in str(summary)


def test_an_unjudged_beat_does_not_raise_the_heart_rate(beats_of):
    summary = summarise(beats_of("N" * 10 + "QNN", [*range(10), 9.3, 10, 11]))
    assert (summary.mean_heart_rate_bpm, summary.max_heart_rate_bpm, summary.counts["Q"]) == (60, 60, 1)


@pytest.mark.parametrize(("labels", "mean_bpm"), [("", None), ("N", None), ("NNN", 60)])
def test_too_few_beats_give_no_rate(beats_of, labels, mean_bpm):
    summary = summarise(beats_of(labels))
    assert (summary.mean_heart_rate_bpm, summary.min_heart_rate_bpm) == (mean_bpm, None)
    assert str(summary).endswith("\nThis is no diagnosis and no alarm.")


def test_the_summary_loads_no_drawing_library():
    script = (
        "import sys, edgeecg.results.summary; print({'matplotlib', 'jinja2', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
