"""The QRS detector. Every top of the QRS envelope is a candidate, and a learned gate says which are beats.

It decides each candidate once, 0.9 s after it, and never searches back: the look ahead does that job.
The envelope and the refractory period follow Pan and Tompkins (1985). The gate replaces their thresholds.
"""

import math

import numpy as np

from edgeecg.detector.evidence import (
    CANDIDATE,
    LOOK_AHEAD,
    MEMORY,
    SEARCH,
    describe,
    forget,
    is_plain_beat,
    locate,
    locate_r,
    refine_r,
    remember,
    remember_clutter,
)
from edgeecg.detector.features import SECOND_STAGE_FEATURES
from edgeecg.detector.gate import HIDDEN, bundled_weights, first_stage_odds, second_stage_odds
from edgeecg.detector.lead_off import LEAD_WINDOW
from edgeecg.detector.second_stage_features import describe_second_stage
from edgeecg.dsp.conditioning import BAND, ENVELOPE, RATE_HZ, REACH, RESAMPLED, ROUNDING_FLOOR, ROUNDING_SHARE
from edgeecg.dsp.kernels import Doubles, Floats, Record, Records, compiled, inlined
from edgeecg.dsp.records import as_floats
from edgeecg.dsp.tape import Tape

# The opening is rehearsed to learn the wearer, and then scanned again to find the beats.
OPENING_S, REHEARSALS = 6.0, 2
# The rest is in samples at 128 Hz.
LAG = LOOK_AHEAD + 2 * REACH
REFRACTORY = 25
POWER_UP = 13
SOLITUDE = 10  # a candidate is the highest point this far either way

# Most beats are so plain that the gate is not asked.
PLAIN_LOG_ODDS = 8.0
# Between these, the gate's first stage is in doubt, and its larger network decides.
SURELY_NOT_LOG_ODDS, SURELY_LOG_ODDS = -5.5, 6.0
# With no good run of beats behind it, the detector follows even unlikely candidates, to see whether they
# make a rhythm, but reports only very likely ones. That finds a faint ECG, and keeps noise free of beats.
FOLLOW_LOG_ODDS, REPORT_LOG_ODDS = -0.7, 3.0

# Trust, from 0 to 1, under which the detector starts to doubt its run of beats.
FULL_TRUST = 0.6
# Beats count as lost after this long and this many usual intervals. That is worth at least this much doubt.
LOST_AFTER_S, LOST_AFTER_INTERVALS, LOST_DOUBT = 2.0, 1.6, 0.5
# A top under this share of the smaller beats is passed over until so many mean intervals have gone by.
SMALL_TOP_SHARE, SMALL_TOP_INTERVALS = 0.15, 0.8
FAINT_TOP_SHARE, FAINT_TOP_INTERVALS = 0.05, 1.5
# A repeat of the last beat is this like it, differs in size by less than this, and stands this far out.
REPEAT_LIKENESS, REPEAT_SIZE_CONTRAST, REPEAT_ISOLATION = 0.9, 0.02, 0.5

# Only the memory lasts from one candidate to the next.
_STATE = np.dtype([("memory", MEMORY), ("candidate", CANDIDATE), ("hidden", HIDDEN)], align=True)
#: A candidate, as the fitting of the gate sees it. `odds` are those of the first stage.
LOG = np.dtype([("time_s", "f8"), ("odds", "f4"), ("features", "f4", len(SECOND_STAGE_FEATURES))], align=True)
_NO_LOG = np.zeros(0, LOG)
_NO_BEATS = np.zeros(0)


@inlined
def _is_candidate(tape: Floats, top: int) -> bool:
    height = tape[ENVELOPE, top]
    highest = height
    for step in range(2, SOLITUDE + 1):
        highest = max(highest, tape[ENVELOPE, np.uint64(top - step)], tape[ENVELOPE, np.uint64(top + step)])
    return highest == height and height > ROUNDING_SHARE * abs(tape[RESAMPLED, top]) + ROUNDING_FLOOR


@inlined
def _is_repeat(memory: Record, candidate: Record) -> bool:
    """A copy of the last beat on a quiet line. A simulator's has no P or T wave, and the gate doubts it."""
    features = candidate.features.gate
    same_size = max(abs(features.height_vs_level), abs(features.height_vs_last)) < REPEAT_SIZE_CONTRAST
    alone = min(features.height_vs_close_ahead, features.height_vs_close_behind) > REPEAT_ISOLATION
    return memory.seen > 0 and features.like_usual > REPEAT_LIKENESS and same_size and alone


@inlined
def _odds_to_report(memory: Record, candidate: Record, doubt: float) -> float:
    if candidate.time < POWER_UP:
        return SURELY_LOG_ODDS  # a recorder that is settling makes spikes
    # Once beats have been lost, noise is as likely as a pause.
    longest = max(LOST_AFTER_S * RATE_HZ, LOST_AFTER_INTERVALS * memory.steady_rr)
    lost = min(candidate.since, candidate.time) > longest
    return REPORT_LOG_ODDS * max(doubt, LOST_DOUBT if lost else 0.0)


@compiled
def _reset(state: Records) -> None:
    forget(state[0].memory)


@compiled
def _scan(
    tape: Floats, start: int, first: int, stop: int, state: Records, weights: Floats, log: Records
) -> Doubles:
    """Judge the candidates from sample `first` up to `stop`, and return the beats' times in seconds."""
    times_s = np.empty((stop - first + 2 * SEARCH) // REFRACTORY + 2)
    memory, candidate, hidden = state[0].memory, state[0].candidate, state[0].hidden
    found = logged = 0
    envelope = tape[ENVELOPE, first - start - 1 : stop - start + 1]
    for i in range(stop - first):
        height = envelope[i + 1]
        if not ((height > envelope[i]) & (height >= envelope[i + 2])):
            continue
        top = first - start + i
        since = first + i - memory.last_beat
        if height < SMALL_TOP_SHARE * memory.floor and since < SMALL_TOP_INTERVALS * memory.mean_rr:
            continue
        faint = height < FAINT_TOP_SHARE * memory.floor and since < FAINT_TOP_INTERVALS * memory.mean_rr
        if faint or not _is_candidate(tape, top):
            continue
        locate(memory, candidate, tape, start, top)
        if candidate.since < REFRACTORY:
            continue
        plain = is_plain_beat(memory, candidate, tape)
        odds = PLAIN_LOG_ODDS
        if not plain:
            describe(memory, candidate, tape)
            odds = first_stage_odds(weights, candidate.features, hidden)
            in_doubt = SURELY_NOT_LOG_ODDS < odds < SURELY_LOG_ODDS
            if in_doubt or len(log):
                describe_second_stage(memory, candidate, tape)
            if logged < len(log):
                log[logged].time_s, log[logged].odds = candidate.time / RATE_HZ, odds
                values = as_floats(candidate.features)
                for feature in range(len(values)):
                    log[logged].features[feature] = values[feature]
                logged += 1
            if in_doubt:
                odds = second_stage_odds(weights, candidate.features, hidden)
            if _is_repeat(memory, candidate):
                odds = PLAIN_LOG_ODDS
        doubt = max(0.0, 1 - memory.trust / FULL_TRUST)
        if odds > FOLLOW_LOG_ODDS * doubt:
            if odds > _odds_to_report(memory, candidate, doubt):
                times_s[found] = candidate.time / RATE_HZ
                found += 1
            remember(memory, candidate, tape, odds)
        else:
            remember_clutter(memory, candidate, tape, odds)
    return times_s[:found]


class Detector:
    """Follows a conditioned tape and finds its beats.

    `weights` and `log` are for fitting the gate: `log` receives each candidate that the gate is asked about,
    in one equal part for each rehearsal, and a last for the rest.
    """

    def __init__(self, tape: Tape, weights: Floats | None = None, log: Records = _NO_LOG) -> None:
        self.horizon_s = -math.inf
        """Every beat before this time has been returned."""
        self._tape = tape
        self._weights = bundled_weights() if weights is None else weights
        *self._opening_logs, self._log = np.array_split(log, REHEARSALS + 1)
        self._state = np.zeros(1, _STATE)
        _reset(self._state)
        self._scanned = 0

    def go_on_from(self, earlier: "Detector") -> None:
        """Start with what it learned of the wearer, in place of rehearsing."""
        self._state["memory"], self._opening_logs = earlier._state["memory"], []
        self._state["memory"]["last_beat"] = -math.inf

    def advance(self, last: bool = False) -> Doubles:
        """The times of the beats newly decided, in seconds. `last` says that the stream has ended."""
        stop = self._tape.end - LAG
        if not self._scanned:
            # Without a rehearsal, it waits only for the stretch by which a detection's lead is judged.
            opening = round(OPENING_S * RATE_HZ) if self._opening_logs else LEAD_WINDOW - LAG
            if stop < opening and not last:
                return _NO_BEATS
            for log in self._opening_logs:
                self._scan_to(min(stop, opening), log)
                self._state["memory"]["last_beat"] = -math.inf
        times_s = self._scan_to(stop, self._log)
        self._scanned = stop
        self.horizon_s = (stop - SEARCH - 1) / RATE_HZ
        return times_s

    def _scan_to(self, stop: int, log: Records) -> Doubles:
        tape = self._tape
        return _scan(tape.data, tape.start, self._scanned, stop, self._state, self._weights, log)


@compiled
def _snap(tape: Floats, start: int, times_s: Doubles, state: Records) -> Doubles:
    memory = state[0]
    snapped_s = np.empty_like(times_s)
    for beat in range(len(times_s)):
        peak = locate_r(tape, round(times_s[beat] * RATE_HZ) - start, memory.polarity)
        memory.polarity += (np.sign(tape[BAND, peak]) - memory.polarity) / 8
        snapped_s[beat] = (start + peak + refine_r(tape, peak)) / RATE_HZ
    return snapped_s


class KnownPeaks:
    """Stands in for the detector, and hands out the caller's own peaks as the tape reaches them.

    With `snap`, each moves to the point of its QRS that the detector would have chosen.
    """

    def __init__(self, tape: Tape, times_s: Doubles, snap: bool) -> None:
        self.horizon_s = -math.inf
        self._tape, self._waiting_s, self._snap = tape, times_s, snap
        self._memory = np.zeros(1, MEMORY)  # only its polarity is used

    def advance(self, last: bool = False) -> Doubles:
        stop = self._tape.end - LAG
        times_s, self._waiting_s = np.split(self._waiting_s, [self._waiting_s.searchsorted(stop / RATE_HZ)])
        self.horizon_s = (stop - SEARCH - 1) / RATE_HZ
        return _snap(self._tape.data, self._tape.start, times_s, self._memory) if self._snap else times_s
