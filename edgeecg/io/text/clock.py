"""From timestamps to a sampling rate and gaps.

Timestamps are rounded, repeated for a whole packet, late, or garbled, while the samples behind them are
evenly spaced. So the rate is the mean over all steps that are not gaps, and a gap is a delay that lasts.
The samples themselves are uneven only if the timestamps stray from that rate for good, or the signal says so.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from edgeecg.io.limits import check_gaps
from edgeecg.io.recording import missing_blocks, warn
from edgeecg.io.text.rows import LONGEST_OVERLAP, Mends, Rows, refuse_backwards, ticks, with_margins
from edgeecg.io.text.uneven import LONGEST_BRIDGE, resampled

ROWS_MEASURED = 1 << 18
# Over this many stretches of ticks, the share by which the rate may be off. A crystal is off by far less.
_STRAY_ALLOWED = {4: 0.008, 32: 0.004}
_STRETCH = 64
_MANY_HOLES = 16

Gaps = list[tuple[int, int]]  # the ticks before which samples are missing, and how many


@dataclass(frozen=True)
class Clock:
    step: float  # from one sample to the next, in the timestamps' unit
    precision: float  # the relative error of `step`
    jitter: float  # how far a timestamp may stray without meaning a gap, in samples
    rows_per_tick: float  # rows from one change of the timestamp to the next
    packet_rows: int = 0  # if the rows of a packet are stamped back from the time at which it arrived
    may_be_uneven: bool = False  # the timestamps are near enough to the samples' own times to tell
    is_uneven: bool = False
    stall: tuple[float, float] = (0, 0)  # if the logger stalls often: the samples that it loses, and keeps

    def rate_hz(self, unit_s: float) -> float:
        rate = 1 / (self.step * unit_s)
        return float(round(rate) if abs(rate - round(rate)) <= rate * self.precision else f"{rate:.7g}")

    @property
    def window(self) -> int:
        """The ticks within which a late timestamp is made up for."""
        return min(4096, max(4, math.ceil(max(4 * self.jitter, 8 * self.packet_rows) / self.rows_per_tick)))


def measure_clock(
    stamps: np.ndarray, values: np.ndarray | None = None, may_stall: bool = True
) -> Clock | None:
    """The clock behind the timestamps of these samples, or None if they change too seldom to tell."""
    stamps = stamps[:ROWS_MEASURED]
    rows, times = ticks(stamps)
    counts, spans = np.diff(rows), np.diff(times)
    if len(spans) < 1 or (len(spans) < 2 and counts[0] > 1):
        return None
    paces = spans / counts
    usual_step = abs(float(np.median(paces)))
    # Where rows are stamped as they arrive, in bursts, only longer stretches show the rate.
    reach = max(1, min(2048, len(spans) // 8))
    long_step = abs(float(np.median((times[reach:] - times[:-reach]) / (rows[reach:] - rows[:-reach]))))
    uneven = np.abs(paces - usual_step) > 0.51 * usual_step
    steady = uneven.mean() <= (0.2 if long_step < 1.5 * usual_step else max(0.002, 16 / len(spans)))
    lost = spans / (usual_step or 1) - counts
    stalls = may_stall and values is not None and uneven.mean() < 0.4 and _stalls(lost > 1.5, rows, values)
    steady = steady or stalls
    step = usual_step if steady else long_step
    if not 1e-30 < step < 1e30:
        return None
    delays = spans / step - counts
    if steady:
        # Rounding and jitter go both ways, or are a sample at most. Lost packets only ever add time.
        small = np.abs(delays[(delays <= 1.2) & (delays > -LONGEST_OVERLAP)])
        jitter = 1.5 * np.quantile(small, 0.995) if len(small) else 0
    else:
        jitter = 2 * np.quantile(np.append(delays[delays > 0], 0), 0.9)
    clock = Clock(step, 0, max(0.6, float(jitter)), float(np.median(counts)))
    if packet_rows := _packet_rows(stamps, rows, delays):
        step = float(np.mean(paces[np.abs(delays) <= 0.55]))
        jitter = max(clock.jitter, -2 * float(np.quantile(delays[delays < -0.55], 0.1)))
        clock = replace(clock, step=step, jitter=jitter, packet_rows=packet_rows)
    gaps = _find_gaps(_delays(rows, times, clock), clock)
    smooth = spans > -clock.jitter * step * (3 if packet_rows else 1)
    smooth[[tick - 1 for tick, _ in gaps]] = False
    if not smooth.any() or (total := spans[smooth].sum()) <= 0:
        return clock
    samples = counts[smooth].sum()
    step = float(total / samples)
    error = np.abs(spans[smooth] / step - counts[smooth]).max() * (1 + np.count_nonzero(~smooth))
    if packet_rows and abs(step / clock.step - 1) < error / samples:
        step = clock.step  # the arrivals are too loose to correct the step within the packets
    clock = replace(clock, step=step, precision=min(0.002, max(1e-6, 2 * float(error / samples))))
    if stalls:
        between = np.diff(rows[1:][lost > 1.5])
        return replace(clock, stall=(float(np.median(lost[lost > 1.5])), float(np.mean(between))))
    if values is not None and counts.max() == 1 and _samples_follow(spans / step, values[rows]):
        return replace(clock, may_be_uneven=True, is_uneven=True)
    if packet_rows or (usual_step < long_step / 4 and not steady):  # stamped on arrival
        return clock
    if _runs_evenly(stamps, clock):
        return replace(clock, may_be_uneven=True)
    delays = _delays(rows, times, clock)
    return replace(
        clock, may_be_uneven=True, is_uneven=_strays(rows, delays, _find_gaps(delays, clock), clock)
    )


def _stalls(is_long: np.ndarray, rows: np.ndarray, values: np.ndarray) -> bool:
    """Whether the signal jumps at many long steps in time. Where rows only arrive in bursts, it runs on."""
    after = rows[1:][is_long]
    if len(after := after[after > 2]) < _MANY_HOLES:
        return False
    moves = np.abs(np.diff(np.clip(values, -1e30, 1e30)))
    larger, smaller = np.sum(moves[after - 1] > moves[after - 3]), np.sum(moves[after - 1] < moves[after - 3])
    return bool(larger > 1.4 * smaller and larger - smaller > 3 * math.sqrt(larger + smaller))  # a sign test


def _samples_follow(spans: np.ndarray, values: np.ndarray) -> bool:
    """Whether there are many long steps in time, and the signal moves further in them: then they are real."""
    long = (spans > 1.3) & (spans < LONGEST_BRIDGE)
    if np.count_nonzero(long) < max(100, len(spans) / 50):
        return False
    moves = np.nan_to_num(np.diff(np.clip(values, -1e30, 1e30))) ** 2
    return bool(moves[long].sum() * np.sum(spans <= 1.3) > 2 * moves[spans <= 1.3].sum() * long.sum())


def _packet_rows(stamps: np.ndarray, rows: np.ndarray, delays: np.ndarray) -> int:
    """The rows in a packet, if the timestamps are even within each and jump both ways between them."""
    jumps = np.abs(delays) > 0.55
    if np.count_nonzero(delays < -0.55) < 3 or jumps.mean() > 0.3:
        return 0
    lengths = np.diff(rows[1:][jumps])
    if np.count_nonzero(stamps[1:] < stamps[:-1]) >= 3:
        return int(np.median(lengths))
    length = int(np.quantile(lengths, 0.1, method="lower"))
    return length if length >= 4 and np.mean(lengths % length == 0) > 0.8 else 0


def guess_unit_s(clock: Clock, first_stamp: float) -> tuple[float | None, bool]:
    """Seconds per unit of timestamps that name none, and whether that is beyond doubt.

    The units are a thousand times apart, so at most one of them gives a rate at which ECGs are recorded.
    """
    if 1e-9 < clock.step < 3e-7:  # a spreadsheet's days
        return 86400.0, True
    if clock.step < 0.2:
        return (1.0, True) if clock.step > 1e-5 else (None, False)
    for unit_s in (1e-3, 1e-6, 1e-9):
        if 49 <= clock.rate_hz(unit_s) <= 5000:
            since_1970 = 1e9 < first_stamp * unit_s < 3e9
            # Steps of one or less may just as well count rows, or the seconds between heartbeats.
            return unit_s if since_1970 or clock.step > 1.0001 else None, since_1970
    return None, False


def with_gaps(
    blocks: Iterable[Rows], clock: Clock, mends: Mends, *, counts_rows: bool = False
) -> Iterator[np.ndarray]:
    """The samples at an even rate, with NaN for those that the timestamps show to be lost."""
    present = missing = holes = 0
    drift = 0.0
    blocks, margin = iter(blocks), math.ceil(2 * (clock.window + 3) * clock.rows_per_tick)
    for held, start, stop in with_margins(blocks, margin):
        if not clock.is_uneven and _runs_evenly(held.stamps, clock):
            first, last = max(start - 1, 0), stop - 1
            drift += (held.stamps[last] - held.stamps[first]) / clock.step - (last - first)
            present += stop - start
            yield held.values[start:stop]
            continue
        rows, times = ticks(held.stamps)
        delays = _delays(rows, times, clock)
        gaps = _find_gaps(delays, clock)
        if clock.is_uneven or (clock.may_be_uneven and _strays(rows, delays, gaps, clock)):
            mends.add("samples at a changing or uneven rate resampled", held.lines[start : start + 1])
            yield from resampled(chain([held.take(slice(start, None))], blocks), clock.step, margin)
            return
        first, last = np.searchsorted(rows[1:], [start, stop])
        spans, lines = np.diff(times[first : last + 1]) / clock.step, held.lines[rows[first + 1 : last + 1]]
        set_back = spans < -max(clock.jitter * (3 if clock.packet_rows else 1), 2)
        if not counts_rows:
            refuse_backwards(lines[spans < -LONGEST_OVERLAP])
            overlaps = spans < 0 if clock.packet_rows else set_back
            mends.add("overlaps closed, keeping the order of the rows: {:,}", lines[overlaps])
        drift += np.sum(np.diff(delays[first : last + 1]), where=~set_back)
        present += stop - start
        for tick, lost in gaps:
            if start <= (row := rows[tick]) < stop:
                missing, drift, holes = missing + lost, drift - lost, holes + 1
                check_gaps(missing, present, f"with the jump in time at line {held.lines[row]:,}, ")
                yield held.values[start:row]
                yield from missing_blocks(lost)
                start = row
        yield held.values[start:stop]
    if holes >= _MANY_HOLES and missing > present / 50:
        warn(
            f"{missing / (missing + present):.0%} of the time is missing: its timestamps show "
            f"{holes:,} holes. Check whether the logger stalls or loses packets"
        )
    if abs(drift) > 2 * clock.jitter + 0.005 * present + 10:
        warn(
            f"the timestamps drift from a steady rate by {abs(drift) / present:.1%} of the recording, "
            "and the times of later beats may be off by as much"
        )


def _runs_evenly(stamps: np.ndarray, clock: Clock) -> bool:
    """The usual case, which is quick to tell: each row is one step on, and the rate holds."""
    spans = np.diff(stamps)
    if not (len(spans) and spans.min() > 0 and spans.max() <= (1 + clock.jitter) * clock.step):
        return False
    rows = np.arange(0, len(stamps), _STRETCH)
    return not _leaves_rate(rows, _delays(rows, stamps[rows], clock), clock)


def _delays(rows: np.ndarray, times: np.ndarray, clock: Clock) -> np.ndarray:
    """By how many samples each tick comes later than its row's number says."""
    return (times - times[:1]) / clock.step - rows


def _find_gaps(delays: np.ndarray, clock: Clock) -> Gaps:
    gaps, previous, window = [], 0, clock.window
    for tick in (1 + np.flatnonzero(np.diff(delays) > clock.jitter)).tolist():
        lasting = delays[tick : tick + window].min() - delays[max(previous, tick - window) : tick].min()
        if lasting > max(0.6, clock.jitter / 2):
            previous = tick
            gaps.append((tick, round(lasting)))
    return gaps


def _strays(rows: np.ndarray, delays: np.ndarray, gaps: Gaps, clock: Clock) -> bool:
    """Whether the timestamps leave the clock's rate for good, by more than the gaps explain."""
    if gaps:
        at, lost = np.array(gaps, float).T
        if (at[24:] - at[:-24] < 32).any():  # a gap at nearly every tick is a slower rate
            return True
        delays = delays - np.cumsum(np.bincount(at.astype(int), lost, len(delays)))
    if (set_back := (steps := np.diff(delays)) < -np.diff(rows) - 2).any():
        delays = delays - np.append(0, np.cumsum(steps * set_back))
    # A timestamp may be late but never early, so the least delay in each stretch is the true one.
    starts = np.arange(0, len(delays) - _STRETCH, max(_STRETCH, clock.window))
    return _leaves_rate(rows[starts], np.minimum.reduceat(delays, starts), clock)


def _leaves_rate(rows: np.ndarray, delays: np.ndarray, clock: Clock) -> bool:
    """`rows` and `delays` have an entry for each stretch."""
    return any(
        (
            np.abs(delays[lag:] - delays[:-lag]) > 2 * clock.jitter + 1 + share * (rows[lag:] - rows[:-lag])
        ).any()
        for lag, share in _STRAY_ALLOWED.items()
    )
