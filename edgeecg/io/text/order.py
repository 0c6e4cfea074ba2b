"""Rows that were written twice, or out of order.

Both are mended only where the file proves it: a repeat has the same time and the same samples, and a late
packet fits a hole. Packets that merely overlap are in their right order, and stay in it.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from edgeecg.io.text.rows import LONGEST_OVERLAP, Mends, Rows, never_falls, out_of_line
from edgeecg.io.text.wraps import Unwrapper

# How many rows late a packet may come.
_REACH = 1 << 13
# This many samples do not repeat by chance.
_SHORTEST_PROOF = 8
_REPEATS = "repeated rows dropped: {:,}"


def in_order(
    blocks: Iterable[Rows], mends: Mends, *, time_of_day: bool = False, counts_rows: bool = False
) -> Iterator[Rows]:
    """Each row once and in its place, with timestamps that do not wrap."""
    unwrap = Unwrapper(mends, time_of_day=time_of_day, counts_rows=counts_rows)
    held: list[Rows] = []
    latest = -np.inf
    for block in map(unwrap, (block for block in blocks if len(block.values))):
        held.append(block)
        if block.stamps[0] > latest and (block.stamps[1:] > block.stamps[:-1]).all():
            latest = block.stamps[-1]
        else:
            rows = _sorted(_without_doubles(Rows.joined(held), mends), mends)
            held = [rows.take(slice(-_REACH)), rows.take(slice(-_REACH, None))]
            latest = np.fmax.reduce(held[-1].stamps)
        while sum(len(rows.values) for rows in held[1:]) >= _REACH:
            yield held.pop(0)
    yield from held


def _packets(stamps: np.ndarray) -> np.ndarray:
    """The first row of each stretch that shares a timestamp, or has only one."""
    if never_falls(stamps):
        return np.flatnonzero(np.append(True, stamps[1:] != stamps[:-1]))
    at = np.flatnonzero(np.abs(stamps) < 1e30)
    return at[np.diff(stamps[at], prepend=np.nan) != 0]


def _without_doubles(rows: Rows, mends: Mends) -> Rows:
    """Without the rows, and the packets of one timestamp, that repeat those just above them."""
    values = rows.values
    tied, equal = rows.stamps[1:] == rows.stamps[:-1], values[1:] == values[:-1]
    repeats = np.zeros(len(values), bool)
    # Rows of a packet share their time too, but seldom their value, unless the signal is flat.
    if (
        np.count_nonzero(tied & equal) > 0.98 * np.count_nonzero(tied)
        and (~equal[~tied]).sum() > 0.2 * (~tied).sum()
    ):
        repeats[1:] = tied & equal
    firsts = _packets(rows.stamps)
    sizes = np.diff(firsts, append=len(values))
    for copies in (2, 3):
        likely = (sizes >= 4 * copies) & (sizes % copies == 0)
        for offset in range(4):
            at = firsts[likely] + offset
            likely[likely] = values[at] == values[at + sizes[likely] // copies]
        for first, size in zip(firsts[likely].tolist(), sizes[likely].tolist(), strict=True):
            parts = values[first : first + size].reshape(copies, -1)
            if (parts == parts[0]).all() and len(set(parts[0].tolist())) > 2:
                repeats[first + size // copies : first + size] = True
    mends.add(_REPEATS, rows.lines[repeats])
    return rows.take(~repeats) if repeats.any() else rows


def _sorted(rows: Rows, mends: Mends) -> Rows:
    if never_falls(rows.stamps) or not (np.diff(rows.stamps[firsts := _packets(rows.stamps)]) < 0).any():
        return rows
    rows = _without_repeats(rows, firsts, mends)
    firsts = _packets(rows.stamps)
    if len(distinct := np.unique(rows.stamps[firsts])) < 3:
        return rows
    step = np.median(np.diff(distinct))
    rows = _without_resent(rows, step, mends)
    firsts = _packets(rows.stamps)
    firsts = firsts[~_garbled(rows.stamps[firsts], step)]
    times = rows.stamps[firsts]
    spans = np.diff(times)
    if not (spans < 0).any():
        return rows
    # Runs of evenly spaced times move as a whole.
    begins = np.flatnonzero(np.append(True, (spans < 0.3 * step) | (spans > 1.6 * step)))
    lengths = np.diff(begins, append=len(times))
    order = np.argsort(times[begins], kind="stable")
    moved = np.diff(order) != 1
    above, below = order[:-1][moved], order[1:][moved]
    seams = (times[begins[below]] - times[begins[above] + lengths[above] - 1]) / step
    fits = seams > 1 - 0.4 * np.minimum(lengths[above], lengths[below])
    if not moved.any() or fits.mean() < 0.9:
        return rows
    late = times[begins] < np.maximum.accumulate(times[begins])
    mends.add("late packets or rows put in their place: {:,}", rows.lines[firsts[begins[late]]])
    rows_in_run = np.diff(firsts[begins[1:]], prepend=0, append=len(rows.values))
    return rows.take(np.argsort(np.repeat(np.argsort(order), rows_in_run), kind="stable"))


def _without_repeats(rows: Rows, firsts: np.ndarray, mends: Mends) -> Rows:
    """Without the rows and packets whose time and samples have come before."""
    times, sizes = rows.stamps[firsts], np.diff(firsts, append=len(rows.values))
    sums = np.add.reduceat(np.nan_to_num(rows.values), firsts)
    order = np.lexsort((sums, sizes, times))
    same_time, same_size, same_sum = (each[order[1:]] == each[order[:-1]] for each in (times, sizes, sums))
    repeated = np.zeros(len(firsts), bool)
    repeated[order[1:]] = same_time & same_size & same_sum
    if repeated.sum() < 0.9 * same_time.sum():
        # Here different samples share a time, so a few will also share their value by chance.
        run = np.cumsum(~repeated)
        repeated &= np.bincount(run, sizes * repeated)[run] >= _SHORTEST_PROOF
    repeats = np.append(np.zeros(firsts[0], bool), np.repeat(repeated, sizes))
    mends.add(_REPEATS, rows.lines[repeats])
    return rows.take(~repeats)


def _without_resent(rows: Rows, step: float, mends: Mends) -> Rows:
    """Without the packets that repeat the one above them, but were stamped anew when they came again."""
    values, repeats = rows.values, np.zeros(len(rows.values), bool)
    overlaps = -np.diff(rows.stamps) / step
    for row in (1 + np.flatnonzero((overlaps > _SHORTEST_PROOF / 2) & (overlaps < LONGEST_OVERLAP))).tolist():
        above = values[max(0, row - 2 * int(overlaps[row - 1])) : row]
        for first in np.flatnonzero(above[: 1 - _SHORTEST_PROOF] == values[row]).tolist():
            packet = above[first:]
            if np.array_equal(packet, values[row : row + len(packet)]) and len(set(packet.tolist())) > 3:
                repeats[row : row + len(packet)] = True
                break
    mends.add(_REPEATS, rows.lines[repeats])
    return rows.take(~repeats) if repeats.any() else rows


def _garbled(times: np.ndarray, step: float) -> np.ndarray:
    """Single timestamps that are out of order and fit nowhere else. Their rows stay where they are."""
    odd = out_of_line(times)
    odd[0], odd[-1] = times[0] > times[1], times[-1] < times[-2]
    order = np.argsort(times)
    apart = np.diff(times[order], prepend=-np.inf, append=np.inf) / step
    odd[order] &= np.abs(np.minimum(apart[:-1], apart[1:]) - 1) > 0.5
    return odd
