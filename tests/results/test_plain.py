from dataclasses import replace

import numpy as np
import pytest
from made_up_beats import with_findings

from edgeecg.results.plain import as_lines, in_plain_words


def told(beats, start=None):
    return in_plain_words(
        beats.summary().to_dict() | {"hrv": beats.hrv().to_dict(), "start": start}, "Often."
    )


def test_each_topic_is_told_with_its_figures(beats_of):
    beats = beats_of("N" * 20 + "VVNSNQNFNN", [*range(1, 30), 32], unreadable=[(35, 40)], duration_s=40)
    words = told(beats)
    assert words["Signal"] == (
        "87.5% of the 40.0 s could be read. A pause cannot be ruled out in the unreadable 5.0 s at 0:35. "
        "30 heartbeats were found, of which 1 could not be judged (Q)."
    )
    assert words["Heart rate"].startswith(
        "56 beats a minute on average. At the slowest, no beat was found for 3"
    )
    assert words["Early beats"] == (
        "4 beats (13.3%) were marked as early or out of turn: 1 from the heart's upper chambers (S), "
        "2 from the heart's lower chambers (V) and 1 partly from the lower chambers (F)."
    )
    assert words["Patterns"] == "V beats also came two in a row once (at 0:21)."
    assert words["Main finding"].startswith("A pause of 3.0 s at 0:29, in which no heartbeat was found. A")
    assert "by 0 thousandths of a second (RMSSD). 47.5% of" in words["Variability"]
    assert max(map(len, as_lines(words, "  "))) <= 80


def run_of(beats_of, *runs, classes="NSVF"):
    """Twenty beats a second apart on either side of each run, which is its labels and its interval."""
    labels, rr_s = "N" * 20, [1.0] * 20
    for run, interval_s in runs:
        labels, rr_s = labels + run + "N" * 20, rr_s + [interval_s] * len(run) + [1.0] * 20
    return beats_of(labels, np.cumsum(rr_s), classes=classes)


@pytest.mark.parametrize(
    ("judged_s", "words", "names_af"),
    [(None, "It can miss them", False), (3, "could not be judged", False), (29, "It can miss them", True)],
)
def test_no_finding_is_never_an_all_clear(beats_of, judged_s, words, names_af):
    said = told(replace(beats_of("N" * 29), judged_s=judged_s))
    assert words in said["Findings"]
    assert ("atrial fibrillation" in said["Findings"]) == names_af
    assert ("atrial fibrillation" in said["Not looked for"]) == (judged_s is None)
    assert said["Not looked for"].startswith("First-degree heart block, a long QT interval")
    assert "heart block (AVB)" in said["Not looked for"]


def test_the_gravest_rhythm_comes_first_and_each_is_only_possible(beats_of):
    words = told(with_findings(beats_of("N" * 39), ("AF", 0, 30, 30, 60), ("VF", 30, 40)))
    assert list(words)[:2] == ["Main finding", "AF"]
    assert words["Main finding"].startswith(
        "Possible ventricular fibrillation (VF) at 0:30: 10.0 s, until the recording ends."
    )
    assert words["AF"].startswith("Possible atrial fibrillation (AF) at 0:00: 30 beats in 30.0 s, at 60 a")
    assert "miss the rate in VF" in words["Heart rate"]
    assert words["Early beats"].endswith("not counted during AF.")
    assert words["Variability"].startswith("Not measured")


def test_the_longest_and_the_fastest_run_are_told_once_by_the_clock(beats_of):
    words = told(run_of(beats_of, ("V" * 5, 0.3), ("V" * 101, 0.4)), start="2025-03-14T03:04:00")
    assert words["Main finding"] == (
        "Possible sustained ventricular tachycardia (VT) at 03:04:41: 101 beats in 40.0 s, at 150 a minute. "
        "That is a fast rhythm from the heart's lower chambers. It is the longest of 2, which last 41.2 s in "
        "all. The fastest was at 03:04:20: 5 beats in 1.2 s, at 200 a minute."
    )
    assert not {"Fast rate", "Patterns"} & set(words)
    assert "fast rate" not in words["Not marked"]
    assert "sustained" not in told(run_of(beats_of, ("V" * 70, 0.4)))["Main finding"]


def test_a_rate_is_a_plain_fact_with_its_limit_and_rules_out_no_tachycardia(beats_of):
    words = told(beats_of("N" * 90, np.arange(1, 91) / 3, fs=300))
    assert words["Main finding"].startswith(
        "Fast rate at 0:00: 90 beats in 29.7 s, at 180 a minute. That is over 130"
    )
    assert "tachycardia" not in words["Not marked"]
    assert "flutter" not in words["Not marked"]


def test_a_slow_rate_rules_out_no_block_and_is_not_told_apart_from_one(beats_of):
    beats = beats_of("N" * 40, np.arange(1, 41) * 1.7, fs=300)
    assert "heart condition" in told(beats)["Main finding"]
    assert "block" not in told(beats)["Not marked"]
    assert "Slow rate" not in told(with_findings(beats, ("AVB", 0, 68), ("slow rate", 1.7, 68)))


def test_a_stretch_without_beats_is_told_and_gives_no_comfort(beats_of):
    beats = beats_of("N" * 200, np.r_[1:185, 196:212], unreadable=[(184, 196)])
    words = told(with_findings(beats, ("no beat", 184, 196)))
    assert words["Main finding"].startswith("No beat was found for 12.0 s at 3:04. That is a pause or a poor")
    assert "at the slowest" not in words["Heart rate"]
    assert not [kind for kind in ("pause", "slow rate") if kind in words["Not marked"]]


def test_a_model_is_not_said_to_have_missed_what_it_cannot_see(beats_of):
    words = told(run_of(beats_of, classes="NV"))
    assert "supraventricular tachycardia (SVT)" in words["Not looked for"]
    assert "supraventricular" not in words["Findings"]


def test_a_signal_that_is_no_ecg_gets_no_verdict(beats_of):
    beats = replace(beats_of("N" * 30), is_ecg=False, judged_s=30)
    [words] = told(beats).values()
    assert words.startswith("This does not look like an ECG.")
    assert (beats.summary().mean_heart_rate_bpm, beats.hrv().rmssd_ms) == (None, None)
    assert "no ECG" in repr(beats)


@pytest.mark.parametrize(
    ("labels", "classes", "words"),
    [
        ("NNN", "NSVF", "None was marked."),
        ("QQQ", "NSVF", "Could not be counted, as no beat could be judged."),
        ("NNx", "Nx", "Not looked for by this model. In this model's own classes: 1 x."),
        ("NNNA", "NA", "(S). In this model's own classes: 1 A (atrial premature)."),
    ],
)
def test_early_beats_are_none_only_if_they_could_have_been_marked(beats_of, labels, classes, words):
    assert told(beats_of(labels, classes=classes))["Early beats"].endswith(words)


def test_without_beats_nothing_is_said_of_them(beats_of):
    words = told(beats_of("", unreadable=[(0, 20)], duration_s=20))
    assert list(words) == ["Findings", "Signal", "Not looked for"]
    assert words["Signal"] == "None of the 20.0 s could be read. No heartbeat was found."
