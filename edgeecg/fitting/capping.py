"""Thinning a common class without changing its share of the loss."""

import numpy as np


def under_cap(counts: np.ndarray, weights: np.ndarray, cap: int | None) -> tuple[np.ndarray, np.ndarray]:
    """How many beats of each class to draw, and its weight, raised by as much as the class is thinned."""
    drawn = np.minimum(counts, cap or counts.max())
    return drawn, weights * counts / np.maximum(drawn, 1)
