"""NN intervals: those between two normal beats, which are all that heart-rate variability may use."""

import numpy as np

from edgeecg.results.classes import NORMAL
from edgeecg.results.episodes import spans_of
from edgeecg.results.intervals import finely_timed, touched, trusted_intervals_s
from edgeecg.results.kinds import KINDS, PACED_KIND
from edgeecg.results.series import BeatSeries

# Beats labelled N in these rhythms are no sinus beats.
LEFT_OUT_KINDS = tuple(name for name, kind in KINDS.items() if kind.is_rhythm or name == PACED_KIND)
# One missed beat can double an hour's RMSSD. An interval this many times the median of its neighbours holds
# one, or a pause. Shorter ones stay: a healthy heart often slows at a stroke.
MISSED_BEAT = 1.7
# A false or unmarked early beat ends an interval that is this share short of that median, and this many
# times further from it than is usual for the wearer just then. Deep breathing meets only the first test.
EARLY_SHARE, EARLY_SPREADS = 0.2, 8.0
# Samples lost without a trace may take a beat with them, and leave one interval that is too long. It is this
# share longer than both its neighbours, by this many of the wearer's usual steps. The sinus node slows at a
# stroke too, but quickens only gradually.
LONE_SHARE, LONE_STEPS = 0.17, 4.0
_NEIGHBOURS, _SPREAD_NEIGHBOURS = 5, 45  # on either side
# Intervals are judged in blocks, so that days of them take little memory. The overlap holds a whole window.
_BLOCK, _OVERLAP = 8192, 2 * (_NEIGHBOURS + _SPREAD_NEIGHBOURS) + 1


def normal_intervals_s(beats: BeatSeries) -> np.ndarray:
    """The time from each beat to the next, finer than a sample. NaN for any that is no NN interval."""
    return checked_intervals_s(beats)[0]


def checked_intervals_s(beats: BeatSeries) -> tuple[np.ndarray, int]:
    """The same, and how many between normal beats were left out because they cannot be the sinus node's."""
    rr_s = finely_timed(trusted_intervals_s(beats), beats)
    normal = beats.groups == NORMAL
    rr_s[~(normal[:-1] & normal[1:])] = np.nan
    # A rhythm ends on its last beat, and the interval that starts there is no NN interval either.
    rhythms_s = spans_of(beats.findings, LEFT_OUT_KINDS) + np.array([0, 0.5 / beats.fs])
    rr_s[touched(beats.time, rhythms_s)] = np.nan
    known = np.count_nonzero(~np.isnan(rr_s))
    rr_s[_strays(rr_s)] = np.nan
    return rr_s, int(known - np.count_nonzero(~np.isnan(rr_s)))


def _strays(rr_s: np.ndarray) -> np.ndarray:
    """The places of intervals that lost samples, or a missed, false or unmarked early beat, have spoilt."""
    places = np.flatnonzero(~np.isnan(rr_s))
    strays = [places[:0]]
    for first in range(0, len(places), _BLOCK):
        before = min(first, _OVERLAP)
        near = places[first - before : first + _BLOCK + _OVERLAP]
        long, early = (
            near[at[(before <= at) & (at < before + _BLOCK)]] for at in _long_and_early(rr_s[near])
        )
        # An early beat spoils the interval after it too.
        strays += [long, early, np.minimum(early + 1, len(rr_s) - 1)]
    return np.concatenate(strays)


def _long_and_early(known_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    usual_s = _median_around(known_s, np.arange(len(known_s)), _NEIGHBOURS)
    short = np.flatnonzero(known_s < (1 - EARLY_SHARE) * usual_s)
    off_s = np.abs(known_s - usual_s)
    early = short[off_s[short] > EARLY_SPREADS * _median_around(off_s, short, _SPREAD_NEIGHBOURS)]
    return np.r_[np.flatnonzero(known_s > MISSED_BEAT * usual_s), _lone_long(known_s, usual_s)], early


def _lone_long(known_s: np.ndarray, usual_s: np.ndarray) -> np.ndarray:
    beside_s = np.pad(known_s, 1, "reflect")
    excess_s = known_s - np.maximum(usual_s, np.maximum(beside_s[:-2], beside_s[2:]))
    long = np.flatnonzero(excess_s > LONE_SHARE * usual_s)
    steps_s = _median_around(np.abs(known_s - beside_s[:-2]), long, _SPREAD_NEIGHBOURS)
    return long[excess_s[long] > LONE_STEPS * steps_s]


def _median_around(values: np.ndarray, places: np.ndarray, reach: int) -> np.ndarray:
    """Near an end the window stops sliding."""
    size = min(2 * reach + 1, len(values))
    windows = np.lib.stride_tricks.sliding_window_view(values, size)
    return np.sort(windows[np.clip(places - reach, 0, len(windows) - 1)])[:, size // 2]
