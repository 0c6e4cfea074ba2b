"""Stretches of real beat times, from the databases that give whole days of them without a signal."""

import warnings
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgeecg.datasets import load_timing, split_records
from edgeecg.datasets.annotations import Annotations
from edgeecg.errors import InputError, InputWarning
from edgeecg.results.classes import beat_classes
from edgeecg.synthesis.data_folder import NO_DATABASES, DataFolder
from edgeecg.synthesis.rhythm_timings import Generator, Rhythm, Timing

#: How often a stretch is drawn from each. afdb's beats are unchecked and unclassed, so only its AF is used.
DATABASES = {"ltafdb": 0.6, "nsr2db": 0.35, "afdb": 0.05}
_CLASSED = ("ltafdb", "nsr2db")
# What a stretch is drawn round, and how often. Ectopic beats and changes of rhythm are too rare to wait for.
_ANCHORS = {"any": 0.5, "S": 0.3, "V": 0.05, "change": 0.15}
_LONGEST_INTERVAL_S = 3.2


class Day(NamedTuple):
    """One record's beats."""

    timing: Timing
    broken: np.ndarray
    """True for a beat whose class, or whose interval from the beat before, cannot be trusted."""


def day_of(beats: Annotations, classed: bool = True) -> Day:
    time_s, kind = beats.sample / beats.fs, beat_classes(beats.symbol, "ec57")
    fibrillating, flutter = (np.zeros(len(kind), bool) for _ in range(2))
    for first, last, name in beats.rhythms:
        if name in ("AFIB", "AFL"):
            marked = fibrillating if name == "AFIB" else flutter
            marked[np.searchsorted(beats.sample, first) : np.searchsorted(beats.sample, last, "right")] = True
    intervals_s = np.diff(time_s, prepend=-np.inf)
    broken = (intervals_s > _LONGEST_INTERVAL_S) | (intervals_s < 0.24) | (kind == "Q") | flutter
    if not classed:
        broken |= ~fibrillating
    rhythm = np.where(fibrillating, Rhythm.FIBRILLATION, Rhythm.SINUS).astype(np.int8)
    return Day(Timing(time_s, np.where(fibrillating & (kind == "S"), "N", kind), rhythm), broken)


def _warn_of(db: str, error: InputError) -> None:
    warnings.warn(f"training without the beat times of {db}: {error}", InputWarning, stacklevel=3)


@cache
def day_names(db: str, data: Path | None) -> tuple[list[str], list[str]]:
    """The training and the test records at hand. A database that is missing is warned of once."""
    try:
        return split_records(db, data)
    except InputError as error:
        _warn_of(db, error)
        return [], []


def forget_days() -> None:
    """Free the days that were read, and look for the databases again next time."""
    day_names.cache_clear()
    _days.cache_clear()


@cache
def _days(db: str, side: int, data: Path | None) -> list[tuple[Day, dict[str, np.ndarray]]]:
    try:
        days = [day_of(load_timing(db, name, data), db in _CLASSED) for name in day_names(db, data)[side]]
    except InputError as error:
        _warn_of(db, error)
        return []
    return [(day, _anchors(day)) for day in days if not day.broken.all()]


def _anchors(day: Day) -> dict[str, np.ndarray]:
    kind, fibrillating = day.timing.kind, day.timing.fibrillating
    change = np.diff(fibrillating, prepend=fibrillating[0])
    marks = {"any": True, "S": kind == "S", "V": kind == "V", "change": change}
    return {name: np.flatnonzero(marked & ~day.broken).astype(np.int32) for name, marked in marks.items()}


def real_timing(
    rng: Generator, seconds: float, data: DataFolder, *, db: str = "", anchor: str = "", test: bool = False
) -> Timing | None:
    """Up to this many seconds of a training patient's day, or a `test` patient's. None if none is at hand.

    `db` and `anchor` are drawn at random unless they are given.
    """
    if data is NO_DATABASES:
        return None
    days = _days(db or str(rng.choice(list(DATABASES), p=list(DATABASES.values()))), int(test), data)
    anchor = anchor or str(rng.choice(list(_ANCHORS), p=list(_ANCHORS.values())))
    for _ in range(20 if days else 0):
        day, anchors = days[rng.integers(len(days))]
        choices = anchors[anchor if len(anchors[anchor]) else "any"]
        centre, time_s = int(choices[rng.integers(len(choices))]), day.timing.time_s
        start_s = time_s[centre] - rng.uniform(0.1, 0.9) * seconds
        first, stop = np.searchsorted(time_s, [start_s, start_s + seconds])
        breaks = first + np.flatnonzero(day.broken[first:stop])
        first, stop = (
            breaks[breaks < centre].max(initial=first - 1) + 1,
            breaks[breaks > centre].min(initial=stop),
        )
        if stop - first >= 12:
            # The marks are whole samples at 128 Hz, and have the jitter that goes with that already.
            time_s, kind, rhythm = (column[first:stop] for column in day.timing)
            return Timing((time_s - time_s[0]) * np.exp(rng.normal(0, 0.06)), kind, rhythm)
    return None
