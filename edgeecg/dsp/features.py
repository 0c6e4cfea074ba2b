"""A network's features by name: one list, from which Python and C both take the order."""

from typing import Any, NamedTuple

import numpy as np

from edgeecg.dsp.kernels import Floats, Records


class Feature(NamedTuple):
    name: str
    meaning: str
    holds: "int | FeatureList" = 1
    """How many numbers, or the list that is embedded under this name."""


class FeatureList:
    """Built from `(name, meaning)`, `(name, meaning, length)` and `(name, meaning, another list)` entries.

    Compiled code fills a record of `dtype` by name, and C a generated struct `eecg_TITLE_features`.
    A trained network knows its inputs only by their place, so the order of a released list is fixed.
    """

    def __init__(self, title: str, *entries: tuple[Any, ...]) -> None:
        self.title = title
        self.entries = tuple(Feature(*entry) for entry in entries)
        self.names: list[str] = []
        """One for each number, in order: `trust`, `wave[3]` or `rhythm.jitter`."""
        fields: list[tuple[Any, ...]] = []
        for name, _, holds in self.entries:
            if isinstance(holds, FeatureList):
                fields.append((name, holds.dtype))
                self.names += [f"{name}.{inner}" for inner in holds.names]
            elif holds == 1:
                fields.append((name, np.float32))
                self.names.append(name)
            else:
                fields.append((name, np.float32, holds))
                self.names += [f"{name}[{place}]" for place in range(holds)]
        self.dtype: np.dtype = np.dtype(fields, align=True)

    def __len__(self) -> int:
        return len(self.names)

    def as_rows(self, records: Records) -> Floats:
        """A view of these records as a network takes them: one row of numbers each."""
        return records.view(np.float32).reshape(len(records), len(self))
