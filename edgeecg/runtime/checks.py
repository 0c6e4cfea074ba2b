"""Checks on what callers hand in: the rate, the samples and the peaks."""

import math
import warnings
from typing import Any

import numpy as np

from edgeecg.dsp.kernels import Doubles, Integers
from edgeecg.errors import InputError, InputWarning

LOWEST_RATE_HZ = 50
LOWEST_GOOD_RATE_HZ = 100
HIGHEST_RATE_HZ = 100_000
# The heart rates that the detector follows.
LOWEST_LIMIT_BPM, HIGHEST_LIMIT_BPM = 20, 240
_LONGEST_SKIP_S = 1e10


def check_rate(fs: Any) -> float:
    try:
        rate_hz = float(fs)
    except (TypeError, ValueError):
        rate_hz = math.nan
    if not rate_hz > 0:
        raise InputError(f"the sampling rate must be a positive number of hertz, not {fs!r}")
    if rate_hz < LOWEST_RATE_HZ:
        raise InputError(
            f"a sampling rate of {rate_hz:g} Hz is too low to show a QRS complex: "
            f"record at {LOWEST_GOOD_RATE_HZ} Hz or more ({LOWEST_RATE_HZ} Hz at the least)"
        )
    if rate_hz > HIGHEST_RATE_HZ:
        raise InputError(
            f"a sampling rate of {rate_hz:g} Hz is above the limit of {HIGHEST_RATE_HZ} Hz: "
            "check that it is in hertz"
        )
    if rate_hz < LOWEST_GOOD_RATE_HZ:
        warnings.warn(
            f"at {rate_hz:g} Hz a QRS complex is only a few samples wide, so labels are less reliable: "
            f"record at {LOWEST_GOOD_RATE_HZ} Hz or more",
            InputWarning,
            stacklevel=4,
        )
    return rate_hz


def check_samples(signal: Any) -> Doubles:
    """One lead as a flat float64 array. Masked values become NaN."""
    if type(signal) is np.ndarray and signal.dtype == np.float64 and signal.ndim == 1:
        return signal
    try:
        samples = np.asanyarray(signal)
        if samples.dtype.kind not in "fiuO":
            raise TypeError(f"it holds {samples.dtype.name}")
        with np.errstate(over="ignore", invalid="ignore"):
            samples = samples.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"the signal must be an array or a list of real numbers ({error}); for a file, use edgeecg.read"
        ) from error
    if sum(length > 1 for length in samples.shape) > 1:
        raise InputError(f"the signal has shape {samples.shape}: pass one lead, such as signal[:, 0]")
    if type(samples) is not np.ndarray:
        samples = np.asarray(np.ma.filled(samples, np.nan))
    return samples.reshape(-1)


def check_peaks(peaks: Any, sample_count: int) -> Integers:
    try:
        given = np.asarray(peaks)
    except ValueError:
        given = np.asarray(None)
    if given.ndim != 1 or given.dtype.kind not in "fiu" or (given != np.round(given)).any():
        raise InputError("peaks must be a flat list of whole sample numbers, not times or a mask")
    if len(given) and (given.min() < 0 or given.max() >= sample_count):
        raise InputError(
            f"peaks run from {given.min()} to {given.max()}, but the signal's samples from 0 to "
            f"{sample_count - 1}: count them at the signal's own rate"
        )
    if (given[1:] <= given[:-1]).any():
        raise InputError("peaks must be in rising order, each once: pass numpy.unique(peaks)")
    return given.astype(np.int64)


def check_rate_limits(slow_bpm: Any, fast_bpm: Any) -> tuple[float, float]:
    """The heart rates under and over which a finding is reported."""
    try:
        slow, fast = float(slow_bpm), float(fast_bpm)
    except (TypeError, ValueError):
        slow = fast = math.nan
    if not LOWEST_LIMIT_BPM <= slow < fast <= HIGHEST_LIMIT_BPM:
        raise InputError(
            f"a slow rate under {slow_bpm!r} and a fast rate over {fast_bpm!r} cannot be used: give two "
            f"heart rates from {LOWEST_LIMIT_BPM} to {HIGHEST_LIMIT_BPM} a minute, with the slow one lower"
        )
    return slow, fast


def check_skip(seconds: Any) -> float:
    try:
        if 0 <= float(seconds) <= _LONGEST_SKIP_S:
            return float(seconds)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"cannot skip {seconds!r} seconds: give the time that passed, which is 0 or more")
