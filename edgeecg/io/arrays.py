"""An array of numbers that is still in its file, with a lead in each row or column."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.packed import Opener
from edgeecg.io.recording import BLOCK_SAMPLES


@dataclass(frozen=True)
class StoredArray:
    opener: Opener
    offset: int  # in bytes
    dtype: np.dtype
    shape: tuple[int, ...]  # with the axis that changes fastest last

    @property
    def sides(self) -> list[int]:
        """The shape without its axes of one."""
        return [side for side in self.shape if side != 1] or [1]

    @property
    def length(self) -> int:
        return max(self.sides)

    @property
    def leads(self) -> int:
        return min(self.sides) if len(self.sides) > 1 else 1

    def blocks(self, lead: int) -> Iterator[np.ndarray]:
        """One lead, counted from 0."""
        width = (
            self.leads if self.sides[0] == self.length else 1
        )  # the leads take turns, or follow each other
        step, size = max(1, BLOCK_SAMPLES // width), self.dtype.itemsize
        with self.opener() as file:
            file.seek(self.offset + (lead * self.length * size if width == 1 else 0))
            for start in range(0, self.length, step):
                wanted = min(step, self.length - start) * width * size
                if len(content := file.read(wanted)) < wanted:
                    raise InputError("it is cut short. Copy it again")
                with np.errstate(invalid="ignore", over="ignore"):
                    samples = np.frombuffer(content, self.dtype)[lead % width :: width].astype(np.float64)
                yield samples
