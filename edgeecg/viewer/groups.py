"""The groups of beats that the page shows: by shape, and narrowed by label and by timing."""

import threading
from typing import Any, NamedTuple

import numpy as np

from edgeecg.corrections.apply import Integers
from edgeecg.results.beats import Beats
from edgeecg.results.classes import NORMAL
from edgeecg.results.normal_intervals import EARLY_SHARE
from edgeecg.viewer.lead_signal import LeadSignal
from edgeecg.viewer.shapes import STEP_S, UNLIKE_ANY, Shapes, cut_beats, spread

#: In place of a shape's number: every beat that the filter lets through.
ALL = -2
_DRAWN_S = (-0.26, 0.44)
_OVERLAID, _EXAMPLES = 24, 200
_NEIGHBOURS, _BLOCK = 8, 1 << 16


class Filter(NamedTuple):
    label: str = ""
    timing: str = ""  # "early" or "on time"


class Groups:
    """The shapes are those of the model's beats, so a correction never regroups them."""

    def __init__(self, lead: LeadSignal, beats: Beats) -> None:
        self._lead, self._models = lead, beats
        self._lock = threading.Lock()
        self._fitted: tuple[Shapes, np.ndarray] | None = None
        self._latest: tuple[Integers, np.ndarray, np.ndarray] | None = None

    def members(self, beats: Beats, shapes: list[int], narrowed: Filter) -> np.ndarray:
        """Which of the beats are in any of these groups."""
        shape, early = self._of(beats)
        chosen = np.isin(shape, shapes) | (ALL in shapes)
        if narrowed.label:
            chosen &= beats.label == narrowed.label
        return chosen & (early == (narrowed.timing == "early")) if narrowed.timing else chosen

    def cards(self, beats: Beats, narrowed: Filter) -> list[dict[str, Any]]:
        """The largest first. If there is a filter, all that it lets through come before those."""
        (shape, early), shown = self._of(beats), np.flatnonzero(self.members(beats, [ALL], narrowed))
        numbers, counts = np.unique(shape[shown], return_counts=True)
        order = np.lexsort((-counts, numbers == UNLIKE_ANY))
        groups = {int(number): shown[shape[shown] == number] for number in numbers[order]}
        if any(narrowed) and len(shown):
            groups = {ALL: shown} | groups
        return [self._card(beats, number, places, early) for number, places in groups.items()]

    def _card(self, beats: Beats, number: int, places: Integers, early: np.ndarray) -> dict[str, Any]:
        overlaid = spread(places, _OVERLAID)
        forms = np.nan_to_num(cut_beats(self._lead.read, beats.fs, beats.sample[overlaid], _DRAWN_S))
        forms -= np.median(forms, axis=1, keepdims=True)
        labels, counts = np.unique(beats.label[places], return_counts=True)
        low, high = self._lead.usual_range()
        return {
            "shape": number,
            "name": {ALL: "All of these", UNLIKE_ANY: "Other shapes"}.get(number, ""),
            "is_all": number == ALL,
            "count": len(places),
            "labels": sorted(zip(labels.tolist(), counts.tolist(), strict=True), key=lambda each: -each[1]),
            "early": float(early[places].mean()),
            "examples_s": (beats.sample[spread(places, _EXAMPLES)] / beats.fs).tolist(),
            "step_s": STEP_S,
            "overlaid": beats.label[overlaid].tolist(),
            # In hundredths of a usual beat's height.
            "forms": np.rint(100 * forms / (high - low or 1)).astype(int).tolist(),
        }

    def _of(self, beats: Beats) -> tuple[np.ndarray, np.ndarray]:
        """Each beat's shape, and whether it is early."""
        with self._lock:
            known, sample = self._models.sample, beats.sample
            if not self._fitted:
                shapes = Shapes(self._lead.read, beats.fs, known, self._models.groups != NORMAL)
                self._fitted = shapes, shapes.groups_of(known)
            if not (self._latest and self._latest[0] is sample):
                shapes, shape = self._fitted
                if sample is not known:
                    own = np.searchsorted(known, sample).clip(max=len(known) - 1)
                    added = known[own] != sample if len(known) else np.ones(len(sample), np.bool_)
                    shape = shape[own] if len(known) else np.zeros(len(sample), np.int8)
                    shape[added] = shapes.groups_of(sample[added])
                self._latest = sample, shape, _is_early(sample)
            return self._latest[1:]


def _is_early(sample: Integers) -> np.ndarray:
    """Against the mean of the intervals around, which bigeminy does not shift as it does their median."""
    early = np.zeros(len(sample), np.bool_)
    for start in range(1, len(sample), _BLOCK):
        at = np.arange(start, min(start + _BLOCK, len(sample)))
        first, last = np.maximum(at - _NEIGHBOURS, 0), np.minimum(at + _NEIGHBOURS, len(sample) - 1)
        usual = (sample[last] - sample[first]) / (last - first)
        early[at] = sample[at] - sample[at - 1] < (1 - EARLY_SHARE) * usual
    return early
