"""imbalanced-learn's SMOTE, alone or followed by a cleaning, on all of a beat's inputs as one vector."""

from typing import Any

import numpy as np
from imblearn.over_sampling import SMOTE
from imblearn.under_sampling import EditedNearestNeighbours, TomekLinks

from edgeecg.balance.oversampling import NEIGHBOURS, made_beats, remembered, smote_totals
from edgeecg.base.beats import BeatSet, as_vectors, join
from edgeecg.base.recipe import Recipe


@remembered
def smote_tomek(train: BeatSet, recipe: Recipe, seed: int) -> BeatSet:
    """SMOTE, then drop both of any two beats of different classes that are each other's nearest."""
    return _cleaned(smote(train, recipe, seed), TomekLinks(sampling_strategy="all"))


@remembered
def smote_enn(train: BeatSet, recipe: Recipe, seed: int) -> BeatSet:
    """SMOTE, then drop each beat that has one of another class among its three nearest."""
    return _cleaned(smote(train, recipe, seed), EditedNearestNeighbours(sampling_strategy="all"))


def smote(train: BeatSet, recipe: Recipe, seed: int) -> BeatSet:
    """Add beats on the lines between beats of a rare class and their five nearest of the same class."""
    if not (totals := smote_totals(train.label, recipe.oversample)):
        return train
    sampler = SMOTE(sampling_strategy=totals, k_neighbors=NEIGHBOURS, random_state=seed)
    vectors, label = sampler.fit_resample(as_vectors(train.inputs), train.label)
    ends = np.cumsum([values[0].size for values in train.inputs.values()])
    parts = zip(train.inputs.items(), np.split(vectors[len(train) :], ends[:-1], axis=1), strict=True)
    inputs = {name: part.reshape(-1, *values.shape[1:]) for (name, values), part in parts}
    return join([train, made_beats(inputs, label[len(train) :])])


def _cleaned(beats: BeatSet, cleaner: Any) -> BeatSet:
    cleaner.fit_resample(as_vectors(beats.inputs), beats.label)
    return beats.take(np.sort(cleaner.sample_indices_))
