import json
import subprocess
import sys

import numpy as np
import pytest

from edgeecg.results.events import Event, find_events
from edgeecg.results.summary import summarise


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
    assert str(summary).splitlines()[:2] == [
        "20 beats in 40.0 s, 52.5% readable",
        "Heart rate 80 bpm, from 60 to 120",
    ]


def test_an_unjudged_beat_does_not_raise_the_heart_rate(beats_of):
    summary = summarise(beats_of("N" * 10 + "QNN", [*range(10), 9.3, 10, 11]))
    assert (summary.mean_heart_rate_bpm, summary.max_heart_rate_bpm, summary.counts["Q"]) == (60, 60, 1)


@pytest.mark.parametrize(("labels", "mean_bpm"), [("", None), ("N", None), ("NNN", 60)])
def test_too_few_beats_give_no_rate(beats_of, labels, mean_bpm):
    summary = summarise(beats_of(labels))
    assert (summary.mean_heart_rate_bpm, summary.min_heart_rate_bpm) == (mean_bpm, None)
    assert str(summary).endswith("Events: none")


def test_the_summary_loads_no_drawing_library():
    script = (
        "import sys, edgeecg.results.summary; print({'matplotlib', 'jinja2', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
