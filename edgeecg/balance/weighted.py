"""Class weights for a weighted cross-entropy (Li et al. 2024)."""

import numpy as np

from edgeecg.base.beats import BeatSet
from edgeecg.fitting.capping import under_cap


def class_weights(label: np.ndarray, class_count: int, exponent: float = 1.0) -> np.ndarray:
    """Each class's inverse frequency to the power `exponent`, scaled so that the mean beat weighs 1."""
    counts = np.bincount(label, minlength=class_count)
    weights = np.where(counts > 0, np.maximum(counts, 1.0) ** -exponent, 0)
    return weights / np.average(weights, weights=counts)


def capped(beats: BeatSet, weights: np.ndarray, cap: int | None, seed: int) -> tuple[BeatSet, np.ndarray]:
    """At most `cap` beats of each class, and weights that leave each class's share of the loss as it was."""
    counts = np.bincount(beats.label, minlength=len(weights))
    if cap is None or counts.max() <= cap:
        return beats, weights
    rng = np.random.default_rng(seed)
    kept = np.concatenate([rng.permutation(rows)[:cap] for rows in beats.rows_by_class()])
    return beats.take(np.sort(kept)), under_cap(counts, weights, cap)[1]
