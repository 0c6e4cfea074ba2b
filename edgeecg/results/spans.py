"""Arithmetic on stretches of time, given as (start, end) pairs in any one unit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def as_spans(spans: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(spans, np.float64).reshape(-1, 2)


def joined(spans: ArrayLike) -> NDArray[np.float64]:
    """The same time as spans in order, with those that touch or overlap made one."""
    starts, ends = np.sort(as_spans(spans), axis=0).T
    apart = starts[1:] > ends[:-1]
    return np.column_stack([np.r_[starts[:1], starts[1:][apart]], np.r_[ends[:-1][apart], ends[-1:]]])


def inside(times: ArrayLike, spans: ArrayLike) -> NDArray[np.bool_]:
    """Which of the times lie in a span, ends included."""
    starts, ends = joined(spans).T
    return np.searchsorted(starts, times, side="right") > np.searchsorted(ends, times)


def covered(spans: ArrayLike, cover: ArrayLike) -> NDArray[np.float64]:
    """How much of each span lies within `cover`."""
    edges, spans = joined(cover), as_spans(spans)
    if not len(edges):
        return np.zeros(len(spans))
    totals = np.r_[0, np.cumsum(edges[:, 1] - edges[:, 0])]
    so_far = np.interp(spans, edges.ravel(), totals.repeat(2)[1:-1])
    return so_far[:, 1] - so_far[:, 0]


def without(spans: ArrayLike, holes: ArrayLike) -> list[tuple[float, float]]:
    """What is left of the spans outside the holes."""
    edges = np.unique(np.r_[as_spans(spans).ravel(), as_spans(holes).ravel()])
    pieces = np.column_stack([edges[:-1], edges[1:]])
    kept = inside(pieces.mean(axis=1), spans) & ~inside(pieces.mean(axis=1), holes)
    return [(start, end) for start, end in joined(pieces[kept]).tolist()]
