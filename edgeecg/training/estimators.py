"""Fitting and running the baselines, which are scikit-learn classifiers and not networks."""

import inspect
import warnings
from copy import deepcopy
from typing import Any

import numpy as np
from scipy.special import softmax

from edgeecg.base.beats import BeatSet, as_vectors
from edgeecg.errors import InputError
from edgeecg.fitting.predicting import Predict
from edgeecg.frontends.base import Inputs
from edgeecg.training.custom.files import describe_failure


def fit_estimator(estimator: Any, train: BeatSet, class_weights: np.ndarray, seed: int) -> Predict:
    """Fit a copy of the estimator, and return a function from inputs to a score for each class, summing to 1.

    Where it takes no weights, as k-NN does not, each class's weight multiplies its score instead.
    """
    estimator, keyword = _seeded(estimator, seed), _weight_keyword(estimator)
    present = np.unique(train.label)
    weights = {keyword: class_weights[train.label]} if keyword else {}
    factors = 1.0 if keyword else class_weights[present]

    def scores_of(vectors: np.ndarray) -> np.ndarray:
        with warnings.catch_warnings():
            # LightGBM makes up names for the columns, and scikit-learn then misses them.
            warnings.filterwarnings("ignore", "X does not have valid feature names")
            scores = _scores(estimator, vectors, present) * factors
        return scores / np.maximum(scores.sum(axis=1, keepdims=True), 1e-30)

    try:
        vectors = as_vectors(train.inputs)
        estimator.fit(vectors, train.label, **weights)
        scores_of(vectors[:1])  # k-NN, for one, finds out only now that it has too few beats
    except (ValueError, TypeError, AttributeError, np.linalg.LinAlgError) as error:
        raise InputError(f"{type(estimator).__name__} cannot be fitted: {describe_failure(error)}") from error
    names = list(train.inputs)

    def predict(inputs: Inputs) -> np.ndarray:
        vectors = as_vectors({name: inputs[name] for name in names})
        out = np.zeros((len(vectors), len(class_weights)), np.float32)
        if len(vectors):
            out[:, present] = scores_of(vectors)
        return out

    return predict


def _seeded(estimator: Any, seed: int) -> Any:
    """A copy, in which each part that has no seed of its own has this one."""
    estimator = deepcopy(estimator)
    for name, value in estimator.get_params().items():
        if name.rpartition("__")[2] == "random_state" and value is None:
            estimator.set_params(**{name: seed})
    return estimator


def _weight_keyword(estimator: Any) -> str | None:
    """The keyword under which `fit` takes a weight for each beat, if it does."""
    if steps := getattr(estimator, "steps", None):
        name, last = steps[-1]
        # A step that resamples the beats would leave the weights as they were.
        resamples = any(hasattr(step, "fit_resample") for _, step in steps)
        return None if resamples or not (inner := _weight_keyword(last)) else f"{name}__{inner}"
    # A wrapper may take weights, and then refuse or drop them because what it wraps does not.
    parts = [estimator, *(part for part in estimator.get_params().values() if hasattr(part, "predict"))]
    fits = [inspect.signature(part.fit).parameters for part in parts]
    return "sample_weight" if all("sample_weight" in each for each in fits) else None


def _scores(estimator: Any, vectors: np.ndarray, present: np.ndarray) -> np.ndarray:
    """A column for each of the classes that are `present`."""
    if hasattr(estimator, "predict_proba"):
        return estimator.predict_proba(vectors)
    by_pairs = "ovo" in [value for value in estimator.get_params().values() if isinstance(value, str)]
    if hasattr(estimator, "decision_function") and not by_pairs:
        # An SVM's margins rank as probabilities would, without the five further fits that those cost.
        margins = estimator.decision_function(vectors)
        return softmax(margins if margins.ndim == 2 else np.column_stack([-margins, margins]), axis=1)
    return (np.reshape(estimator.predict(vectors), (-1, 1)) == present).astype(float)
