"""Class weights for a weighted cross-entropy (Li et al. 2024)."""

import numpy as np


def class_weights(label: np.ndarray, class_count: int, exponent: float = 1.0) -> np.ndarray:
    """Each class's inverse frequency to the power `exponent`, scaled so that the mean beat weighs 1."""
    counts = np.bincount(label, minlength=class_count)
    weights = np.where(counts > 0, np.maximum(counts, 1.0) ** -exponent, 0)
    return weights / np.average(weights, weights=counts)
