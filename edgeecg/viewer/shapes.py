"""Grouping a recording's beats by their form, whatever their labels are.

A sample of the beats gives many small clusters by k-means. Those that are alike at their best alignment are
joined, and every beat goes to its nearest cluster. So a group can follow a shape that drifts with posture.
"""

from collections.abc import Callable

import numpy as np

from edgeecg.corrections.apply import Integers

#: From the first sample and the end of a stretch to its samples, NaN outside the recording.
Reader = Callable[[int, int], np.ndarray]

#: The group of beats that are like no cluster.
UNLIKE_ANY = -1
STEP_S = 0.01
# The QRS complex and the start of the T wave. A longer window would hold the next beat at a fast rate.
_COMPARED_S = (-0.1, 0.2)
_MOST_SHIFT = 6  # steps. The detector may put one shape's mark on either of two peaks
_FITTED_BEATS, _CLUSTERS, _ROUNDS = 4000, 64, 12
# Distances are shares of the two shapes' size. Clusters nearer than the first are one group.
_ALIKE, _UNLIKE = 0.36, 0.6
_MOST_GROUPS = 24
_BLOCK_SAMPLES = 1 << 18


class Shapes:
    """The groups of one lead. `rare` marks the beats, such as ectopic ones, that the sample must not miss."""

    def __init__(self, read: Reader, fs: float, sample: Integers, rare: np.ndarray) -> None:
        self._read, self._fs = read, fs
        fitted = np.union1d(*(spread(sample[which], _FITTED_BEATS // 2) for which in (rare, ~rare)))
        self._centres, sizes = _clusters(self._forms(fitted))
        self._group_of_cluster = _joined(self._centres, sizes)

    def groups_of(self, sample: Integers) -> np.ndarray:
        """The group of each beat. They must be in time order."""
        groups = np.full(len(sample), UNLIKE_ANY, np.int8)
        for first in range(0, len(sample) if len(self._centres) else 0, _FITTED_BEATS):
            block = slice(first, first + _FITTED_BEATS)
            distances = _distances(self._forms(sample[block]), self._centres)
            nearest = self._group_of_cluster[distances.argmin(axis=1)]
            groups[block] = np.where(distances.min(axis=1) < _UNLIKE, nearest, UNLIKE_ANY)
        return groups

    def _forms(self, sample: Integers) -> np.ndarray:
        """Without the baseline's level and slope."""
        forms = cut_beats(self._read, self._fs, sample, _COMPARED_S)
        ramp = np.linspace(0, 1, forms.shape[1])
        before, after = (forms[:, part].mean(axis=1, keepdims=True) for part in (slice(3), slice(-3, None)))
        return np.nan_to_num(forms - before - (after - before) * ramp)


def spread(values: np.ndarray, most: int) -> np.ndarray:
    """At most so many, evenly from first to last."""
    return values[np.linspace(0, len(values) - 1, min(most, len(values))).astype(int)]


def cut_beats(read: Reader, fs: float, sample: Integers, span_s: tuple[float, float]) -> np.ndarray:
    """A row for each beat, with a value every STEP_S. Each is a mean over two steps, which stops hum."""
    edges = np.arange(round(span_s[0] / STEP_S) - 1, round(span_s[1] / STEP_S) + 2) * STEP_S * fs + 0.5
    rows = [np.zeros((0, len(edges) - 2))]
    # Beats that lie close together are read together.
    apart = (np.diff(sample) > 20 * fs) | (np.diff(sample // _BLOCK_SAMPLES) > 0)
    for beats in filter(len, np.split(sample, np.flatnonzero(apart) + 1)):
        first = int(beats[0] + edges[0]) - 1
        signal = read(first, int(beats[-1] + edges[-1]) + 2).astype(np.float64)
        if (missing := np.isnan(signal)).any() and not missing.all():
            signal[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), signal[~missing])
        places, totals = beats[:, None] - first + edges, np.r_[0, np.cumsum(signal)]
        whole = places.astype(np.int64)
        sums = totals[whole] + (places - whole) * signal[whole]
        rows.append((sums[:, 2:] - sums[:, :-2]) / (2 * STEP_S * fs))
    return np.concatenate(rows)


def _distances(forms: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """From each form to each centre, against their size, so that it does not depend on the unit."""
    energies = np.square(forms).sum(axis=1)[:, None] + np.square(centres).sum(axis=1)
    return np.sqrt(np.maximum(2 - 4 * forms @ centres.T / np.maximum(energies, 1e-30), 0))


def _clusters(forms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """k-means++ with a fixed seed: the centres, and how many forms each has."""
    if not len(forms):
        return forms, np.zeros(0)
    random, centres, nearest = np.random.default_rng(0), [], np.ones(len(forms))
    for _ in range(min(_CLUSTERS, len(forms))):
        centres.append(forms[random.choice(len(forms), p=nearest**2 / np.sum(nearest**2))])
        nearest = np.minimum(nearest, _distances(forms, centres[-1][None])[:, 0] + 1e-6)
    means = np.array(centres)
    for _ in range(_ROUNDS):
        cluster = _distances(forms, means).argmin(axis=1)
        used, sizes = np.unique(cluster, return_counts=True)
        means = np.array([forms[cluster == each].mean(axis=0) for each in used])
    return means, sizes


def _joined(centres: np.ndarray, sizes: np.ndarray) -> Integers:
    """Each cluster's group, by average linkage. The smallest of too many groups become UNLIKE_ANY."""
    groups, weights, width = np.arange(len(centres)), sizes.astype(float), centres.shape[1]
    if not len(centres):
        return groups
    padded = np.pad(centres, [(0, 0), (_MOST_SHIFT, _MOST_SHIFT)])
    shifted = (padded[:, shift : shift + width] for shift in range(2 * _MOST_SHIFT + 1))
    apart = np.min([_distances(each, centres) for each in shifted], axis=0)
    apart = np.maximum(apart, apart.T)
    np.fill_diagonal(apart, np.inf)
    while apart.min() < _ALIKE:
        kept, gone = divmod(int(apart.argmin()), len(apart))
        apart[kept] = apart[:, kept] = np.average(apart[[kept, gone]], 0, weights[[kept, gone]])
        apart[gone] = apart[:, gone] = np.inf
        weights[kept] += weights[gone]
        weights[gone], groups[groups == gone] = 0, kept
    return np.where(np.isin(groups, np.argsort(-weights)[:_MOST_GROUPS]), groups, UNLIKE_ANY)
