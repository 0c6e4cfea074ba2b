"""RR intervals and heart rate, none of them measured across a gap."""

import numpy as np

from edgeecg.results.series import BeatSeries

RATE_INTERVALS = 8


def intervals_s(beats: BeatSeries) -> np.ndarray:
    """The time from each beat to the next, or NaN where an unreadable stretch touches it."""
    time_s = beats.time
    starts, ends = np.sort(np.reshape(beats.unreadable, (-1, 2)), axis=0).T
    begun, over = np.searchsorted(starts, time_s[1:]), np.searchsorted(ends, time_s[:-1], side="right")
    return np.where(begun > over, np.nan, np.diff(beats.sample) / beats.fs)


def trusted_intervals_s(beats: BeatSeries) -> np.ndarray:
    """The same, and also NaN beside a beat that could not be judged, which may be an artefact."""
    judged = beats.confidence > 0
    return np.where(judged[:-1] & judged[1:], intervals_s(beats), np.nan)


def running_rate_bpm(beats: BeatSeries) -> np.ndarray:
    """The heart rate over the RATE_INTERVALS intervals that start at each beat, NaN if any is untrusted."""
    rr_s = trusted_intervals_s(beats)
    if len(rr_s) < RATE_INTERVALS:
        return np.zeros(0)
    return 60 / np.lib.stride_tricks.sliding_window_view(rr_s, RATE_INTERVALS).mean(axis=1)
