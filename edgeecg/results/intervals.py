"""RR intervals and heart rate, none of them measured across a gap."""

import numpy as np

from edgeecg.results.episodes import spans_of
from edgeecg.results.kinds import BEATLESS_KINDS
from edgeecg.results.series import BeatSeries
from edgeecg.results.spans import as_spans

PAUSE_S = 2.0
RATE_INTERVALS = 8


def intervals_s(beats: BeatSeries) -> np.ndarray:
    """The time from each beat to the next, or NaN where an unreadable stretch or VF touches it."""
    time_s = beats.time
    unknown = touched(
        time_s, np.vstack([as_spans(beats.unreadable), spans_of(beats.episodes, BEATLESS_KINDS)])
    )
    # Tachycardia that is seen in the signal may have beats that were not found.
    in_vt = touched(time_s, spans_of(beats.episodes, ["VT"]))
    del time_s  # days of beats make long arrays, so only one is held at a time
    rr_s = np.subtract(beats.sample[1:], beats.sample[:-1], dtype=float)
    rr_s /= beats.fs
    rr_s[unknown | (in_vt & (rr_s >= PAUSE_S)) | (not beats.is_ecg)] = np.nan
    return rr_s


def preceding_intervals_ms(beats: BeatSeries) -> np.ndarray:
    """The same for each beat, back to the one before."""
    return np.r_[np.nan, 1000 * intervals_s(beats)][: len(beats)]


def finely_timed(rr_s: np.ndarray, beats: BeatSeries) -> np.ndarray:
    """These intervals between the beats, finer than a sample if the beats were timed so."""
    if beats.subsample is None or len(beats.subsample) != len(beats):
        return rr_s
    return rr_s + np.diff(beats.subsample) / beats.fs


def touched(time_s: np.ndarray, spans_s: np.ndarray) -> np.ndarray:
    """Which of the intervals between these times overlap a span."""
    firsts = np.searchsorted(time_s[1:], spans_s[:, 0], side="right")
    ends = np.searchsorted(time_s[:-1], spans_s[:, 1])
    overlapping = np.zeros(len(time_s[1:]), np.bool_)
    for first, end in zip(firsts.tolist(), ends.tolist(), strict=True):
        overlapping[first:end] = True
    return overlapping


def trusted_intervals_s(beats: BeatSeries) -> np.ndarray:
    """The same, and also NaN beside a beat that could not be judged, which may be an artefact."""
    rr_s, judged = intervals_s(beats), beats.confidence > 0
    rr_s[~(judged[:-1] & judged[1:])] = np.nan
    return rr_s


def running_rate_bpm(beats: BeatSeries) -> np.ndarray:
    """The heart rate over the RATE_INTERVALS intervals that start at each beat, NaN if any is untrusted."""
    rr_s = trusted_intervals_s(beats)
    if len(rr_s) < RATE_INTERVALS:
        return np.zeros(0)
    return 60 / np.lib.stride_tricks.sliding_window_view(rr_s, RATE_INTERVALS).mean(axis=1)
