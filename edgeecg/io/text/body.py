"""A table's rows, and which of them stand for a sample."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from edgeecg.io.recording import missing_blocks, warn
from edgeecg.io.text.cells import EMPTY, ROW, Grammar, parse_lines
from edgeecg.io.text.decoding import Text
from edgeecg.io.text.rows import Rows
from edgeecg.io.text.stacked import Group, Labels
from edgeecg.io.text.totals import sums_up
from edgeecg.io.unsigned import Signing

# With no timestamps to tell, this many empty rows together are lost samples, and fewer are just spacing.
_EMPTY_ROWS_IN_A_GAP = 5


class _Tally:
    """A count of odd lines, for one warning about them all."""

    count = first_line = 0

    def add(self, lines: np.ndarray, count: int | None = None) -> None:
        if len(lines):
            self.first_line = self.first_line or int(lines[0])
            self.count += len(lines) if count is None else count

    def report(self, what: str) -> None:
        if self.count:
            warn(f"{what}: {self.count:,}, the first at line {self.first_line:,}")


@dataclass(frozen=True)
class Body:
    text: Text
    lines_above: int
    grammar: Grammar
    styles: dict[int, int]  # of the samples' column, then of the timestamps' if there are any
    first_line: int = 1
    group: Group | None = None  # in a long table, the only rows to read

    def timed_rows(self) -> Iterator[Rows]:
        """The rows with a sample or a timestamp. The timestamps will show if the others took any time."""
        unreadable = _Tally()
        for lines, _ in self._lines():
            rows = _with_content(lines)
            unreadable.add(rows.lines[np.isnan(rows.values)])
            yield rows
        unreadable.report("empty or unreadable cells, taken as missing samples")

    def samples(self) -> Iterator[np.ndarray]:
        """The samples of a table without timestamps, in which each row's place is its time."""
        unreadable, spacing = _Tally(), _Tally()
        total = pending = 0
        for rows, kinds in self._lines():
            start = 0
            if pending or (kinds != ROW).any():
                empties = np.cumsum(np.append(pending, kinds == EMPTY))
                runs = np.diff(np.append(0, empties[1:][kinds == ROW]))  # the empty rows just above each row
                pending = int(empties[-1] - runs.sum())
                rows = rows.take(kinds == ROW)
                short = (runs > 0) & (runs < _EMPTY_ROWS_IN_A_GAP)
                spacing.add((rows.lines - runs)[short], int(runs[short].sum()))
                lost = runs >= _EMPTY_ROWS_IN_A_GAP
                unreadable.add((rows.lines - runs)[lost], int(runs[lost].sum()))
                for row in np.flatnonzero(lost).tolist():
                    yield rows.values[start:row]
                    yield from missing_blocks(int(runs[row]))
                    start = row
            unreadable.add(rows.lines[np.isnan(rows.values)])
            total += len(rows.values)
            yield rows.values[start:]
        unreadable.report("empty or unreadable cells, taken as missing samples")
        if spacing.count < 0.9 * total - 1:  # else the whole file is double-spaced, and there is no doubt
            spacing.report("empty rows, skipped (write nan in those that stand for a lost sample)")

    def filled(self) -> Iterator[np.ndarray]:
        """The samples, as if their empty cells were not there."""
        return (rows.values[~np.isnan(rows.values)] for rows, _ in self._lines())

    def _lines(self) -> Iterator[tuple[Rows, np.ndarray]]:
        """Every line below the heading, and its kind."""
        lines_read, count, total = 0, 0, 0.0
        recent, signed = np.empty(0), Signing()
        group = self.group
        labels = Labels(self.grammar, list(group.hashes) if group else [])
        for block, following in pairwise(chain(self.text(), [b""])):
            if group and lines_read > group.last_line:
                return
            if group and (after := lines_read + block.count(b"\n")) < group.first_line:
                lines_read = after
                continue
            numbers, kinds = parse_lines(block, self.grammar, self.styles)
            lines = np.arange(lines_read + self.first_line, lines_read + self.first_line + len(kinds))
            wanted: slice | np.ndarray = slice(max(0, self.lines_above - lines_read), len(kinds))
            if group:
                is_own = group.among(labels(block))
                wanted = is_own & (lines >= self.lines_above + self.first_line)
            lines_read += len(kinds)
            rows, kinds = Rows(numbers[0], numbers[-1], lines).take(wanted), kinds[wanted]
            recent = np.concatenate([recent, rows.values[-2000:]])[-2000:]
            present = (
                rows.values[~np.isnan(rows.values)] if np.isnan(part := rows.values.sum()) else rows.values
            )
            count, total = count + len(present), total + (present.sum() if np.isnan(part) else part)
            if not following:
                end = _end_of_samples(rows, recent, total, count)
                if end == len(kinds) and not block.endswith(b"\n") and _ends_cut_off(recent):
                    end -= 1
                rows, kinds = rows.take(slice(end)), kinds[:end]
            yield rows._replace(values=signed(rows.values)), kinds


def _end_of_samples(rows: Rows, recent: np.ndarray, total: float, count: int) -> int:
    """How many of a table's last rows to keep, so as to leave out those that sum the others up."""
    filled, recent = np.flatnonzero(~np.isnan(rows.values)), recent[~np.isnan(recent)]
    stamped = ~np.isnan(rows.stamps[filled[-100:]])
    # Where every sample has its time, the last rows without one are no samples.
    if len(stamped) == 100 and stamped[:90].all() and not stamped[-1]:
        return int(filled[-100:][stamped][-1]) + 1
    if len(filled) and len(recent) > 10 and sums_up(recent[-1], recent[:-1], total - recent[-1], count - 1):
        return int(filled[-1])
    return len(rows.values)


def _with_content(rows: Rows) -> Rows:
    nothing = np.isnan(rows.values) & np.isnan(rows.stamps)
    return rows.take(~nothing) if nothing.any() else rows


def _ends_cut_off(values: np.ndarray) -> bool:
    """Whether the last value, whose line has no end, lost digits: it then jumps as none before it did."""
    jumps = np.abs(np.diff(values[np.isfinite(values)]))
    return bool(np.isnan(values[-1:]).any() or (len(jumps) > 100 and jumps[-1] > jumps[:-1].max()))
