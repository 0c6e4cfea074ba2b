"""DTW-SMOTE (Boulif et al.): SMOTE whose neighbours are the nearest by dynamic time warping.

Differences from the paper: the warping has a band, and a new beat is blended along the warping path. It
does not say how beats of two lengths are blended, and sample by sample one would get two QRS complexes.
"""

from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from imblearn.over_sampling.base import BaseOverSampler
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval

from edgeecg.balance.oversampling import NEIGHBOURS, made_beats, remembered, smote_totals
from edgeecg.base.beats import BeatSet, join
from edgeecg.base.recipe import Recipe
from edgeecg.dsp.dtw import nearest_neighbours, warping_path

BAND = 20


class DTWSMOTE(BaseOverSampler):
    """An imbalanced-learn oversampler for series of different lengths.

    `fit_resample(X, y)` takes a list of series, or rows padded with trailing zeros, and returns padded rows
    with the new ones last. `band` is in samples. Afterwards new row `i` lies `steps_[i]` of the way from row
    `parents_[i, 0]` to row `parents_[i, 1]`.
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        **BaseOverSampler._parameter_constraints,
        "k_neighbors": [Interval(Integral, 1, None, closed="left")],
        "band": [Interval(Integral, 1, None, closed="left")],
    }

    def __init__(
        self,
        *,
        sampling_strategy: Any = "auto",
        random_state: Any = None,
        k_neighbors: int = NEIGHBOURS,
        band: int = BAND,
    ) -> None:
        super().__init__(sampling_strategy=sampling_strategy)
        self.random_state, self.k_neighbors, self.band = random_state, k_neighbors, band

    def fit_resample(self, X: Any, y: Any, **params: Any) -> Any:
        if isinstance(X, list | tuple):
            longest = max(map(len, X))
            X = np.array([np.pad(np.asarray(series, float), (0, longest - len(series))) for series in X])
        return super().fit_resample(X, y, **params)

    def _fit_resample(self, X: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rng, lengths = check_random_state(self.random_state), unpadded_lengths(X)
        parents = [np.empty((0, 2), np.int64)]
        for label, count in self.sampling_strategy_.items():
            if count:
                rows = np.flatnonzero(y == label)
                asked, seeds = np.unique(rng.randint(len(rows), size=count), return_inverse=True)
                near, _ = nearest_neighbours(X[rows], lengths[rows], self.k_neighbors, self.band, asked)
                partners = near[seeds, rng.randint(self.k_neighbors, size=count)]
                parents.append(rows[np.column_stack([asked[seeds], partners])])
        self.parents_ = np.concatenate(parents)
        self.steps_ = rng.uniform(size=len(self.parents_))
        made = np.zeros((len(self.parents_), X.shape[1]), np.result_type(X, np.float32))
        for row, pair, step in zip(made, self.parents_, self.steps_, strict=True):
            first, second = (X[parent, : lengths[parent]].astype(np.float64) for parent in pair)
            blend = _blend(first, second, step, self.band)
            row[: len(blend)] = blend
        return np.vstack([X, made]), np.concatenate([y, y[self.parents_[:, 0]]])


def unpadded_lengths(rows: np.ndarray) -> np.ndarray:
    """Each row's length without its trailing zeros. A row of nothing but zeros keeps them."""
    return rows.shape[1] - np.argmax(rows[:, ::-1] != 0, axis=1)


def _blend(first: np.ndarray, second: np.ndarray, step: float, band: int) -> np.ndarray:
    """Move each pair of matched samples part of the way, in time as well as in value."""
    i, j = warping_path(first, second, band)
    times = i + step * (j - i)
    return np.interp(np.arange(round(times[-1]) + 1), times, first[i] + step * (second[j] - first[i]))


@remembered
def dtw_smote(train: BeatSet, recipe: Recipe, seed: int) -> BeatSet:
    """Add warped blends of the input "beat". Any other input is blended between the same two parents."""
    if not (totals := smote_totals(train.label, recipe.oversample)):
        return train
    sampler = DTWSMOTE(sampling_strategy=totals, random_state=seed)
    rows, label = sampler.fit_resample(train.inputs["beat"][..., 0], train.label)
    first, second = (train.take(parents).inputs for parents in sampler.parents_.T)
    inputs = {name: first[name] + (sampler.steps_ * (second[name] - first[name]).T).T for name in first}
    return join([train, made_beats(inputs | {"beat": rows[len(train) :, :, None]}, label[len(train) :])])
