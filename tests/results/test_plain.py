from dataclasses import replace

import pytest

from edgeecg import Episode
from edgeecg.results.plain import as_lines, in_plain_words


def told(beats):
    return in_plain_words(beats.summary().to_dict() | {"hrv": beats.hrv().to_dict()}, "Often.")


def test_each_topic_is_told_with_its_figures(beats_of):
    beats = beats_of("N" * 20 + "VVNSNQNFNN", [*range(1, 30), 32], unreadable=[(35, 40)], duration_s=40)
    words = told(beats)
    assert words["Signal"] == (
        "87.5% of the 40.0 s could be read. 30 heartbeats were found, of which 1 could not be judged (Q)."
    )
    assert words["Heart rate"] == "56 beats a minute on average, from 56 at the slowest to 60 at the fastest."
    assert words["Early beats"] == (
        "4 beats (13.3%) were marked as early: 1 from the heart's upper chambers (S), "
        "2 from the heart's lower chambers (V) and 1 partly from the lower chambers (F)."
    )
    assert words["Patterns"] == "V beats came two in a row once."
    assert words["Pauses"].startswith("1 gap of 2 s or more")
    assert "by 0 thousandths of a second (RMSSD). 47.5% of" in words["Variability"]
    assert max(map(len, as_lines(words, "  "))) <= 80


@pytest.mark.parametrize(
    ("judged_s", "words"), [(None, "Not looked for"), (3, "Could not be judged"), (29, "It can miss both")]
)
def test_no_episode_is_never_an_all_clear(beats_of, judged_s, words):
    assert words in told(replace(beats_of("N" * 29), judged_s=judged_s))["Rhythm"]


def test_the_gravest_rhythm_comes_first_and_each_is_only_possible(beats_of):
    words = told(replace(beats_of("N" * 39), episodes=[Episode("AF", 0, 30), Episode("VF", 30, 40)]))
    assert words["Rhythm"].startswith("The model marked 10.0 s as possible ventricular fibrillation (VF), ")
    assert "It also marked 30.0 s as possible atrial fibrillation (AF), " in words["Rhythm"]
    assert words["Early beats"].endswith("not counted during AF.")
    assert words["Variability"].startswith("Not measured")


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
    assert list(words) == ["Signal", "Rhythm", "Not looked for"]
    assert words["Signal"] == "None of the 20.0 s could be read. No heartbeat was found."
