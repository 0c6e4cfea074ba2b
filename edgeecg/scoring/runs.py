"""EC57's run-by-run comparison, by the rules of WFDB's `rxr`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from edgeecg.datasets.annotations import Annotations
from edgeecg.results.classes import FUSION, NORMAL, SUPRAVENTRICULAR, VENTRICULAR, beat_classes
from edgeecg.results.episodes import spans_of
from edgeecg.results.matching import match_window
from edgeecg.results.spans import covered, inside, joined
from edgeecg.scoring.episodes import ATRIAL_FLUTTER, marked_episodes, marked_spans
from edgeecg.scoring.metrics import Matches

# The fewest and the most beats of each. Runs are not counted beyond the last figure.
RUN_LENGTHS = {"couplet": (2, 2), "short_run": (3, 5), "long_run": (6, 6)}
_LONG = 6


class _Marks(NamedTuple):
    """One side's beats and other marks in time order, as runs of one class see them."""

    sample: np.ndarray
    worth: np.ndarray  # in beats, and 0 for what ends a run
    episodes: np.ndarray
    long_runs: np.ndarray  # the part of each episode that matches any run of the other side


def score_runs(
    reference: Annotations, test: Annotations, ectopic: str, *, start_s: float = 0, grouping: str = "ec57"
) -> dict[str, Matches]:
    """The matches of couplets, short runs and long runs of `ectopic` beats, V or S."""
    fibrillating = inside(test.sample / test.fs, spans_of(marked_episodes(reference), ["VF"]))
    annotated = fibrillating | ~inside(test.sample, reference.ignored)
    test = replace(test, sample=test.sample[annotated], symbol=test.symbol[annotated])
    ours, theirs = (_marks(each, ectopic, grouping) for each in (reference, test))
    period, window = (round(start_s * reference.fs), reference.length), match_window(reference.fs)
    sides = [_run_lengths(own, other, period, window) for own, other in ((ours, theirs), (theirs, ours))]
    scores = {}
    for name, (fewest, most) in RUN_LENGTHS.items():
        matched = [other[(fewest <= own) & (own <= most)] >= fewest for own, other in sides]
        scores[name] = Matches(*(count for each in matched for count in (int(each.sum()), len(each))))
    return scores


def _marks(record: Annotations, ectopic: str, grouping: str) -> _Marks:
    classes = beat_classes(record.symbol, grouping)
    if ectopic == VENTRICULAR:
        episodes = np.rint(spans_of(marked_episodes(record), ["VF"]) * record.fs)
        in_run = np.isin(classes, (VENTRICULAR, FUSION)) | inside(record.sample, episodes)
    else:
        atrial_s = spans_of(marked_episodes(record), ["AF"]), marked_spans(record, [ATRIAL_FLUTTER])
        episodes = np.rint(joined(np.vstack(atrial_s)) * record.fs)
        in_run = (classes == SUPRAVENTRICULAR) | ((classes == NORMAL) & inside(record.sample, episodes))
    shutdowns = np.sort([first for first, _ in record.unreadable])
    # VF has no beats, so its end must be marked too.
    edges = episodes.ravel() if ectopic == VENTRICULAR else episodes[:, 0]
    sample = np.concatenate([edges, record.sample, shutdowns])
    worth = np.concatenate([np.full(len(edges), _LONG), in_run, np.zeros(len(shutdowns), int)])
    order = np.argsort(sample, kind="stable")
    sample, worth = sample[order], worth[order]
    if ectopic == SUPRAVENTRICULAR:
        # AF that starts within a run adds nothing to it, so a V beat soon after leaves the run short.
        kept = (worth < _LONG) | (np.r_[0, worth][:-1] == 0)
        sample, worth = sample[kept], worth[kept]
    # An episode is a long run only until the signal is lost. After that its beats are counted.
    lost = np.r_[shutdowns, np.inf][np.searchsorted(shutdowns, episodes[:, 0], side="right")]
    return _Marks(
        sample, worth, episodes, np.column_stack([episodes[:, 0], np.minimum(episodes[:, 1], lost)])
    )


def _runs(worth: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The place of each run's first and last mark, and its length."""
    first, end = np.flatnonzero(np.diff(worth > 0, prepend=False, append=False)).reshape(-1, 2).T
    so_far = np.r_[0, np.cumsum(worth)]
    return first, end - 1, np.minimum(so_far[end] - so_far[first], _LONG)


def _run_lengths(own: _Marks, other: _Marks, period: tuple[int, int], window: int) -> tuple[np.ndarray, ...]:
    """The length of each of one side's runs, and that of the other side's longest at the same time."""
    start, end = period
    scored = (start <= own.sample) & (own.sample <= end)
    sample, worth = own.sample[scored], own.worth[scored]
    if covered([start, start + 1], own.episodes)[0]:
        sample, worth = np.r_[start, sample], np.r_[_LONG, worth]
    first, last, length = _runs(worth)
    first, last, length = first[length > 1], last[length > 1], length[length > 1]
    spans = np.column_stack([sample[first] - window, sample[last] + window + 1])
    longest = [
        _runs(other.worth[low:high])[2].max(initial=0) for low, high in np.searchsorted(other.sample, spans)
    ]
    return length, np.where(covered(spans, other.long_runs) > 0, _LONG, longest)
