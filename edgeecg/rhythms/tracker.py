"""The episodes of one stream: its beats, and verdicts on its signal, go to the trackers, in time order."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edgeecg.dsp.kernels import Floats, Integers, Record, Records, compiled, inlined
from edgeecg.errors import InputError
from edgeecg.results.classes import CLASSES
from edgeecg.results.episodes import EPISODE_NAMES, Episode
from edgeecg.rhythms.af import AF_TRACKER, af_follow, af_wait
from edgeecg.rhythms.rules import DEFAULTS, RULES, in_samples
from edgeecg.rhythms.timeline import CLAIM, NO_EPISODE, TIMELINE, VF, Notice, settle
from edgeecg.rhythms.vt import VT_TRACKER, vt_follow, vt_wait

_KINDS = ("", *EPISODE_NAMES)
_S, _Q = map(CLASSES.index, "SQ")
_OFFLINE_RATE_HZ = 1000

TRACKER = np.dtype(
    [
        ("rules", RULES),
        ("af", AF_TRACKER),
        ("vt", VT_TRACKER),
        ("signal_vt", CLAIM),
        ("signal_vf", CLAIM),
        ("timeline", TIMELINE),
        ("last_beat", "i8"),
        ("judged", "i8"),  # the samples that judged beats speak for
    ],
    align=True,
)

# Told of an episode when it opens, with True, and again when it closes.
Listener = Callable[[Episode, bool], None]


class Verdict(NamedTuple):
    """What a judge of the signal knows at `at_s`: VT or VF lasts from `start_s` to at least `end_s`.

    It stands until the next of its kind, and the last of an episode is not `ongoing`.
    """

    at_s: float
    kind: str
    start_s: float
    end_s: float
    ongoing: bool


@inlined
def _claims(tracker: Record) -> tuple[Record, ...]:
    return tracker.af.claim, tracker.vt.claim, tracker.signal_vt, tracker.signal_vf


@inlined
def _no_notices() -> list[Notice]:
    return [(0, 0, 0, False) for _ in range(0)]


@inlined
def _wait(tracker: Record, now: int, notices: list[Notice]) -> None:
    af_wait(tracker.af, tracker.rules, now)
    vt_wait(tracker.vt, tracker.rules, now)
    settle(tracker.timeline, tracker.rules, _claims(tracker), notices)


@compiled
def _follow(
    state: Records,
    sample: Integers,
    group: Integers,
    confidence: Floats,
    flag: Floats,
    in_af: np.ndarray,
    in_vf: np.ndarray,
) -> list[Notice]:
    tracker, notices = state[0], _no_notices()
    rules = tracker.rules
    for beat in range(len(sample)):
        now = sample[beat]
        _wait(tracker, now, notices)
        interval, tracker.last_beat = now - tracker.last_beat, now
        if group[beat] != _Q:
            weight = min(interval, in_samples(rules, rules.longest_weight_s))
            tracker.judged += weight
            af_follow(tracker.af, rules, now, weight, flag[beat], group[beat] == _S)
        vt_follow(tracker.vt, rules, now, interval, group[beat], confidence[beat])
        settle(tracker.timeline, rules, _claims(tracker), notices)
        in_af[beat], in_vf[beat] = tracker.af.claim.active, tracker.timeline.kind == VF
    return notices


@compiled
def _advance(state: Records, now: int, ended: bool) -> list[Notice]:
    tracker, notices = state[0], _no_notices()
    _wait(tracker, now, notices)
    if ended:
        for claim in _claims(tracker):
            if claim.active:
                claim.end = now
        settle(tracker.timeline, tracker.rules, _claims(tracker), notices)
        for claim in _claims(tracker):
            claim.active = False
        settle(tracker.timeline, tracker.rules, _claims(tracker), notices)
    return notices


class EpisodeTracker:
    """Times are the caller's sample numbers. Keywords replace the constants of rules.py, in lower case."""

    def __init__(self, fs: float, listener: Listener | None = None, **rules: float) -> None:
        self._fs, self._listener = fs, listener
        self._state = np.zeros(1, TRACKER)
        for name, value in (DEFAULTS | rules).items():
            self._state["rules"][name] = value
        self._state["rules"]["rate_hz"] = fs
        self._closed: list[Episode] = []
        self._verdicts: deque[Verdict] = deque()

    @property
    def judged_s(self) -> float:
        return int(self._state["judged"][0]) / self._fs

    def episodes(self) -> list[Episode]:
        """In time order. The last may be open, and then ends where its evidence does so far."""
        start, end, _, kind = self._state["timeline"][0].item()
        return self._closed + [self._episode(kind, start, end)] * (kind != NO_EPISODE)

    def forget(self, keep: int) -> None:
        """Drop all but the latest episodes, so that an endless stream needs no more memory."""
        del self._closed[:-keep]

    def hear(self, verdicts: Iterable[Verdict]) -> None:
        """Take verdicts in time order, each before any later beat. They wait for the earlier beats."""
        self._verdicts.extend(verdicts)

    def follow(
        self, sample: Integers, group: Integers, confidence: Floats, flag: Floats
    ) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Take beats, with their places in CLASSES and their AF flags.

        Returns which must not be S, and which come while an episode of VF is open.
        """
        in_af, in_vf = np.empty((2, len(sample)), np.bool_)
        columns: list[np.ndarray] = [sample, group, confidence, flag, in_af, in_vf]
        while self._verdicts and len(columns[0]) and self._next_verdict() <= sample[-1]:
            earlier = np.searchsorted(columns[0], self._next_verdict())
            self._note(_follow(self._state, *(column[:earlier] for column in columns)))
            columns = [column[earlier:] for column in columns]
            self._apply_verdict()
        self._note(_follow(self._state, *columns))
        return in_af, in_vf

    def advance(self, now: int, ended: bool = False) -> None:
        """Every beat before `now` has been taken. If the stream has `ended`, an open episode ends there."""
        while self._verdicts and (ended or self._next_verdict() <= now):
            self._apply_verdict(latest=now)
        self._note(_advance(self._state, now, ended))

    def _next_verdict(self) -> int:
        return round(self._verdicts[0].at_s * self._fs)

    def _apply_verdict(self, latest: int = np.iinfo(np.int64).max) -> None:
        at_s, kind, start_s, end_s, ongoing = self._verdicts.popleft()
        now, start, end = (min(round(time_s * self._fs), latest) for time_s in (at_s, start_s, end_s))
        self._note(_advance(self._state, now, False))
        self._state[f"signal_{kind.lower()}"] = (start, end, ongoing)
        self._note(_advance(self._state, now, False))

    def _note(self, notices: list[Notice]) -> None:
        for kind, start, end, ongoing in notices:
            episode = self._episode(kind, start, end)
            if not ongoing and end > start:
                self._closed.append(episode)
            if self._listener:
                self._listener(episode, ongoing)

    def _episode(self, kind: int, start: int, end: int) -> Episode:
        return Episode(_KINDS[kind], start / self._fs, end / self._fs)


def groups_of(labels: ArrayLike) -> Integers:
    """Each label's place in CLASSES. A model's other classes count as N."""
    return np.select([np.equal(labels, name) for name in CLASSES], range(len(CLASSES)), 0).astype(np.int64)


def find_episodes(
    times_s: ArrayLike,
    af_flags: ArrayLike,
    labels: ArrayLike,
    confidence: ArrayLike = 1.0,
    *,
    duration_s: float,
    verdicts: Iterable[Verdict] = (),
    **rules: float,
) -> list[Episode]:
    """The episodes of a whole recording's beats, to the millisecond, for trying other `rules`.

    `labels` are those of `Decision.choose`, before an open episode has turned any S into N.
    """
    sample = np.rint(np.multiply(times_s, _OFFLINE_RATE_HZ)).astype(np.int64)
    group, flags = groups_of(np.asarray(labels, str)), np.array(af_flags, np.float32)
    if not sample.shape == group.shape == flags.shape or np.any(np.diff(sample) < 0):
        raise InputError("give one time, one AF flag and one label for each beat, in time order")
    tracker = EpisodeTracker(_OFFLINE_RATE_HZ, None, **rules)
    tracker.hear(verdicts)
    tracker.follow(sample, group, np.full(sample.shape, confidence, np.float32), flags)
    tracker.advance(round(duration_s * _OFFLINE_RATE_HZ), ended=True)
    return tracker.episodes()
