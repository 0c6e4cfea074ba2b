"""Small steps that several of the papers' front ends take, each on every row of a batch alone."""

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, Integers

USUAL_RR_S = 0.8


def min_max(rows: np.ndarray) -> np.ndarray:
    """Each row scaled to run from 0 to 1. A flat one becomes zeros."""
    low, high = rows.min(axis=1, keepdims=True), rows.max(axis=1, keepdims=True)
    return (rows - low) / np.maximum(high - low, 1e-30)


def padded(rows: np.ndarray, starts: Integers, stops: Integers, length: int) -> Floats:
    """From each row the stretch `start:stop`, cut or zero-padded to `length`, as one channel."""
    columns = starts[:, None] + np.arange(length)
    stretch = np.take_along_axis(rows, np.minimum(columns, rows.shape[1] - 1), axis=1)
    return np.where(columns < stops[:, None], stretch, 0).astype(np.float32)[..., None]


def median_interval(rr_s: Doubles) -> Doubles:
    """The median of each row's known RR intervals, or a usual one where none is known."""
    ordered, known = np.sort(rr_s, axis=1), np.isfinite(rr_s).sum(axis=1, keepdims=True)
    middle = np.take_along_axis(ordered, np.hstack([np.maximum(known - 1, 0) // 2, known // 2]), axis=1)
    return np.nan_to_num(middle.mean(axis=1), nan=USUAL_RR_S)


def filled_intervals(rr_s: Doubles) -> Doubles:
    """The RR intervals, with each unknown one replaced by its row's median."""
    return np.where(np.isnan(rr_s), median_interval(rr_s)[:, None], rr_s)
