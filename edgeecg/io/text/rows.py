"""Samples with their timestamps, and a tally of what was wrong with those."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.recording import warn

# A clock that is set back by more samples than this has begun another recording.
LONGEST_OVERLAP = 1024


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


class Mends:
    """What was put right in a file's time, for one warning about it all."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first_lines: dict[str, int] = {}

    def add(self, what: str, lines: np.ndarray) -> None:
        """`what` may have a `{:,}` for the count of all its `lines`."""
        if len(lines):
            self._counts[what] += len(lines)
            self._first_lines.setdefault(what, int(lines.min()))

    def report(self) -> None:
        told = [
            f"{what.format(n)}, from line {self._first_lines[what]:,}" for what, n in self._counts.items()
        ]
        if told:
            warn(f"its timestamps were mended: {'; '.join(told)}")


def ticks(stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows at which the timestamp changes, and its values there, without the garbled ones."""
    if never_falls(stamps):
        changes = stamps[1:] != stamps[:-1]
        rows = np.flatnonzero(np.append(changes[:1], changes))
        times = stamps[rows]
    else:
        rows = np.flatnonzero(np.abs(stamps) < 1e30)
        rows = rows[~out_of_line(stamps[rows])]
        # A first packet may be incomplete, so its timestamp is left out with the repeats.
        spans = np.diff(stamps[rows])
        rows = rows[np.concatenate([spans[:1] != 0, spans != 0])] if len(spans) else rows
        times = stamps[rows]
    if len(times) < 9:
        return rows, times
    # The first and the last have one neighbour only, and are often cut short.
    ends = np.diff(times[:9]), np.diff(times[-9:])[::-1]
    first, last = (not 0 < end[0] < 1e4 * np.abs(end[1:]).max() for end in ends)
    kept = slice(int(first), len(rows) - int(last))
    return rows[kept], times[kept]


def never_falls(stamps: np.ndarray) -> bool:
    """Whether there are two or more, all usable and in order. Most files are so, and can take a short way."""
    return len(stamps) > 1 and bool(
        stamps[0] > -1e30 and stamps[-1] < 1e30 and (stamps[1:] >= stamps[:-1]).all()
    )


def out_of_line(times: np.ndarray) -> np.ndarray:
    """Which times are out of order, although their two neighbours are in order."""
    falls = times[1:] < times[:-1]
    odd = np.zeros(len(times), bool)
    odd[1:-1] = (times[:-2] <= times[2:]) & (falls[:-1] | falls[1:])
    return odd


def with_margins(blocks: Iterable[Rows], margin: int) -> Iterator[tuple[Rows, int, int]]:
    """Yield rows, and the range of them to deal with now. The rest is context on either side."""
    held, start = None, 0
    for block in blocks:
        held = block if held is None else Rows.joined([held, block])
        if (stop := len(held.values) - margin) > start + margin:
            yield held, start, stop
            held, start = held.take(slice(stop - margin, None)), margin
    if held is not None:
        yield held, start, len(held.values)


def refuse_backwards(lines: np.ndarray) -> None:
    """`lines` are those at which time goes back further than can be mended."""
    if len(lines):
        raise InputError(
            f"time runs backwards at line {lines[0]:,}. "
            "Split the file there if it holds two recordings, or else sort the rows by time"
        )
