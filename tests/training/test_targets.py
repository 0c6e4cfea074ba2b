import numpy as np
import pytest

from edgeecg.base.beats import UNKNOWN, BeatSet, join
from edgeecg.datasets import Annotations
from edgeecg.training.data.flags import flags_left_out, teachable_flags, with_flags
from edgeecg.training.data.targets import targets_of

CLASSES, FLAGS = ("N", "S", "V", "F"), ("AF", "noise")
STEADY = np.arange(50, 4000, 100)
UNSTEADY = np.cumsum(np.random.default_rng(0).integers(50, 130, 40))


def taught(found, sample=(), symbols="", **stretches):
    """The classes that each detection may be of, its AF flag and its noise flag. The rate is 100 Hz."""
    record = Annotations(100, 4000, np.array(sample, int), np.array([*symbols], "U1"), **stretches)
    allowed, flags = targets_of(record, np.array(found, int), CLASSES, FLAGS)
    return ["".join(np.array(CLASSES)[row]) for row in allowed], *flags.T.tolist()


def test_marked_beats_false_detections_and_beats_of_no_class():
    classes, _, noise = taught([100, 205, 300, 350, 400, 500, 600], [100, 200, 300, 400, 500, 600], "NAVFQ/")
    assert classes == ["N", "S", "V", "N", "F", "NSVF", ""]
    assert noise == [0, 0, 0, 1, 0, 1, 0]


@pytest.mark.parametrize("kind", ["ignored", "unreadable"])
def test_where_nobody_marked_beats_a_detection_is_not_false(kind):
    classes, _, noise = taught([100, 200, 300], [100], "N", **{kind: ((150, 250),)})
    assert (classes, noise) == (["N", "", "N"], [0, UNKNOWN, 1])


@pytest.mark.parametrize(
    ("rhythm", "expected"),
    [
        ("SINUS", ("N", 0, UNKNOWN)),
        ("AFIB", ("NVF", 1, UNKNOWN)),
        ("OTHER", ("NSVF", 0, UNKNOWN)),
        ("VT", ("V", 0, 0)),
        ("AFL", ("NVF", UNKNOWN, UNKNOWN)),
        ("VF", ("", 0, UNKNOWN)),
    ],
)
def test_a_rhythm_alone_is_a_weak_label(rhythm, expected):
    columns = taught(STEADY, ignored=((0, 4000),), rhythms=((0, 4000, rhythm),))
    assert set(zip(*columns, strict=True)) == {expected}


def test_a_rhythms_edges_teach_no_class_and_outside_it_nothing_is_known():
    classes, fibrillation, _ = taught(
        [900, 1050, 1500, 1950], ignored=((0, 4000),), rhythms=((1000, 2000, "VT"),)
    )
    assert (classes, fibrillation) == (["", "", "V", ""], [UNKNOWN, 0, 0, 0])


def test_marked_beats_keep_their_class_in_a_rhythm():
    classes, fibrillation, _ = taught([500, 600], [500, 600], "NV", rhythms=((0, 4000, "AFIB"),))
    assert (classes, fibrillation) == (["N", "V"], [1, 1])


@pytest.mark.parametrize(
    ("found", "symbols", "expected"), [(STEADY, "N", 0), (UNSTEADY, "N", UNKNOWN), (UNSTEADY, "NNNA", 0)]
)
def test_without_rhythm_marks_an_unsteady_pulse_may_be_fibrillation(found, symbols, expected):
    assert set(taught(found, found, (40 * symbols)[:40])[1][5:-5]) == {expected}


@pytest.mark.parametrize("count", range(5))
def test_few_detections(count):
    assert taught(STEADY[:count], STEADY, "N" * 40)[0] == ["N"] * count


def beats_with(fibrillating, records):
    """A thousand beats, all of them clean, of which some fibrillate."""
    rows = np.arange(1000)
    hints = np.column_stack([0 * rows, rows < fibrillating, 0 * rows]).astype(np.int8)
    return BeatSet({}, 0 * rows, (rows % records).astype(str), rows, hints)


@pytest.mark.parametrize(
    ("fibrillating", "records", "expected"), [(100, 3, ("AF",)), (99, 3, ()), (500, 2, ()), (950, 3, ())]
)
def test_a_flag_needs_enough_beats_and_records_on_both_sides(fibrillating, records, expected):
    assert teachable_flags(beats_with(fibrillating, records), FLAGS) == expected


def test_targets_hold_the_allowed_classes_and_the_flags_that_are_kept():
    plain = BeatSet({}, np.array([2]), np.array(["a"]), np.array([0]))
    weak = BeatSet({}, np.array([0]), np.array(["b"]), np.array([0]), np.int8([[0b1101, 1, 0]]))
    both = join([plain, weak])
    assert both.targets(4).tolist() == [[0, 0, 1, 0, UNKNOWN, UNKNOWN], [1, 0, 1, 1, 1, 0]]
    assert with_flags(both, FLAGS, ["noise"]).targets(4)[1].tolist() == [1, 0, 1, 1, 0]
    assert with_flags(both, FLAGS, []).targets(4)[1].tolist() == [1, 0, 1, 1]


def test_what_a_missing_flag_means_is_said():
    assert (
        flags_left_out(FLAGS, ["noise"])
        == "No AF flag: too few beats teach it, so the model looks for no episodes"
    )
    assert flags_left_out(FLAGS, FLAGS) == ""
