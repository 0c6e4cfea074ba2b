"""Dynamic time warping between beats of different lengths, and an exact nearest-neighbour search by it.

The distance is the root of the least sum of squared differences along a path. The path stays less than
`band` samples from the diagonal, which is widened by the difference of the two lengths.
"""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from edgeecg.dsp.kernels import Doubles, Integers, compiled, inlined

_QUERIES_A_TASK = 16


def nearest_neighbours(
    series: np.ndarray, lengths: Integers, count: int, band: int, queries: Integers | None = None
) -> tuple[Integers, Doubles]:
    """For each query, by default every row, the `count` nearest other rows and their distances.

    Row `i` is `series[i, : lengths[i]]`. Of equally near rows, the earlier comes first.
    """
    if not 0 < count < len(series):
        raise ValueError(f"cannot find {count} neighbours among {len(series)} series")
    series, lengths = np.ascontiguousarray(series, np.float64), np.asarray(lengths, np.int64)
    queries = np.arange(len(series)) if queries is None else np.asarray(queries, np.int64)
    rows, costs = np.full((len(queries), count), len(series)), np.full((len(queries), count), np.inf)
    by_length = np.argsort(lengths, kind="stable")

    def search(first: int) -> None:
        for at in range(first, min(first + _QUERIES_A_TASK, len(queries))):
            _search(series, lengths, by_length, queries[at], band, rows[at], costs[at])

    with ThreadPoolExecutor(os.cpu_count()) as threads:
        list(threads.map(search, range(0, len(queries), _QUERIES_A_TASK)))
    return rows, np.sqrt(costs)


@inlined
def _span(at: int, own_length: int, other_length: int, band: int) -> tuple[int, int]:
    """The samples of the other series that sample `at` may be paired with, as start and stop."""
    start = at - max(0, own_length - other_length) - band + 1
    return max(0, start), min(other_length, at + max(0, other_length - own_length) + band)


@compiled
def _search(
    series: Doubles,
    lengths: Integers,
    by_length: Integers,
    query: int,
    band: int,
    rows: Integers,
    costs: Doubles,
) -> None:
    own = series[query, : lengths[query]]
    lows, highs = _envelopes(own, lengths, band)
    bounds = np.empty(len(series))
    for row in by_length:
        length = lengths[row]
        bounds[row] = _outside(series[row, :length], lows[length], highs[length])
    still_to_pay, scratch = np.zeros(series.shape[1] + 1), np.empty((2, len(own) + 2))
    for row in np.argsort(bounds):
        # The margin keeps rounding in the bounds from ruling out a tie.
        limit, length = costs[-1] * (1 + 1e-9), lengths[row]
        if bounds[row] > limit:
            break
        if row == query:
            continue
        other, low, high = series[row, :length], lows[length], highs[length]
        still_to_pay[length] = 0.0
        for at in range(length - 1, -1, -1):
            still_to_pay[at] = still_to_pay[at + 1] + max(other[at] - high[at], low[at] - other[at], 0.0) ** 2
        _insert(rows, costs, row, _cost_within(other, own, band, limit, still_to_pay, scratch))


@compiled
def _envelopes(own: Doubles, lengths: Integers, band: int) -> tuple[Doubles, Doubles]:
    """`[length, at]`: the least and greatest of `own` that sample `at` of a series so long can meet."""
    longest = lengths.max()
    lows, highs = np.empty((longest + 1, longest)), np.empty((longest + 1, longest))
    # The extremes of each stretch of 2**level samples; any stretch is the union of two of them.
    levels = np.zeros(len(own) + 1, np.int64)
    for size in range(2, len(own) + 1):
        levels[size] = levels[size // 2] + 1
    least, most = np.empty((levels[-1] + 1, len(own))), np.empty((levels[-1] + 1, len(own)))
    least[0], most[0] = own, own
    for level in range(1, len(least)):
        half = 1 << (level - 1)
        for at in range(len(own) - 2 * half + 1):
            least[level, at] = min(least[level - 1, at], least[level - 1, at + half])
            most[level, at] = max(most[level - 1, at], most[level - 1, at + half])
    for length in np.flatnonzero(np.bincount(lengths)):
        for at in range(length):
            start, stop = _span(at, length, len(own), band)
            level = levels[stop - start]
            lows[length, at] = min(least[level, start], least[level, stop - (1 << level)])
            highs[length, at] = max(most[level, start], most[level, stop - (1 << level)])
    return lows, highs


@inlined
def _outside(other: Doubles, low: Doubles, high: Doubles) -> float:
    """Keogh's lower bound: each sample costs at least its distance from the envelope."""
    total = 0.0
    for at in range(len(other)):
        total += max(other[at] - high[at], low[at] - other[at], 0.0) ** 2
    return total


@compiled
def _cost_within(
    down: Doubles, across: Doubles, band: int, limit: float, still_to_pay: Doubles, scratch: Doubles
) -> float:
    """The squared distance, or infinity once it is sure to pass `limit`. Hopeless cells are skipped."""
    # Column j of a row is kept at j + 1, and the previous row's hopeful cells lie in alive_from:alive_to.
    scratch[0, 0], alive_from, alive_to = 0.0, -1, 0
    for i in range(len(down)):
        above, here = scratch[i % 2], scratch[1 - i % 2]
        start, stop = _span(i, len(down), len(across), band)
        start, allowed, value = max(start, alive_from), limit - still_to_pay[i + 1], down[i]
        above[alive_to + 1] = np.inf
        diagonal, left, end = above[start] if start > alive_from else np.inf, np.inf, start
        for j in range(start, min(stop, alive_to + 1)):
            up = above[j + 1]
            left = (value - across[j]) ** 2 + min(min(up, diagonal), left)
            here[j + 1], diagonal, end = left, up, j + 1
        while end < stop and left <= allowed:
            left += (value - across[end]) ** 2
            here[end + 1], end = left, end + 1
        while start < end and here[start + 1] > allowed:
            start += 1
        while start < end and here[end] > allowed:
            end -= 1
        if start == end:
            return np.inf
        alive_from, alive_to = start, end
    return scratch[len(down) % 2, len(across)] if alive_to == len(across) else np.inf


@inlined
def _insert(rows: Integers, costs: Doubles, row: int, cost: float) -> None:
    at = len(rows)
    while at and (cost < costs[at - 1] or (cost == costs[at - 1] and row < rows[at - 1])):
        at -= 1
        if at + 1 < len(rows):
            rows[at + 1], costs[at + 1] = rows[at], costs[at]
    if at < len(rows):
        rows[at], costs[at] = row, cost


@compiled
def warping_path(first: Doubles, second: Doubles, band: int) -> tuple[Integers, Integers]:
    """The pairs of samples along the cheapest path, in time order, as indices into each series."""
    cost = np.full((len(first) + 1, len(second) + 1), np.inf)
    cost[0, 0] = 0.0
    for i in range(len(first)):
        start, stop = _span(i, len(first), len(second), band)
        for j in range(start, stop):
            cost[i + 1, j + 1] = (first[i] - second[j]) ** 2 + min(cost[i, j], cost[i, j + 1], cost[i + 1, j])
    path, steps = np.empty((2, len(first) + len(second)), np.int64), 0
    i, j = len(first), len(second)
    while i and j:
        i, j, steps = i - 1, j - 1, steps + 1
        path[0, -steps], path[1, -steps] = i, j
        if cost[i, j + 1] < min(cost[i, j], cost[i + 1, j]):
            j += 1
        elif cost[i + 1, j] < cost[i, j]:
            i += 1
    return path[0, -steps:], path[1, -steps:]
