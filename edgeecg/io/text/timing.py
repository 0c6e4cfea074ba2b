"""From rows with timestamps to evenly spaced samples, and their rate."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from edgeecg.errors import InputError, InputWarning
from edgeecg.io.leads import Channel
from edgeecg.io.recording import Request, Source, warn
from edgeecg.io.text import clock as clocks
from edgeecg.io.text.clock import Clock, guess_unit_s, measure_clock, with_gaps
from edgeecg.io.text.order import in_order
from edgeecg.io.text.rows import Mends, Rows
from edgeecg.io.text.uneven import LONGEST_BRIDGE

# A hole of this length takes so much of a QRS complex that a normal beat may look ventricular.
_HARMFUL_HOLE_S = 0.025
# Beats cannot be labelled if such holes come at least this often, and take this share of the time.
_SHORTEST_RUN_S, _MOST_MISSING = 0.5, 0.15


@dataclass(frozen=True)
class TimeColumn:
    """Timestamps, or a count of rows."""

    column: int
    unit_s: float | None  # None where the file does not say
    counts_rows: bool = False
    time_of_day: bool = False


def keep_time(
    request: Request, rows: Callable[[], Iterator[Rows]], time: TimeColumn, stated: float | None
) -> tuple[Callable[[], Iterator[np.ndarray]] | None, float | None]:
    """The samples in their places, or None if the timestamps are of no use, and the file's rate in Hz.

    `stated` is the rate in the header. The caller's own rate is left for `Request.rate` to weigh.
    """

    def ordered(mends: Mends) -> Iterator[Rows]:
        return in_order(rows(), mends, time_of_day=time.time_of_day, counts_rows=time.counts_rows)

    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they come again with the samples
        values, stamps, _ = _first_rows(ordered(Mends()))
    if (measured := measure_clock(stamps, values)) is None:
        return None, stated
    if all(measured.stall) and not time.counts_rows:
        unit_s = time.unit_s or guess_unit_s(measured, float(np.nanmedian(stamps[:999])))[0]
        if not _has_holes(measured, measured.rate_hz(unit_s) if unit_s else request.fs or stated):
            measured = measure_clock(stamps, values, may_stall=False) or measured
    clock = replace(measured, is_uneven=False, may_be_uneven=False) if time.counts_rows else measured
    if not time.counts_rows:
        clock, stated = _best_rate(request, stated, time, clock, float(np.nanmedian(stamps[:999])))

    def blocks() -> Iterator[np.ndarray]:
        mends = Mends()
        yield from with_gaps(ordered(mends), clock, mends, counts_rows=time.counts_rows)
        mends.report()

    return blocks, stated


def timed_source(
    request: Request, channel: Channel, rows: Rows, unit_s: float | None, stated: float | None
) -> Source:
    """Samples that are in memory with their timestamps, whose unit is `unit_s` seconds if that is known."""
    blocks, stated = keep_time(request, partial(iter, [rows]), TimeColumn(0, unit_s), stated)
    blocks, fs = blocks or partial(iter, [rows.values]), request.rate(stated)
    return Source(blocks, fs, channel.title, channel.voltage_unit, len(rows.values), channel.rivals)


def _has_holes(clock: Clock, fs: float | None) -> bool:
    """Whether a logger's stalls are too long to interpolate across. Refuses those that spoil beats."""
    lost, kept = clock.stall
    is_harmful = fs is not None and lost / fs >= _HARMFUL_HOLE_S
    if fs and is_harmful and kept / fs < _SHORTEST_RUN_S and (share := lost / (lost + kept)) > _MOST_MISSING:
        raise InputError(
            f"{share:.0%} of the time is missing: its timestamps show holes of {1000 * lost / fs:.0f} ms "
            f"after every {1000 * kept / fs:.0f} ms of samples, which would give false beats. "
            "Record again with a logger that keeps sampling while it writes"
        )
    return is_harmful or lost >= LONGEST_BRIDGE


def _first_rows(blocks: Iterator[Rows]) -> Rows:
    parts, count = [Rows(np.empty(0), np.empty(0), np.empty(0))], 0
    for rows in blocks:
        parts.append(rows)
        if (count := count + len(rows.stamps)) >= clocks.ROWS_MEASURED:
            break
    return Rows.joined(parts)


def _best_rate(
    request: Request, stated: float | None, time: TimeColumn, clock: Clock, stamp: float
) -> tuple[Clock, float | None]:
    """The header's rate, unless there is none or the timestamps prove it wrong."""
    unit_s, certain = (time.unit_s, True) if time.unit_s else guess_unit_s(clock, stamp)
    if unit_s is None:
        return clock, stated
    measured = clock.rate_hz(unit_s)
    named = request.fs or stated
    if clock.is_uneven and named and 0.25 < named / measured < 4:
        # The samples have no rate of their own, so they can be given the one that is expected.
        return replace(clock, step=1 / (named * unit_s)), named
    if (stated is not None and not time.unit_s) or (request.fs and not certain):
        return clock, stated
    if clock.is_uneven and measured > 1:
        measured = float(round(measured))
        clock = replace(clock, step=1 / (measured * unit_s))
    if not certain:
        unit = {1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}[unit_s]
        warn(f"column {time.column + 1} was taken for {unit}, which gives {measured:g} Hz. If not, give --fs")
    if stated is not None and abs(measured - stated) <= 0.01 * stated:
        return clock, stated
    if stated is not None and request.fs is None:
        warn(f"using the {measured:g} Hz of the timestamps, although the header says {stated:g} Hz")
    return clock, measured
