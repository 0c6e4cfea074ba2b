"""Baseline removal and wavelet denoising, on each row of a batch of short stretches alone."""

import numpy as np
import pywt
from scipy.ndimage import median_filter

_MEDIAN_TO_SIGMA = 0.6745


def remove_baseline(rows: np.ndarray, half_window: int) -> np.ndarray:
    """Subtract a running median. The rows come back `half_window` samples shorter at each end."""
    # One long line, for which SciPy has a fast path. Only the trimmed ends see a neighbouring row.
    baseline = median_filter(rows.ravel(), 2 * half_window + 1).reshape(rows.shape)
    return (rows - baseline)[:, half_window:-half_window]


def wavelet_denoise(rows: np.ndarray, wavelet: str = "db5", levels: int = 4) -> np.ndarray:
    """Soft-threshold the details at Donoho's universal threshold, with the noise read off the finest."""
    coarse, *details = pywt.wavedec(rows, wavelet, level=levels, axis=1)
    sigma = np.median(np.abs(details[-1]), axis=1, keepdims=True) / _MEDIAN_TO_SIGMA
    threshold = sigma * np.sqrt(2 * np.log(rows.shape[1]))
    details = [np.sign(detail) * np.maximum(np.abs(detail) - threshold, 0) for detail in details]
    return pywt.waverec([coarse, *details], wavelet, axis=1)[:, : rows.shape[1]]
