"""From timestamps to a sampling rate and gaps.

Timestamps are rounded, repeated for a whole packet, late, or garbled, while the samples behind them are
evenly spaced. So the rate is the mean over all steps that are not gaps, and a gap is a delay that lasts.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.limits import check_gaps
from edgeecg.io.recording import missing_blocks, warn

ROWS_MEASURED = 1 << 18
_DAY_S = 86400


class Rows(NamedTuple):
    """Consecutive samples, the timestamp of each (NaN if it has none), and the line that each is on."""

    values: np.ndarray
    stamps: np.ndarray
    lines: np.ndarray

    @classmethod
    def joined(cls, parts: Iterable["Rows"]) -> "Rows":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, which: slice | np.ndarray) -> "Rows":
        return Rows(*(column[which] for column in self))


@dataclass(frozen=True)
class Clock:
    step: float  # from one sample to the next, in the timestamps' unit
    precision: float  # the relative error of `step`
    jitter: float  # how far a timestamp may stray without meaning a gap, in samples
    rows_per_tick: float  # rows from one change of the timestamp to the next
    time_of_day: bool

    def rate_hz(self, unit_s: float) -> float:
        rate = 1 / (self.step * unit_s)
        return float(round(rate) if abs(rate - round(rate)) <= rate * self.precision else f"{rate:.7g}")

    @property
    def window(self) -> int:
        """The ticks within which a late timestamp is made up for."""
        return min(4096, max(4, math.ceil(4 * self.jitter / self.rows_per_tick)))


def measure_clock(stamps: np.ndarray, time_of_day: bool = False) -> Clock | None:
    """The clock behind these timestamps, or None if they change too seldom to tell."""
    rows, times = _ticks(stamps[:ROWS_MEASURED], time_of_day)
    counts, spans = np.diff(rows), np.diff(times)
    if len(spans) < 1 or (len(spans) < 2 and counts[0] > 1):
        return None
    step = abs(float(np.median(spans / counts)))
    # Where rows are stamped as they arrive, in bursts, only longer stretches show the rate.
    reach = max(1, min(2048, len(spans) // 8))
    long_step = abs(float(np.median((times[reach:] - times[:-reach]) / (rows[reach:] - rows[:-reach]))))
    uneven = np.abs(spans / counts - step) > 0.51 * step
    steady = uneven.mean() <= (0.2 if long_step < 1.5 * step else max(0.002, 16 / len(spans)))
    step = step if steady else long_step
    if not 1e-30 < step < 1e30:
        return None
    delays = spans / step - counts
    if steady:
        # Rounding and jitter go both ways, or are a sample at most. Lost packets only ever add time.
        jitter = 1.5 * np.quantile(np.abs(delays[delays <= 1.2]), 0.995)
    else:
        jitter = 2 * np.quantile(np.append(delays[delays > 0], 0), 0.9)
    clock = Clock(step, 0, max(0.6, float(jitter)), float(np.median(counts)), time_of_day)
    smooth = spans > -clock.jitter * step
    smooth[[tick - 1 for tick, _ in _find_gaps(rows, times, clock)]] = False
    if not smooth.any() or spans[smooth].sum() <= 0:
        return clock
    step, samples = float(spans[smooth].sum() / counts[smooth].sum()), counts[smooth].sum()
    error = np.abs(spans[smooth] / step - counts[smooth]).max() * (1 + np.count_nonzero(~smooth))
    precision = min(0.002, max(1e-6, 2 * float(error / samples)))
    return Clock(step, precision, clock.jitter, clock.rows_per_tick, time_of_day)


def guess_unit_s(clock: Clock, first_stamp: float) -> tuple[float | None, bool]:
    """Seconds per unit of timestamps that name none, and whether that is beyond doubt.

    The units are a thousand times apart, so at most one of them gives a rate at which ECGs are recorded.
    """
    if clock.step < 0.2:
        return (1.0, True) if clock.step > 1e-5 else (None, False)
    for unit_s in (1e-3, 1e-6, 1e-9):
        if 49 <= clock.rate_hz(unit_s) <= 5000:
            since_1970 = 1e9 < first_stamp * unit_s < 3e9
            # Steps of one or less may just as well count rows, or the seconds between heartbeats.
            return unit_s if since_1970 or clock.step > 1.0001 else None, since_1970
    return None, False


def with_gaps(blocks: Iterable[Rows], clock: Clock, *, counts_rows: bool = False) -> Iterator[np.ndarray]:
    """The samples, with NaN for those that the timestamps show to be lost."""
    present = missing = 0
    drift = 0.0
    for held, start, stop in _with_margins(blocks, math.ceil(2 * (clock.window + 3) * clock.rows_per_tick)):
        rows, times = _ticks(held.stamps, clock.time_of_day)
        settled = (rows[1:] >= start) & (rows[1:] < stop)
        spans = np.diff(times) / clock.step
        backwards = settled & (spans < -max(clock.jitter, 2))
        if backwards.any() and not counts_rows:  # a counter may wrap round
            raise InputError(
                f"time runs backwards at line {held.lines[rows[1:][backwards][0]]:,}. "
                "Sort the rows by time, or split the file there if it holds two recordings"
            )
        drift += np.sum((spans - np.diff(rows))[settled & ~backwards])
        present += stop - start
        for tick, lost in _find_gaps(rows, times, clock):
            if start <= (row := rows[tick]) < stop:
                missing, drift = missing + lost, drift - lost
                check_gaps(missing, present, f"with the jump in time at line {held.lines[row]:,}, ")
                yield held.values[start:row]
                yield from missing_blocks(lost)
                start = row
        yield held.values[start:stop]
    if abs(drift) > 2 * clock.jitter + 0.005 * present + 10:
        warn(
            f"the timestamps drift from a steady rate by {abs(drift) / present:.1%} of the recording, "
            "and the times of later beats may be off by as much"
        )


def _with_margins(blocks: Iterable[Rows], margin: int) -> Iterator[tuple[Rows, int, int]]:
    """Yield rows, and the range of them to deal with now. The rest is context on either side."""
    held, start = None, 0
    for block in blocks:
        held = block if held is None else Rows.joined([held, block])
        if (stop := len(held.values) - margin) > start + margin:
            yield held, start, stop
            held, start = held.take(slice(stop - margin, None)), margin
    if held is not None:
        yield held, start, len(held.values)


def _ticks(stamps: np.ndarray, time_of_day: bool) -> tuple[np.ndarray, np.ndarray]:
    """The rows at which the timestamp changes, and its values there, without the garbled ones."""
    rows = np.flatnonzero(np.abs(stamps) < 1e30)
    times = stamps[rows]
    spans = np.diff(times)
    if not (spans > 0).all():
        # Out of order, although its neighbours are in order.
        garbled = (times[:-2] <= times[2:]) & ((spans[:-1] < 0) | (spans[1:] < 0))
        rows = np.delete(rows, 1 + np.flatnonzero(garbled))
        # A first packet may be incomplete, so its timestamp is left out with the repeats.
        spans = np.diff(stamps[rows])
        rows = rows[np.concatenate([spans[:1] != 0, spans != 0])] if len(spans) else rows
        times = stamps[rows]
        if time_of_day:
            times[1:] += _DAY_S * np.cumsum((np.diff(times) < -_DAY_S / 2) & (times[1:] < _DAY_S))
        spans = np.diff(times)
    if len(spans) < 8:
        return rows, times
    # The first and the last have one neighbour only, and are often cut short.
    first, last = (not 0 < end[0] < 1e4 * np.abs(end[1:8]).max() for end in (spans, spans[::-1]))
    kept = slice(int(first), len(rows) - int(last))
    return rows[kept], times[kept]


def _find_gaps(rows: np.ndarray, times: np.ndarray, clock: Clock) -> Iterator[tuple[int, int]]:
    """The ticks before which samples are missing, and how many."""
    delays = (times - times[:1]) / clock.step - rows
    previous = 0
    for tick in (1 + np.flatnonzero(np.diff(delays) > clock.jitter)).tolist():
        before = delays[max(previous, tick - clock.window) : tick].min()
        lasting = delays[tick : tick + clock.window].min() - before
        if lasting > max(0.6, clock.jitter / 2):
            previous = tick
            yield tick, round(lasting)
