"""Labelled beats, ready for a network."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from edgeecg.frontends.base import Inputs

#: The `sample` of a beat that an oversampler made up.
SYNTHETIC = -1
#: The target of a flag that teaches nothing.
UNKNOWN = -1


@dataclass(frozen=True, eq=False)
class BeatSet:
    """One row a beat, in every array."""

    inputs: Inputs
    label: np.ndarray  # index into the recipe's classes
    record: np.ndarray  # such as "mitdb/101"
    sample: np.ndarray  # where R lies in the record; two leads of one beat share it
    #: For a recipe with flags. The first column has a bit set for each class that the beat may be of besides
    #: `label`, since a weak label allows several. Then comes each flag: 1, 0 or UNKNOWN.
    hints: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.label)

    def take(self, rows: np.ndarray) -> BeatSet:
        """The beats at these indices, or where this mask is true."""
        inputs = {name: values[rows] for name, values in self.inputs.items()}
        hints = None if self.hints is None else self.hints[rows]
        return BeatSet(inputs, self.label[rows], self.record[rows], self.sample[rows], hints)

    def hints_for(self, flags: int) -> np.ndarray:
        """`hints`, or if there are none, ones that say nothing."""
        if self.hints is not None:
            return self.hints
        return np.tile(np.array([0, *[UNKNOWN] * flags], np.int8), (len(self), 1))

    def targets(self, classes: int) -> np.ndarray:
        """A column for each class, with 1 where it is allowed, and then the flags."""
        hints = self.hints_for(0)
        allowed = (hints[:, :1] | 1 << self.label[:, None]) >> np.arange(classes) & 1
        return np.hstack([allowed, hints[:, 1:]], dtype=np.float32)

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

    def records(self, where: np.ndarray | bool = True) -> list[str]:
        """The records that these beats come from, or those where a mask is true."""
        return sorted(set(_without_repeats(self.record[(self.sample != SYNTHETIC) & where])))


def _without_repeats(names: np.ndarray) -> list[str]:
    # A record's beats lie together, and sorting millions of names is slow.
    return [*names[:1].tolist(), *names[1:][names[1:] != names[:-1]].tolist()]


def join(parts: Sequence[BeatSet]) -> BeatSet:
    """The beats of all the parts, in order."""
    flags = [part.hints.shape[1] - 1 for part in parts if part.hints is not None]
    return BeatSet(
        {name: np.concatenate([part.inputs[name] for part in parts]) for name in parts[0].inputs},
        np.concatenate([part.label for part in parts]),
        np.concatenate([part.record for part in parts]),
        np.concatenate([part.sample for part in parts]),
        np.concatenate([part.hints_for(flags[0]) for part in parts]) if flags else None,
    )


def join_and_empty(parts: list[BeatSet]) -> BeatSet:
    """`join`, letting go of each part once it is copied, so that millions of beats are never held twice."""
    whole = join([replace(part, inputs={}) for part in parts])
    for name in parts[0].inputs:
        whole.inputs[name] = np.empty((len(whole), *parts[0].inputs[name].shape[1:]), np.float32)
    end = len(whole)
    while parts:
        part = parts.pop()
        for name, values in part.inputs.items():
            whole.inputs[name][end - len(part) : end] = values
        end -= len(part)
    return whole


def as_vectors(inputs: Inputs) -> np.ndarray:
    """All of each beat's inputs in one row."""
    return np.hstack([values.reshape(len(values), math.prod(values.shape[1:])) for values in inputs.values()])
