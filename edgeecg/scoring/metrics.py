"""The figures that papers report: a confusion matrix, and Se, +P, specificity and F1 for each class."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgeecg.errors import InputError


def percent(part: float, whole: float) -> float | None:
    """`part` of `whole` in percent, or None where there is nothing to count."""
    return 100 * part / whole if whole else None


def mean_of_defined(values: Iterable[float | None]) -> float | None:
    """The mean of the values that are not None."""
    defined = [value for value in values if value is not None]
    return sum(defined) / len(defined) if defined else None


@dataclass(frozen=True)
class Counts:
    """How one kind of beat was found. The ratios are in percent, and None where undefined."""

    true: int
    missed: int
    false: int

    @property
    def sensitivity(self) -> float | None:
        return percent(self.true, self.true + self.missed)

    @property
    def positive_predictivity(self) -> float | None:
        return percent(self.true, self.true + self.false)

    @property
    def f1(self) -> float | None:
        return percent(2 * self.true, 2 * self.true + self.missed + self.false)

    def to_dict(self) -> dict[str, Any]:
        return {
            **vars(self),
            "sensitivity": self.sensitivity,
            "positive_predictivity": self.positive_predictivity,
            "f1": self.f1,
        }


@dataclass(frozen=True)
class Matches:
    """How stretches were found, in numbers or in seconds. They need not pair off, so each side counts."""

    found: float = 0
    reference: float = 0
    true: float = 0
    reported: float = 0

    def __add__(self, other: "Matches") -> "Matches":
        return Matches(*(ours + theirs for ours, theirs in zip(astuple(self), astuple(other), strict=True)))

    @property
    def sensitivity(self) -> float | None:
        return percent(self.found, self.reference)

    @property
    def positive_predictivity(self) -> float | None:
        return percent(self.true, self.reported)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "sensitivity": self.sensitivity,
            "positive_predictivity": self.positive_predictivity,
        }


@dataclass(frozen=True, eq=False)
class ClassMetrics:
    """A confusion matrix (row: true, column: predicted). `metrics["V"].f1` is one class's figure."""

    classes: tuple[str, ...]
    confusion: np.ndarray

    def __getitem__(self, name: str) -> Counts:
        index = self.classes.index(name)
        true = int(self.confusion[index, index])
        return Counts(
            true, int(self.confusion[index].sum()) - true, int(self.confusion[:, index].sum()) - true
        )

    def support(self, name: str) -> int:
        """How many beats truly are of this class."""
        return self[name].true + self[name].missed

    def specificity(self, name: str) -> float | None:
        others = int(self.confusion.sum()) - self.support(name)
        return percent(others - self[name].false, others)

    @property
    def accuracy(self) -> float | None:
        return percent(int(self.confusion.trace()), int(self.confusion.sum()))

    @property
    def macro_f1(self) -> float | None:
        """The mean F1 of the classes that truly occur."""
        return mean_of_defined(self[name].f1 for name in self.classes if self.support(name))

    def to_dict(self) -> dict[str, Any]:
        return {
            "classes": list(self.classes),
            "confusion": self.confusion.tolist(),
            "accuracy": self.accuracy,
            "macro_f1": self.macro_f1,
            "per_class": {
                name: {
                    "beats": self.support(name),
                    **self[name].to_dict(),
                    "specificity": self.specificity(name),
                }
                for name in self.classes
            },
        }


def class_metrics(true: ArrayLike, predicted: ArrayLike, classes: Sequence[str]) -> ClassMetrics:
    """Compare two sequences of labels, each given as class names or as indices into `classes`."""
    rows, columns = _class_indices(true, classes), _class_indices(predicted, classes)
    if len(rows) != len(columns):
        raise InputError(
            f"Got {len(rows)} true labels but {len(columns)} predicted. Give one of each a beat."
        )
    confusion = np.zeros((len(classes), len(classes)), dtype=np.int64)
    np.add.at(confusion, (rows, columns), 1)
    return ClassMetrics(tuple(classes), confusion)


def _class_indices(labels: ArrayLike, classes: Sequence[str]) -> np.ndarray:
    distinct, position = np.unique(np.asarray(labels), return_inverse=True)
    known: list[Any] = list(range(len(classes)) if distinct.dtype.kind in "iu" else classes)
    if unknown := [label for label in distinct.tolist() if label not in known]:
        raise InputError(f"The labels {unknown} are not among the classes {list(classes)}.")
    return np.array([known.index(label) for label in distinct.tolist()], dtype=np.int64)[position]


def pooled(scores: list[ClassMetrics]) -> ClassMetrics:
    """The folds' beats together. Steadier than a mean, as a fold of a few patients may lack a class."""
    return ClassMetrics(scores[0].classes, np.sum([each.confusion for each in scores], axis=0))
