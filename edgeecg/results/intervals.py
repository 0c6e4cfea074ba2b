"""RR intervals and heart rate, none of them measured across a gap."""

import numpy as np

from edgeecg.results.episodes import spans_of
from edgeecg.results.series import BeatSeries
from edgeecg.results.spans import as_spans

PAUSE_S = 2.0
RATE_INTERVALS = 8


def intervals_s(beats: BeatSeries) -> np.ndarray:
    """The time from each beat to the next, or NaN where an unreadable stretch or VF touches it."""
    time_s, rr_s = beats.time, np.diff(beats.sample) / beats.fs
    unknown = _touched(time_s, np.vstack([as_spans(beats.unreadable), spans_of(beats.episodes, ["VF"])]))
    # Tachycardia that is seen in the signal may have beats that were not found.
    unknown |= (rr_s >= PAUSE_S) & _touched(time_s, spans_of(beats.episodes, ["VT"]))
    return np.where(unknown, np.nan, rr_s)


def _touched(time_s: np.ndarray, spans_s: np.ndarray) -> np.ndarray:
    starts, ends = np.sort(spans_s, axis=0).T
    return np.searchsorted(starts, time_s[1:]) > np.searchsorted(ends, time_s[:-1], side="right")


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
