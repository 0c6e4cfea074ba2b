"""The rules for runs, rates and patterns, on labels and intervals that each test writes out."""

import re

import numpy as np
import pytest

from edgeecg.rhythms.tracker import findings_of

FS = 1000


def found(*stretches, kinds, **options):
    """Each stretch is its labels, in lower case if doubtful, and their rate or their intervals in seconds."""
    letters = np.array(list("".join(labels for labels, _ in stretches)), "U1")
    intervals_s = np.concatenate(
        [pace if isinstance(pace, list) else np.full(len(labels), 60 / pace) for labels, pace in stretches]
    )
    sample = np.rint(FS * np.cumsum(intervals_s))
    confidence = np.where(np.char.islower(letters), 0.5, 0.9)
    findings = findings_of(
        sample, np.char.upper(letters), confidence, fs=FS, duration_s=sample[-1] / FS + 0.5, **options
    )
    return [
        (each.kind, each.beats, each.rate_bpm and round(each.rate_bpm))
        for each in findings
        if each.kind in kinds
    ]


SINUS = ("N" * 20, 70)


@pytest.mark.parametrize(
    ("stretches", "runs"),
    [
        ([("VVV", 180)], [("VT", 3, 180)]),
        ([("VVV", 102)], [("VT", 3, 102)]),
        ([("VVV", 100)], [("IVR", 3, 100)]),
        ([("V" * 6, 25)], [("IVR", 6, 25)]),
        ([("V" * 190, 160)], [("VT", 190, 160)]),
        ([("VV", 180)], []),
        ([("vvvv", 180)], []),
        ([("vVv", 180)], [("VT", 3, 180)]),
        ([("VnnVV", 240)], [("VT", 5, 240)]),
        ([("VnnnVV", 240)], []),
        ([("V" * 150, 80), ("V" * 10, 180)], [("IVR", 149, 80), ("VT", 11, 180)]),
        ([("V" * 10, 180), ("V" * 500, 90)], [("VT", 10, 180), ("IVR", 500, 90)]),
        ([("VVV", 120), ("V", 55)], [("VT", 3, 120)]),
        ([("V" * 90, [0.59, 0.59, 0.65] * 30)], [("IVR", 90, 98)]),
    ],
)
def test_a_ventricular_run_is_told_by_its_rate(stretches, runs):
    assert found(SINUS, *stretches, SINUS, kinds=("VT", "IVR")) == runs


def test_a_run_does_not_cross_a_gap_that_could_hide_a_beat():
    assert found(("VVVV", 60), kinds=("IVR",), unreadable=[(2.2, 2.8)]) == []


@pytest.mark.parametrize(
    ("stretches", "runs"),
    [
        ([("SSSS", 150)], [("SVT", 4, 150)]),
        ([("SSS", 150)], []),
        ([("ssss", 150)], []),
        ([("S" * 9, 95)], []),
        ([("S" * 20 + "N" * 520, 180)], [("SVT", 540, 180)]),
        ([("S" * 20 + "N" * 20, 180), ("N", 90), ("N" * 20, 180)], [("SVT", 61, 177)]),
        ([("S" * 20, 170), ("N" * 200, 110)], [("SVT", 20, 170)]),
        ([("N" * 30, 170)], [("SVT", 30, 170)]),
        ([("N" * 150 + "S" * 20 + "N" * 30, list(60 / np.linspace(70, 170, 200)))], []),
        ([("N" * 60, list(60 / np.linspace(70, 110, 60))), ("N", 25), ("N" * 60, 110)], []),
    ],
)
def test_svt_starts_suddenly_and_lasts_while_its_rate_does(stretches, runs):
    assert found(SINUS, *stretches, SINUS, kinds=("SVT",)) == runs


@pytest.mark.parametrize(
    ("stretches", "rates"),
    [
        ([("N" * 4, 35)], [("slow rate", 5, 35)]),
        ([("N" * 3, 35)], []),
        ([("N" * 30, 46)], []),
        ([("N", 10)], []),
        ([("N" * 81, [1.5, 1.4, 1.3] * 27)], [("slow rate", 81, 43)]),
        ([("N" * 26, 150)], [("fast rate", 27, 150)]),
        ([("N" * 24, 150)], []),
        ([("N" * 100, 129)], []),
        ([("N" * 50, 150), ("N", 75), ("N" * 50, 150)], [("fast rate", 102, 149)]),
        ([("Q" * 100, 200)], []),
        ([("NV" * 30, [1.2, 0.56] * 30)], []),
    ],
)
def test_slow_and_fast_rates(stretches, rates):
    assert found(SINUS, *stretches, SINUS, kinds=("slow rate", "fast rate")) == rates


def test_the_limits_of_the_rates_can_be_set():
    rates = found(
        ("N" * 10, 55), ("N" * 30, 110), kinds=("slow rate", "fast rate"), slow_bpm=60, fast_bpm=100
    )
    assert rates == [("slow rate", 10, 55), ("fast rate", 31, 110)]


# The same definitions, written as patterns over the labels.
PATTERNS = {
    "couplet": "(?<![Xx])x*(X[Xx])(?![Xx])",
    "run": "(X[Xx]{2,})",
    "bigeminy": "(NX(?:N[Xx](?![Xx])){2,})",
    "trigeminy": "(NNX(?:NN[Xx](?![Xx])){2,})",
}


@pytest.mark.parametrize(("origin", "label"), [("ventricular", "V"), ("supraventricular", "S")])
@pytest.mark.parametrize("name", PATTERNS)
def test_patterns_follow_their_definitions(origin, label, name):
    pieces = ["NV", "NS", "NNV", "NNS", "Nv", "NNs", "V", "S", "v", "s", "N", "F", "Q"]
    random = np.random.default_rng(0)
    labels = "".join(str(random.choice(pieces)) * int(random.integers(1, 4)) for _ in range(1500))
    pattern = PATTERNS[name].replace("X", label).replace("x", label.lower())
    lengths = [len(match[1]) for match in re.finditer(pattern, labels)]
    assert len(lengths) > 20
    assert [beats for _, beats, _ in found((labels, 60), kinds=(f"{origin} {name}",))] == lengths
