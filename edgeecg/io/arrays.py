"""An array of numbers that may still be in its file, with a lead in each row or column."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgeecg.io.recording import BLOCK_SAMPLES, File


@dataclass(frozen=True, eq=False)
class Array:
    shape: tuple[int, ...]
    read: Callable[[Any], np.ndarray]  # the part that a NumPy index selects
    label: str = ""  # what the file calls its signal, beside its name

    @classmethod
    def of(cls, values: np.ndarray) -> "Array":
        return cls(values.shape, values.__getitem__)

    @property
    def sides(self) -> list[int]:
        """The shape without its axes of one."""
        return [side for side in self.shape if side != 1] or [1]

    @property
    def length(self) -> int:
        return max(self.sides)

    @property
    def leads(self) -> int:
        return math.prod(self.sides) // max(1, self.length)

    def part(self, lead: int, start: int, stop: int) -> np.ndarray:
        """Those samples of one lead, counted from 0."""
        index: list[int | slice] = [lead if side > 1 else 0 for side in self.shape]
        if index:
            index[self.shape.index(self.length)] = slice(start, min(stop, self.length))
        with np.errstate(invalid="ignore", over="ignore"):
            return np.array(self.read(tuple(index)), np.float64, ndmin=1)

    def blocks(self, lead: int, start: int = 0, stop: int | None = None) -> Iterator[np.ndarray]:
        stop, step = stop or self.length, max(1, 8 * BLOCK_SAMPLES // max(8, self.leads))
        return (self.part(lead, at, min(stop, at + step)) for at in range(start, stop, step))


def interleaved(
    path: File, dtype: str, lead: int = 0, leads: int = 1, offset: int = 0
) -> Iterator[np.ndarray]:
    """One lead of a file in which the `leads` take turns from byte `offset` on, to its last whole frame."""
    frame = leads * np.dtype(dtype).itemsize
    with path.open("rb") as file:
        file.seek(offset)
        while count := len(content := file.read(frame * (BLOCK_SAMPLES // leads))) // frame * leads:
            yield np.frombuffer(content, dtype, count)[lead::leads].astype(np.float64)
