"""Pairing test beats with reference beats as EC57 does: one to one, in time order, blind to labels."""

import math

import numpy as np
from numpy.typing import ArrayLike

from edgeecg.errors import InputError


def match_window(fs: float) -> int:
    """EC57's 150 ms, in samples."""
    return math.floor(0.15 * fs + 0.5)


def match_beats(reference: ArrayLike, test: ArrayLike, window: int) -> tuple[np.ndarray, np.ndarray]:
    """Indices of the paired beats: `reference[i[k]]` pairs with `test[j[k]]` for the `(i, j)` returned.

    Both inputs are sample numbers in time order, and `window` is in samples, inclusive.
    """
    ours, theirs = _padded(reference, "reference"), _padded(test, "test")
    pairs = []
    i = j = 0
    while i < len(ours) - 1 and j < len(theirs) - 1:
        reference_first = ours[i] <= theirs[j]
        if reference_first:
            paired = _is_pair(ours[i], ours[i + 1], theirs[j], theirs[j + 1], window)
        else:
            paired = _is_pair(theirs[j], theirs[j + 1], ours[i], ours[i + 1], window)
        if paired:
            pairs.append((i, j))
        i += paired or reference_first
        j += paired or not reference_first
    indices = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    return indices[:, 0], indices[:, 1]


def _is_pair(early: int, after_early: int, late: int, after_late: int, window: int) -> bool:
    """The earlier beat gives way to a closer successor, unless that has a better partner of its own."""
    rival = abs(after_early - late)
    return late - early <= window and (late - early < rival or abs(after_early - after_late) < rival)


def _padded(samples: ArrayLike, side: str) -> list[int]:
    """The samples as a list, with a last beat too far away to be anyone's partner."""
    values = np.asarray(samples, dtype=np.int64)
    if np.any(np.diff(values) < 0):
        raise InputError(f"The {side} beats are not in time order. Sort them by sample.")
    return [*values.tolist(), 2**62]
