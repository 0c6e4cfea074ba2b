"""ANSI/AAMI EC57 beat-by-beat comparison, giving the counts of WFDB's `bxb`."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgeecg.datasets.annotations import END_OF_TIME, Annotations, read_annotations, within
from edgeecg.datasets.catalogue import LEARNING_PERIOD_S
from edgeecg.datasets.reading import record_header
from edgeecg.errors import InputError, InputWarning
from edgeecg.io.wfdb_header import Header
from edgeecg.results.classes import beat_classes
from edgeecg.results.matching import match_beats, match_window
from edgeecg.scoring.metrics import Counts, class_metrics, mean_of_defined

KINDS = ("qrs", "veb", "sveb")
# The five classes, then two pseudo-beats: O for no beat at all, X for none in a stretch marked unreadable.
_AXIS = "NSVFQOX"


@dataclass(frozen=True, eq=False)
class Tally:
    """The EC57 matrix (row: reference, column: test). Add tallies, or `sum` them, for gross figures."""

    matrix: np.ndarray = field(default_factory=lambda: np.zeros((len(_AXIS), len(_AXIS)), dtype=np.int64))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.matrix + other.matrix)

    def __radd__(self, other: int) -> "Tally":
        return self if other == 0 else NotImplemented

    def count(self, rows: str, columns: str) -> int:
        """The beats with any of these reference labels and any of these test labels."""
        return int(
            sum(self.matrix[_AXIS.index(row), _AXIS.index(column)] for row in rows for column in columns)
        )

    @property
    def qrs(self) -> Counts:
        return Counts(self.count("NSVFQ", "NSVFQ"), self.count("NSVFQ", "OX"), self.count("OX", "NSVFQ"))

    @property
    def veb(self) -> Counts:
        """Ventricular ectopic beats. A V label on a fusion or unclassifiable beat is not counted."""
        return Counts(self.count("V", "V"), self.count("V", "NSFQOX"), self.count("NSOX", "V"))

    @property
    def sveb(self) -> Counts:
        """Supraventricular ectopic beats. An S label on an unclassifiable beat is not counted."""
        return Counts(self.count("S", "S"), self.count("S", "NVFQOX"), self.count("NVFOX", "S"))

    def to_dict(self) -> dict[str, Any]:
        """The matrix and each ratio's [numerator, denominator] as `bxb` prints them, then percentages."""
        result: dict[str, Any] = {
            "matrix": {
                row: {
                    column.lower(): self.count(row, column) for column in ("NSVFQ" if row in "OX" else _AXIS)
                }
                for row in _AXIS
            }
        }
        for kind in KINDS:
            counts: Counts = getattr(self, kind)
            result[f"{kind}_sensitivity"] = [counts.true, counts.true + counts.missed]
            result[f"{kind}_positive_predictivity"] = [counts.true, counts.true + counts.false]
        return result | {kind: getattr(self, kind).to_dict() for kind in KINDS}


def average_figures(tallies: Iterable[Tally]) -> dict[str, dict[str, float | None]]:
    """EC57's average statistics: the mean of each ratio over the records where it is defined."""
    records = [tally.to_dict() for tally in tallies]
    return {
        kind: {
            ratio: mean_of_defined(record[kind][ratio] for record in records)
            for ratio in ("sensitivity", "positive_predictivity", "f1")
        }
        for kind in KINDS
    }


def score_record(
    record: Annotations,
    test_sample: ArrayLike,
    test_label: ArrayLike,
    unreadable: Iterable[tuple[float, float]] = (),
    *,
    start_s: float = LEARNING_PERIOD_S,
    grouping: str = "ec57",
) -> Tally:
    """Compare test beats with a record's reference beats, from `start_s` to the end.

    Labels are classes or WFDB beat symbols. `unreadable` holds the (start, end) pairs, in seconds, for
    which the algorithm under test gave up.
    """
    test, test_class = np.asarray(test_sample, dtype=np.int64), beat_classes(test_label, grouping)
    if test.shape != test_class.shape:
        raise InputError(f"Got {test.size} test beats but {test_class.size} labels. Give one label a beat.")
    if not 0 <= start_s < np.inf:
        raise InputError(f"Scoring cannot start at {start_s} s. Give a time of 0 or more.")
    order = np.argsort(test, kind="stable")
    test, test_class = test[order], test_class[order]
    start, window = round(start_s * record.fs), match_window(record.fs)

    scored = record.sample >= start
    reference, reference_class = record.sample[scored], beat_classes(record.symbol[scored], grouping)
    first, opens_with_pair = _first_test_beat(reference, test, start, window)
    test, test_class = test[first:], test_class[first:]
    skip = int(opens_with_pair)
    in_reference, in_test = (
        np.concatenate([np.arange(skip), paired + skip])
        for paired in match_beats(reference[skip:], test[skip:], window)
    )

    missed = np.setdiff1d(np.arange(len(reference)), in_reference)
    extra = np.setdiff1d(np.flatnonzero(~within(test, record.ignored) & (test <= record.length)), in_test)
    gave_up = tuple((round(begin * record.fs), round(end * record.fs)) for begin, end in unreadable)
    no_test_beat = np.where(within(reference[missed], gave_up), "X", "O")
    no_reference_beat = np.where(within(test[extra], record.unreadable), "X", "O")
    rows = np.concatenate([reference_class[in_reference], reference_class[missed], no_reference_beat])
    columns = np.concatenate([test_class[in_test], no_test_beat, test_class[extra]])
    return Tally(class_metrics(rows, columns, _AXIS).confusion)


def read_reference(record: Path, header: Header, extension: str) -> Annotations:
    length = header.samples_at(header.fastest_rate) or END_OF_TIME
    return read_annotations(record.with_name(f"{record.name}.{extension}"), header.fastest_rate, length)


def read_pair(record: Path, test: Path, reference: str = "atr") -> tuple[Annotations, Annotations]:
    """The reference annotations of a record, given without an extension, and those of the file `test`."""
    header = record_header(record)
    truth = read_reference(record, header, reference)
    fs, length = truth.fs, truth.length
    beats = read_annotations(test, fs, length, header=header)
    if beyond := int(np.sum(beats.sample > length + match_window(fs))):
        warnings.warn(
            f"{beyond} beats of {test} lie past the record's end and are not counted. "
            f"Check that it belongs to this record, and counts samples at {header.frame_rate:g} Hz.",
            InputWarning,
            stacklevel=2,
        )
    return truth, beats


def score_annotations(
    truth: Annotations, test: Annotations, *, start_s: float, grouping: str = "ec57"
) -> Tally:
    unreadable = [(first / test.fs, min(last, test.length) / test.fs) for first, last in test.unreadable]
    return score_record(truth, test.sample, test.symbol, unreadable, start_s=start_s, grouping=grouping)


def check_something_scored(tally: Tally, start_s: float) -> None:
    """Refuse a result without reference beats, as records shorter than the learning period give."""
    if not tally.qrs.true + tally.qrs.missed:
        remedy = "For short records, pass --start 0." if start_s else "Check the reference annotations."
        raise InputError(f"There is no reference beat after {start_s:g} s, where scoring starts. {remedy}")


def _first_test_beat(reference: np.ndarray, test: np.ndarray, start: int, window: int) -> tuple[int, bool]:
    """The index of the first test beat that counts, and whether it is paired across the period's start."""
    first = int(np.searchsorted(test, start))

    def distance(index: int) -> float:
        return abs(test[index] - reference[0]) if len(reference) and 0 <= index < len(test) else np.inf

    if distance(first - 1) <= window and distance(first - 1) < distance(first):
        return first - 1, True
    # Its partner may be a reference beat just before the start, so it is not held against the algorithm.
    if start > 0 and distance(first + 1) < distance(first) and test[first] - start <= window:
        return first + 1, False
    return first, False
