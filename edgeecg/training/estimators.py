"""Fitting and running the baselines, which are scikit-learn estimators and not networks."""

import warnings
from typing import Any

import numpy as np
from scipy.special import softmax

from edgeecg.base.beats import BeatSet, as_vectors
from edgeecg.fitting.predicting import Predict
from edgeecg.frontends.base import Inputs


def fit_estimator(estimator: Any, train: BeatSet, class_weights: np.ndarray, seed: int) -> Predict:
    """Fit the estimator, and return a function from inputs to a score for each class, summing to 1."""
    estimator.set_params(random_state=seed)
    estimator.fit(as_vectors(train.inputs), train.label, sample_weight=class_weights[train.label])

    def predict(inputs: Inputs) -> np.ndarray:
        vectors = as_vectors({name: inputs[name] for name in train.inputs})
        out = np.zeros((len(vectors), len(class_weights)), np.float32)
        if len(vectors):
            with warnings.catch_warnings():
                # LightGBM makes up names for the columns, and scikit-learn then misses them.
                warnings.filterwarnings("ignore", "X does not have valid feature names")
                out[:, estimator.classes_] = _scores(estimator, vectors)
        return out

    return predict


def _scores(estimator: Any, vectors: np.ndarray) -> np.ndarray:
    if hasattr(estimator, "predict_proba"):
        return estimator.predict_proba(vectors)
    # An SVM's margins rank as probabilities would, without the five further fits that those cost.
    margins = estimator.decision_function(vectors)
    return softmax(margins if margins.ndim == 2 else np.column_stack([-margins, margins]), axis=1)
