"""Putting the rows of a table of beats on the samples of their recording."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from edgeecg.datasets.annotations import Annotations, Stretches
from edgeecg.errors import InputError
from edgeecg.io.beat_table import UNLABELLED, BeatTable
from edgeecg.io.recording import warn
from edgeecg.results.matching import match_window

#: A longer time without a row is taken for one that nobody labelled.
LONGEST_PAUSE_S = 3.0
_SAME_BEAT_S = 0.05
# With this many rows whose two columns disagree, the signal can tell which column is right.
_ENOUGH_ROWS = 8
_MOST_ROWS_CHECKED = 500
# Of the marks of a true table, nearly all are on a QRS complex, and by chance about a quarter.
_ON_BEATS, _CLEARLY_MORE = 0.6, 0.3

#: From places, as samples, to the share of them that lie on a heartbeat.
OnBeats = Callable[[np.ndarray], float]


def place_beats(table: BeatTable, fs: float, length: int, on_beats: OnBeats) -> Annotations:
    """The table's beats in a recording of `length` samples.

    The result has another rate than `fs` if the table was made at a rate that overrode the file's.
    """
    table, fs = _one_column_if_at_odds(table, fs, on_beats)
    sample = _samples(table, fs, length)
    rows = _distinct_rows(table, sample, fs)
    sample, symbol = sample[rows], table.symbol[rows]
    labelled = symbol != UNLABELLED
    if not labelled.all():
        count, line = np.sum(~labelled), table.line[rows][~labelled].min()
        warn(f"{table.path}: rows without a label are left out: {count:,}, the first on line {line}")
    unlabelled = _unlabelled(sample[labelled], sample[~labelled], fs, length)
    return Annotations(fs, length, sample[labelled], symbol[labelled], unlabelled, marks_rhythms=False)


def check_on_beats(table: BeatTable, beats: Annotations, signal: np.ndarray) -> None:
    """Say so if the marks miss the heartbeats, as another recording's would, or are too coarse."""
    if not len(beats.sample):
        raise InputError(f"{table.path} labels no beat. Label some, or take the file out of the folder")
    step_s = table.time_step_s if np.isfinite(table.sample).mean() < 0.5 else 0
    remedy = "Keep the column sample, or save the times with three decimals"
    if len(beats.sample) >= _ENOUGH_ROWS and share_on_beats(beats.sample, signal, beats.fs) < _ON_BEATS:
        if step_s >= 1:
            raise InputError(f"{table.path}: times in whole seconds do not tell the beats apart. {remedy}")
        warn(
            f"{table.path}: many of its rows are on no heartbeat. Check that it is of this recording, "
            "and counts from the recording's start"
        )
    elif step_s > _SAME_BEAT_S:
        warn(f"{table.path}: its times are rounded to {step_s:g} s, which blurs the R peaks. {remedy}")


def _at_odds(table: BeatTable, fs: float) -> np.ndarray:
    """The rows with a sample and a time that differ by more than rounding explains."""
    both = np.isfinite(table.sample) & np.isfinite(table.time_s)
    apart_s = np.abs(np.where(both, table.sample, 0) / fs - np.where(both, table.time_s, 0))
    return apart_s > max(_SAME_BEAT_S, table.time_step_s) + 1 / fs


def _one_column_if_at_odds(table: BeatTable, fs: float, on_beats: OnBeats) -> tuple[BeatTable, float]:
    """A whole column goes wrong when the recording is resampled, or a spreadsheet misreads decimal marks."""
    odd = _at_odds(table, fs)
    if odd.sum() < max(_ENOUGH_ROWS, len(odd) / 10):
        return table, fs
    by_time, by_sample = on_beats(table.time_s[odd] * fs), on_beats(table.sample[odd])
    if max(by_time, by_sample) < _ON_BEATS or abs(by_time - by_sample) < _CLEARLY_MORE:
        return table, fs
    said = f"{table.path}: at {fs:g} Hz, sample and time_s disagree in {odd.sum():,} rows"
    if by_time > by_sample:
        warn(f"{said}. time_s is on the heartbeats, so it is used")
        return replace(table, sample=np.where(np.isfinite(table.time_s), np.nan, table.sample)), fs
    fs = table.implied_fs or fs
    warn(f"{said}. sample is on the heartbeats, so it is used, at {fs:g} Hz")
    return replace(table, time_s=np.where(np.isfinite(table.sample), np.nan, table.time_s)), fs


def _samples(table: BeatTable, fs: float, length: int) -> np.ndarray:
    """Each row's place: its sample, which no spreadsheet rounds, or else its time."""
    from_time, odd = table.time_s * fs, _at_odds(table, fs)
    has_sample = np.isfinite(table.sample)
    # A row that was copied to add a beat shares the cell that was not changed with its original.
    retimed = odd & np.isin(table.sample, table.sample[~odd])
    renumbered = odd & np.isin(table.time_s, table.time_s[~odd])
    sample = np.where(has_sample & ~retimed, table.sample, from_time)
    unsettled = odd & (retimed == renumbered)
    last = length + min(table.time_step_s, _SAME_BEAT_S) * fs
    for places in (sample, np.where(unsettled, from_time, 0)):
        for row in np.flatnonzero((places < 0) | (places > last)):
            raise table.fault(
                row,
                f"{places[row] / fs:,.3f} s is outside the recording, which lasts {length / fs:,.3f} s. "
                "Correct the row, or delete it",
            )
    for row in np.flatnonzero(unsettled):
        raise table.fault(
            row,
            f"time_s says {table.time_s[row]:g} s, but sample {table.sample[row]:.0f} is at "
            f"{table.sample[row] / fs:.3f} s. Empty the cell that is wrong",
        )
    return np.minimum(np.rint(sample), length - 1).astype(np.int64)


def _distinct_rows(table: BeatTable, sample: np.ndarray, fs: float) -> np.ndarray:
    """The rows in time order, with one for each beat."""
    order = np.argsort(sample, kind="stable")
    again = np.diff(sample[order], prepend=-np.inf) <= _SAME_BEAT_S * fs
    for place in np.flatnonzero(again):
        first, second = sorted(order[place - 1 : place + 1])
        if table.symbol[first] != table.symbol[second]:
            remedy = "Delete one" if table.time_step_s < 1 else "Save the times with three decimals"
            raise table.fault(second, f"line {table.line[first]} gives this beat another label. {remedy}")
    return order[~again]


def _unlabelled(beats: np.ndarray, blanks: np.ndarray, fs: float, length: int) -> Stretches:
    """Long times without a row, those round a row without a label, and an end with room for a beat."""
    window = match_window(fs)
    edges = np.concatenate([[-window], beats, [length + window]])
    intervals = np.diff(edges)
    unlabelled = (intervals > LONGEST_PAUSE_S * fs) | (np.diff(np.searchsorted(blanks, edges)) > 0)
    unlabelled[[0, -1]] |= intervals[[0, -1]] - window > np.median(intervals)
    return tuple(
        (int(edges[gap]) + window, int(edges[gap + 1]) - window) for gap in np.flatnonzero(unlabelled)
    )


def share_on_beats(places: np.ndarray, signal: np.ndarray, fs: float) -> float:
    """The share of places where the signal is at least a third as steep as anywhere within a beat."""
    places = places[:: 1 + len(places) // _MOST_ROWS_CHECKED]
    inside = np.rint(places[(places >= 0) & (places < len(signal))]).astype(np.int64)
    if not len(inside):
        return 0.0
    reach, near, lag = round(0.6 * fs), round(_SAME_BEAT_S * fs), max(1, round(0.01 * fs))
    around = signal[np.clip(inside[:, None] + np.arange(-reach - lag, reach + lag + 1), 0, len(signal) - 1)]
    steepness = np.nan_to_num(np.abs(around[:, 2 * lag :] - around[:, : -2 * lag]))
    on_beat = steepness[:, reach - near : reach + near + 1].max(axis=1) > steepness.max(axis=1) / 3
    return float(on_beat.sum() / len(places))
