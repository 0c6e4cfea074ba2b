"""The findings of one stream: its beats, and verdicts on its signal, go to the rules in time order."""

import heapq
import itertools
from collections import deque
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgeecg.detector.verdicts import Verdict
from edgeecg.dsp.kernels import Integers, Records
from edgeecg.errors import InputError
from edgeecg.results.classes import CLASSES, group_of
from edgeecg.results.evidence import RhythmEvidence
from edgeecg.results.findings import Finding, in_time_order
from edgeecg.results.intervals import RATE_INTERVALS, touched
from edgeecg.results.kinds import BEATLESS_KINDS, CODES, SILENT_KINDS
from edgeecg.results.spans import as_spans
from edgeecg.rhythms.claims import OTHER, UNJUDGED
from edgeecg.rhythms.engine import LABELLED, MOST_NOTICES, NOTICE, TRACKER, track
from edgeecg.rhythms.history import KEPT_BEATS
from edgeecg.rhythms.rules import DEFAULTS, LIMITS, PAUSE_S, TACHYCARDIA_INTERVAL_S

_KINDS = ("", *CODES)
_WITHOUT_BEATS = (*BEATLESS_KINDS, *SILENT_KINDS)
_NO_BEATS = np.zeros(0, LABELLED)
# An int8 network's probabilities are whole 256ths, which half precision holds exactly.
_PACKED = {"group": np.dtype("i1"), "rhythms": np.dtype(("f2", LABELLED["rhythms"].shape))}
#: What is kept of each beat, packed so that days of them take little memory. `Beats` has their samples.
EVIDENCE = np.dtype(
    [(name, _PACKED.get(name, LABELLED[name])) for name in LABELLED.names or () if name != "sample"]
)
_END_OF_TIME = np.iinfo(np.int64).max

# Told of a finding when it opens, with True, and again when it closes.
Listener = Callable[[Finding, bool], None]


class FindingTracker:
    """Times are the caller's sample numbers. Keywords replace the constants of rules.py, in lower case.

    With `keep`, only so many of the latest findings of each kind are kept, so that memory stays level.
    Without it, all that the tracker is told is kept too, as its `evidence`.
    """

    def __init__(
        self, fs: float, listener: Listener | None = None, keep: int | None = None, **rules: float
    ) -> None:
        self._fs, self._listener = fs, listener
        self._state = np.zeros(1, TRACKER)
        self._state["rules"] = (fs, *(DEFAULTS | rules).values(), list(LIMITS.values()))
        self._notices = np.zeros(4 * MOST_NOTICES, NOTICE)
        self._closed: dict[str, deque[Finding]] = {kind: deque(maxlen=keep) for kind in CODES}
        self._verdicts: list[tuple[int, bool, int, Verdict]] = []  # a heap
        self._heard = itertools.count()
        self._rules, self._keeps_evidence = rules, keep is None
        # A bytearray grows in place, where joining pieces would hold days of beats twice.
        self._all_beats, self._all_verdicts = bytearray(), list[Verdict]()

    @property
    def judged_s(self) -> float:
        return int(self._state["judged"][0]) / self._fs

    @property
    def heart_rate_bpm(self) -> float | None:
        """Over the latest intervals in a row that were measured. None if the beats have stopped."""
        history = self._state["history"][0]
        latest = (history["totals"]["beats"] - 1 - np.arange(RATE_INTERVALS + 1)) % KEPT_BEATS
        count = int(np.cumprod(history["measured"][latest[:-1]]).sum())
        if not (count and self._state["beating"][0]):
            return None
        return 60 * self._fs * count / int(history["sample"][latest[0]] - history["sample"][latest[count]])

    def findings(self, kinds: Iterable[str] = CODES) -> list[Finding]:
        """In time order. One that is open ends where its evidence does so far."""
        slots, found = self._state["open"][0], list[Finding]()
        ongoing = slots["ongoing"].tolist()
        for kind in kinds:
            found += self._closed[kind]
            if ongoing[CODES[kind]]:
                found.append(self._finding(slots[CODES[kind]].item()))
        return in_time_order(found)

    def evidence(self, unreadable: list[tuple[float, float]]) -> RhythmEvidence:
        """After the last beat: all that it was told, which gives the same findings if it is told again."""
        beats = np.frombuffer(self._all_beats, EVIDENCE)
        return RhythmEvidence(beats, tuple(self._all_verdicts), self._rules, unreadable)

    def hear(self, verdicts: Iterable[Verdict]) -> None:
        """Take verdicts, each before any later beat. They wait for the earlier beats."""
        for verdict in verdicts:
            order = self._sample(verdict.at_s), verdict.kind in SILENT_KINDS, next(self._heard)
            heapq.heappush(self._verdicts, (*order, verdict))
            if self._keeps_evidence:
                self._all_verdicts.append(verdict)

    def follow(self, beats: Records) -> None:
        """Take LABELLED beats, and revise their groups and confidences in place."""
        if self._keeps_evidence:
            self._all_beats += beats[list(EVIDENCE.names or ())].astype(EVIDENCE).tobytes()
        while len(beats):
            due = self._verdicts[0][0] if self._verdicts else _END_OF_TIME
            earlier = len(beats) if due > beats["sample"][-1] else np.searchsorted(beats["sample"], due)
            if earlier:
                beats = beats[self._track(beats[:earlier]) :]
            else:
                self._apply_verdict()

    def advance(self, now: int, ended: bool = False) -> None:
        """Every beat before `now` has been taken. If the stream has `ended`, so have the open findings."""
        while self._verdicts and (ended or self._verdicts[0][0] <= now):
            self._apply_verdict(latest=now)
        self._track(_NO_BEATS, now, ended)

    def _apply_verdict(self, latest: int = _END_OF_TIME) -> None:
        at_s, kind, start_s, end_s, ongoing = heapq.heappop(self._verdicts)[-1]
        now, start, end = (min(self._sample(time_s), latest) for time_s in (at_s, start_s, end_s))
        self._track(_NO_BEATS, now)
        if kind in SILENT_KINDS:
            self._state["signal_silence"][0, SILENT_KINDS.index(kind)] = (start, end, ongoing)
        else:
            self._state[f"signal_{kind.lower()}"] = (start, end, ongoing)
        self._track(_NO_BEATS, now)

    def _track(self, beats: Records, now: int = 0, ended: bool = False) -> int:
        taken, written = track(self._state, beats, now, ended, self._notices)
        for notice in self._notices[:written].tolist() if written else ():
            finding, ongoing = self._finding(notice), notice[-1]
            if not ongoing and finding.end_s > finding.start_s:
                self._closed[finding.kind].append(finding)
            if self._listener:
                self._listener(finding, ongoing)
        return taken

    def _finding(self, notice: tuple[Any, ...]) -> Finding:
        code, start, end, first, last, _ = notice
        kind, beats, rate_bpm = _KINDS[code], None, None
        if kind not in _WITHOUT_BEATS:
            beats, intervals, samples = last[0] - first[0], last[1] - first[1], last[2] - first[2]
            rate_bpm = 60 * self._fs * intervals / samples if min(intervals, samples) > 0 else None
            if kind == "VT" and (rate_bpm or 0) * TACHYCARDIA_INTERVAL_S < 60:
                beats = rate_bpm = None  # the signal shows a tachycardia whose beats were not all found
        return Finding(kind, start / self._fs, end / self._fs, beats, rate_bpm)

    def _sample(self, time_s: float) -> int:
        return int(time_s * self._fs + 0.5)


def groups_of(labels: ArrayLike) -> Integers:
    """Each label's group, as the rules read it."""
    return np.fromiter(map(_group_of, np.asarray(labels, str).tolist()), np.int64)


@cache
def _group_of(label: str) -> int:
    group = CLASSES.index(group_of(label))
    return OTHER if group == UNJUDGED and label != CLASSES[UNJUDGED] else group


def findings_of(
    sample: ArrayLike,
    labels: ArrayLike,
    confidence: ArrayLike = 1.0,
    *,
    fs: float,
    duration_s: float,
    unreadable: ArrayLike = (),
    af_flags: ArrayLike = 0.0,
    verdicts: Iterable[Verdict] = (),
    **rules: float,
) -> list[Finding]:
    """The findings of a whole recording's final labels, such as a reference's or a person's corrections.

    Any readable interval of PAUSE_S or more is a pause. `verdicts` are those on VT and VF in the signal.
    """
    sample, labels = np.asarray(sample, np.int64), np.asarray(labels, str)
    if (
        sample.shape != labels.shape
        or np.size(af_flags) not in (1, len(sample))
        or np.any(np.diff(sample) < 0)
    ):
        raise InputError("give one time, one AF flag and one label for each beat, in time order")
    beats, time_s = np.zeros(len(sample), LABELLED), sample / fs
    beats["sample"], beats["group"], beats["af_flag"] = sample, groups_of(labels), af_flags
    beats["confidence"] = beats["as_normal"] = confidence
    beats["broken"][1:] = touched(time_s, as_spans(unreadable))
    tracker = FindingTracker(fs, None, None, **({"usual_doubt": 1.0, "af_flag_share": 1.0} | rules))
    tracker.hear(verdicts)
    for at in np.flatnonzero((np.diff(sample) >= PAUSE_S * fs) & ~beats["broken"][1:]).tolist():
        start_s, end_s = time_s[at : at + 2].tolist()
        tracker.hear(Verdict(end_s, "pause", start_s, end_s, ongoing) for ongoing in (True, False))
    tracker.follow(beats)
    tracker.advance(round(duration_s * fs), ended=True)
    return tracker.findings()
