"""Baseline removal and wavelet denoising of one short stretch, as plain loops that port to C."""

import math

import numpy as np
import pywt

from edgeecg.dsp.filters import mirrored
from edgeecg.dsp.kernels import Doubles, Floats, compiled, inlined
from edgeecg.dsp.medians import median, running_median

LEVELS = 4
SPLIT_LOW, SPLIT_HIGH, MERGE_LOW, MERGE_HIGH = map(np.array, pywt.Wavelet("db5").filter_bank)
_TAPS = len(SPLIT_LOW)
_MEDIAN_TO_SIGMA = 0.6745


@compiled
def remove_baseline(samples: Floats, out: Doubles) -> None:
    """Subtract a running median. `out` is shorter than `samples` by half the median's window at each end."""
    running_median(samples, out)
    half_window = (len(samples) - len(out)) // 2
    for i in range(len(out)):
        out[i] = samples[half_window + i] - out[i]


@inlined
def _split(signal: Doubles, coarse: Doubles, detail: Doubles) -> int:
    """One level of the transform, with mirrored ends. Returns how many coefficients each half has."""
    wide, count = mirrored(signal, _TAPS - 1), (len(signal) + _TAPS - 1) // 2
    for i in range(count):
        low = high = 0.0
        for tap in range(_TAPS):
            low += SPLIT_LOW[tap] * wide[2 * i + _TAPS - tap]
            high += SPLIT_HIGH[tap] * wide[2 * i + _TAPS - tap]
        coarse[i], detail[i] = low, high
    return count


@inlined
def _merge(coarse: Doubles, detail: Doubles, signal: Doubles) -> None:
    """The inverse of `_split`."""
    for i in range(len(signal)):
        low = high = 0.0
        newest = i // 2 + _TAPS // 2 - 1
        for tap in range(_TAPS // 2):
            low += MERGE_LOW[2 * tap + i % 2] * coarse[newest - tap]
            high += MERGE_HIGH[2 * tap + i % 2] * detail[newest - tap]
        signal[i] = low + high


@compiled
def wavelet_denoise(row: Doubles) -> None:
    """Soft-threshold the db5 details at Donoho's universal threshold, with the noise read off the finest.

    It works in place, on at least 10 samples. The transform is PyWavelets' `wavedec` and `waverec`.
    """
    most = (len(row) + _TAPS - 1) // 2
    coarse, details = np.empty((LEVELS, most)), np.empty((LEVELS, most))
    counts = np.empty(LEVELS, np.int64)
    for level in range(LEVELS):
        finer = coarse[level - 1, : counts[level - 1]] if level else row
        counts[level] = _split(finer, coarse[level], details[level])

    sizes = np.empty(most)
    for i in range(most):
        sizes[i] = abs(details[0, i])
    threshold = median(sizes) / _MEDIAN_TO_SIGMA * math.sqrt(2 * math.log(len(row)))

    for level in range(LEVELS - 1, -1, -1):
        detail = details[level]
        for i in range(counts[level]):
            detail[i] = math.copysign(max(abs(detail[i]) - threshold, 0.0), detail[i])
        _merge(coarse[level], detail, coarse[level - 1, : counts[level - 1]] if level else row)
