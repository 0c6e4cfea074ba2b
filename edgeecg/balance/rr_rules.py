"""The rule-based RR sequences of He et al. (algorithm 1): made-up rhythms round a real premature interval.

Differences from the paper:
- The normal interval is drawn from those that are long enough, since its rejection loop can run for ever.
- Its sequence comes out two short of the window. Here the window is filled.
- It does not say how `gap` and `varPct` are estimated: see `estimate_rules`.

The algorithm adds irregular rhythms to S alone, so a network learns to call fibrillation S. `rr-rules-af`
is ours: it adds as many N beats in fibrillation, and its S rhythms are more varied.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from edgeecg.balance.oversampling import made_beats, shortfalls
from edgeecg.base.beats import BeatSet, join
from edgeecg.base.recipe import Recipe
from edgeecg.frontends.with_rr import encode_intervals
from edgeecg.models.clsm import normal_and_premature
from edgeecg.results.classes import NORMAL

_VARIATION_QUANTILE = 0.75
# The ranges that `rr-rules-af` draws from, for each sequence.
_NORMAL_TO_PREMATURE = (1.12, 2.5)
_VARIATION_FACTOR = (0.1, 2.0)
_PAUSE_FACTOR = (1.0, 1.3)
_FIBRILLATION_SPREAD = (0.12, 0.32)  # the SD of the intervals' logs


@dataclass(frozen=True)
class Rules:
    """The algorithm's inputs, with times in the front end's unit."""

    gap: float  # by how much a normal interval exceeds a premature one, at least
    variation: float  # varPct, as a fraction
    normal_counts: np.ndarray  # nAmt: how many of an S beat's neighbours are normal
    normal_values: np.ndarray  # nVals, sorted
    premature_values: np.ndarray  # sVals


def rr_rules(train: BeatSet, recipe: Recipe, seed: int) -> BeatSet:
    """Add S beats with made-up rhythms. Their other inputs, which only have to say "N or S", are borrowed."""
    return _oversampled(train, recipe, seed, make_sequences)


def rr_rules_with_fibrillation(train: BeatSet, recipe: Recipe, seed: int) -> BeatSet:
    """Add S beats with `varied_sequences`, and as many N beats in made-up fibrillation."""
    ruled = _oversampled(train, recipe, seed, varied_sequences)
    count, normal = len(ruled) - len(train), recipe.classes.index(NORMAL)
    if not count:
        return train
    rng = np.random.default_rng([seed, 1])
    lenders = train.take(rng.choice(np.flatnonzero(train.label == normal), count)).inputs
    # Fibrillation's intervals hardly depend on each other. Each sequence keeps its lender's rate.
    scatter = rng.uniform(*_FIBRILLATION_SPREAD, (count, 1)) * rng.standard_normal(lenders["rr"].shape[:2])
    sequences = np.exp(lenders["rr"].mean(axis=1) + scatter)
    return join([ruled, made_beats(lenders | {"rr": encode_intervals(sequences)}, np.full(count, normal))])


def _oversampled(train: BeatSet, recipe: Recipe, seed: int, make: Callable[..., np.ndarray]) -> BeatSet:
    normal, premature = map(recipe.classes.index, normal_and_premature(recipe.classes))
    count = shortfalls(train.label, recipe.oversample).get(premature, 0)
    rules = estimate_rules(train, normal, premature) if count else None
    if rules is None:
        return train
    rng = np.random.default_rng(seed)
    sequences = make(rules, count, train.inputs["rr"].shape[1], rng)
    lenders = train.take(rng.choice(np.flatnonzero(np.isin(train.label, (normal, premature))), count))
    return join(
        [train, made_beats(lenders.inputs | {"rr": encode_intervals(sequences)}, np.full(count, premature))]
    )


def estimate_rules(train: BeatSet, normal: int, premature: int) -> Rules | None:
    """The rules that the training beats follow, or None if no S beat has a slower normal neighbour.

    `gap` is the median by which an S beat's interval falls short of its normal neighbours'. `variation` is
    the upper quartile of the change from one normal interval to the next.
    """
    order = np.lexsort((train.sample, train.record))
    label, record, reach = train.label[order], train.record[order], train.inputs["rr"].shape[1] // 2
    interval = np.exp(train.inputs["rr"][order, reach, 0].astype(np.float64))
    counts, gaps = [], []
    for row in np.flatnonzero(label == premature):
        near = np.arange(max(0, row - reach), min(len(label), row + reach + 1))
        normals = near[(label[near] == normal) & (record[near] == record[row])]
        if len(normals):
            counts.append(len(normals))
            gaps.append(np.median(interval[normals]) - interval[row])
    steady = (label[1:] == normal) & (label[:-1] == normal) & (record[1:] == record[:-1])
    if not gaps or not steady.any() or (gap := float(np.median(gaps))) <= 0:
        return None
    variation = float(np.quantile(np.abs(interval[1:] / interval[:-1] - 1)[steady], _VARIATION_QUANTILE))
    normal_values, premature_values = np.sort(interval[label == normal]), interval[label == premature]
    premature_values = premature_values[premature_values + gap <= normal_values[-1]]
    return (
        Rules(gap, variation, np.array(counts), normal_values, premature_values)
        if len(premature_values)
        else None
    )


def make_sequences(rules: Rules, count: int, window: int, rng: np.random.Generator) -> np.ndarray:
    """`count` windows of RR intervals, each with a premature one in the middle."""
    central = rng.choice(rules.premature_values, count)
    long_enough = np.searchsorted(rules.normal_values, central + rules.gap)
    normal = rules.normal_values[rng.integers(long_enough, len(rules.normal_values))]
    is_normal = rng.permuted(np.arange(window - 1) < rng.choice(rules.normal_counts, (count, 1)), axis=1)
    around = np.where(is_normal, normal[:, None], central[:, None])
    around *= rng.uniform(1 - rules.variation, 1 + rules.variation, around.shape)
    return np.insert(around, window // 2, central, axis=1)


def varied_sequences(rules: Rules, count: int, window: int, rng: np.random.Generator) -> np.ndarray:
    """As `make_sequences`, in a wearer's mean interval. Each has its own gap, steadiness and pause."""
    each, (low, high) = (count, 1), np.log(_NORMAL_TO_PREMATURE)
    normal = np.exp(rng.uniform(low, high, each))
    is_normal = rng.permuted(np.arange(window - 1) < rng.choice(rules.normal_counts, each), axis=1)
    early = np.insert(~is_normal, window // 2, True, axis=1)
    variation = rules.variation * rng.uniform(*_VARIATION_FACTOR, each)
    sequences = np.where(early, 1, normal) * (1 + variation * rng.uniform(-1, 1, early.shape))
    sequences[:, 1:] *= np.where(early[:, :-1] & ~early[:, 1:], rng.uniform(*_PAUSE_FACTOR, each), 1)
    # The long mean is this window's if the ectopy is lasting, and the normal interval if it has just begun.
    mean = normal + rng.uniform(0, 1, each) * (sequences.mean(axis=1, keepdims=True) - normal)
    return sequences / mean * np.exp(rng.normal(0, 0.05, each))
