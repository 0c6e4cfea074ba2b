"""Labelled beats, ready for a network."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edgeecg.frontends.base import Inputs

#: The `sample` of a beat that an oversampler made up.
SYNTHETIC = -1


@dataclass(frozen=True, eq=False)
class BeatSet:
    """One row a beat, in every array."""

    inputs: Inputs
    label: np.ndarray  # index into the recipe's classes
    record: np.ndarray  # such as "mitdb/101"
    sample: np.ndarray  # where R lies in the record; two leads of one beat share it

    def __len__(self) -> int:
        return len(self.label)

    def take(self, rows: np.ndarray) -> BeatSet:
        """The beats at these indices, or where this mask is true."""
        inputs = {name: values[rows] for name, values in self.inputs.items()}
        return BeatSet(inputs, self.label[rows], self.record[rows], self.sample[rows])

    def rows_by_class(self) -> list[np.ndarray]:
        """The indices of the beats of each class that occurs."""
        return [np.flatnonzero(self.label == label) for label in np.unique(self.label)]

    def subset(self, count: int | None, seed: int, *, floor: int = 16) -> BeatSet:
        """At most `count` beats at random. Classes keep their shares, except that rare ones get `floor`."""
        if count is None or count >= len(self):
            return self
        rng = np.random.default_rng(seed)
        priority = np.empty(len(self))
        for rows in self.rows_by_class():
            rank = rng.permutation(len(rows))
            priority[rows] = np.where(rank < floor, rank - floor, rank / len(rows))
        return self.take(np.sort(np.argsort(priority, kind="stable")[:count]))

    def counts(self, classes: Sequence[str]) -> dict[str, int]:
        """How many beats each class has."""
        return dict(zip(classes, np.bincount(self.label, minlength=len(classes)).tolist(), strict=True))

    def records(self) -> list[str]:
        """The records that these beats come from."""
        return np.unique(self.record[self.sample != SYNTHETIC]).tolist()


def join(parts: Sequence[BeatSet]) -> BeatSet:
    """The beats of all the parts, in order."""
    return BeatSet(
        {name: np.concatenate([part.inputs[name] for part in parts]) for name in parts[0].inputs},
        np.concatenate([part.label for part in parts]),
        np.concatenate([part.record for part in parts]),
        np.concatenate([part.sample for part in parts]),
    )


def as_vectors(inputs: Inputs) -> np.ndarray:
    """All of each beat's inputs in one row."""
    return np.hstack([values.reshape(len(values), math.prod(values.shape[1:])) for values in inputs.values()])
