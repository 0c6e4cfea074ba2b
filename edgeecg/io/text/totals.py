"""Rows of totals and of counts, which spreadsheets and lab software put above and below the samples."""

import re

import numpy as np

_SUMMARY = re.compile(
    rb"\W{0,3}(grand |sub ?)?(totals?|sum(me)?|gesamt\w*|somme|suma|mean|average|avg|mittelwert|moyenne"
    rb"|median|counts?|anzahl|min(imum)?|max(imum)?|std\w*|sd|n|samples|rows|end)\b(?!/a)",
    re.I,
)
_MOST_LINES_LOOKED_AT = 500


def summary_lines(block: bytes, worded: np.ndarray) -> list[int]:
    """Of the lines that start with a letter, those whose first word says that they sum others up."""
    worded = np.unique(np.append(worded[:_MOST_LINES_LOOKED_AT], worded[-_MOST_LINES_LOOKED_AT:]))
    lines = block.split(b"\n", int(worded[-1]) + 1)
    return [line for line in worded.tolist() if _SUMMARY.match(lines[line])]


def counts_the_rest(values: np.ndarray, rows: int, is_exact: bool) -> bool:
    """Whether the first of `values` is the number of samples, in a table of that many `rows`."""
    if len(values) < 100 or not np.isfinite(values[0]) or values[0] % 1:
        return False
    if is_exact and values[0] in (rows, rows - 1) and _jumps(values[0], values[10:0:-1]):
        return True
    return bool(abs(values[0] - rows) <= (2 if is_exact else 0.2 * rows)) and _is_wild(values[0], values[1:])


def sums_up(last: float, recent: np.ndarray, total: float, count: int) -> bool:
    """Whether the `last` value is the `total` or the `count` of those above it, which end in `recent`."""
    is_summary = abs(last - total) <= 0.01 + 1e-3 * abs(total) or last == count
    return count >= 100 and is_summary and (_is_wild(last, recent) or _jumps(last, recent))


def _is_wild(value: float, others: np.ndarray) -> bool:
    low, high = np.fmin.reduce(others[:2000]), np.fmax.reduce(others[:2000])
    return bool(value > high + (high - low) / 10 or value < low - (high - low) / 10)


def _jumps(value: float, before: np.ndarray) -> bool:
    return bool(abs(value - before[-1]) > 3 * np.fmax.reduce(np.abs(np.diff(before[-10:]))))
