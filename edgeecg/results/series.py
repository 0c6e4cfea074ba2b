"""A recording's beats as bare arrays: all that intervals, events and the summary are computed from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, repr=False)
class BeatSeries:
    """The fields of `Beats`. They stand apart so that what `Beats` calls need not import it back."""

    sample: NDArray[np.int64]
    label: NDArray[np.str_]
    confidence: NDArray[np.float32]
    unreadable: list[tuple[float, float]]
    """Stretches without a usable signal, as (start, end) in seconds."""
    fs: float
    duration_s: float
    classes: tuple[str, ...]
    """The model's classes. A beat that cannot be judged is Q, whether or not that is one of them."""

    @property
    def time(self) -> NDArray[np.float64]:
        return self.sample / self.fs

    def __len__(self) -> int:
        return len(self.sample)
