"""Samples that were taken at a changing or uneven rate, put on an even one by their timestamps."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from edgeecg.io.limits import check_gaps
from edgeecg.io.recording import missing_blocks
from edgeecg.io.text.rows import LONGEST_OVERLAP, Rows, refuse_backwards, ticks, with_margins

_NEIGHBOURS = 4  # on each side, the steps that say what the rate is there
LONGEST_BRIDGE = 8  # in samples of the even rate


def resampled(blocks: Iterable[Rows], step: float, margin: int) -> Iterator[np.ndarray]:
    """A sample for each `step` of the timestamps, on the line between its two neighbours. Gaps are NaN."""
    origin, done, present, missing = None, 0, 0, 0
    for held, start, stop in with_margins(blocks, margin):
        present += stop - start
        times, resumes = _row_times(held, step)
        if times is None:  # the clock stands still, so these rows can only be taken as they come
            done += stop - start
            yield held.values[start:stop]
            continue
        origin = times[start] - done * step if origin is None else origin
        places = (times - origin) / step
        for row in resumes[(resumes > start) & (resumes <= stop)].tolist():
            grid = np.arange(done, math.floor(places[row - 1] + 1e-3) + 1)
            yield np.interp(grid, places, held.values)
            lost = max(0, math.ceil(places[row]) - done - len(grid))
            done, missing = done + len(grid) + lost, missing + lost
            check_gaps(missing, present, f"with the jump in time at line {held.lines[row]:,}, ")
            yield from missing_blocks(lost)
        grid = np.arange(done, math.floor(places[min(stop, len(places) - 1)] + 1e-3) + 1)
        done += len(grid)
        yield np.interp(grid, places, held.values)


def _row_times(held: Rows, step: float) -> tuple[np.ndarray | None, np.ndarray]:
    """The time of every row, and the rows that follow a gap."""
    rows, times = ticks(held.stamps)
    refuse_backwards(held.lines[rows[1:][np.diff(times) < -LONGEST_OVERLAP * step]])
    later = np.diff(np.maximum.accumulate(times), prepend=-np.inf) > 0
    rows, times = rows[later], times[later]
    if len(rows) < 2:
        return None, rows
    counts, spans = np.diff(rows), np.diff(times)
    own = spans / counts
    nearby = np.lib.stride_tricks.sliding_window_view(
        np.pad(own, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1
    )
    usual = np.minimum(np.median(nearby, axis=1), LONGEST_BRIDGE * step)
    is_gap = spans - counts * usual > np.maximum(LONGEST_BRIDGE * step, 0.6 * counts * usual)
    pace = np.append(np.where(is_gap, usual, own), usual[-1])
    every = np.arange(len(held.values))
    tick = np.maximum(np.searchsorted(rows, every, "right") - 1, 0)
    return times[tick] + (every - rows[tick]) * pace[tick], rows[1:][is_gap]
