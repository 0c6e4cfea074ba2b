"""edgeecg's `Monitor` over the C library in this folder, for Python 3.7 or later with nothing installed.

Run `make` here first. Its output is no diagnosis and no alarm.

    monitor = edgeecg_lite.Monitor(250)
    for beat in monitor.push(samples) + monitor.flush():
        print(beat.time, beat.label)
    print(monitor.findings, monitor.heart_rate_bpm)
"""

from __future__ import annotations

import ctypes
import math
import os
import struct
import sys
import warnings
from array import array
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any, NamedTuple, NoReturn

__all__ = ["Beat", "Episode", "Finding", "InputError", "InputWarning", "Monitor"]

_LOWEST_GOOD_RATE_HZ = 100
_STRETCHES_KEPT = 1000
_SUSTAINED_S = 30.0
_EPISODE_KINDS = ("AF", "VT", "VF")
# By their numbers in edgeecg.h.
_STATUSES = ("not_looked_for", "not_judged", "judged")
_REFUSALS = (
    None,
    "the saved state is damaged: go on without it, and the wearer is learned anew",
    "the saved state is of another front end or a later release: go on without it",
    "a saved state must be restored before the first push: make a new Monitor",
)
_LONGEST_SKIP_S = 1e10
_BEAT, _FINDING = b"bf"


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class InputWarning(UserWarning):
    """Input that was used, but whose result deserves a second stage."""


class Beat(NamedTuple):
    """One labelled beat. Its R peak is `sample`, or `time` in seconds, from the start of the stream."""

    sample: int
    time: float
    label: str
    confidence: float


class Episode(NamedTuple):
    """A stretch of AF, VT or VF, in seconds from the start of the stream."""

    kind: str
    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def to_dict(self) -> dict[str, Any]:
        """As plain data, to the millisecond."""
        return {"kind": self.kind, "start_s": round(self.start_s, 3), "end_s": round(self.end_s, 3)}


class Finding(NamedTuple):
    """One finding, in seconds from the start of the stream. `beats` and `rate_bpm` may be None."""

    kind: str
    start_s: float
    end_s: float
    beats: int | None
    rate_bpm: float | None

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def sustained(self) -> bool:
        """Whether this is ventricular tachycardia of 30 s or more."""
        return self.kind == "VT" and self.duration_s >= _SUSTAINED_S

    def to_dict(self) -> dict[str, Any]:
        """As plain data, to the millisecond and to a tenth of a beat a minute."""
        rate_bpm = None if self.rate_bpm is None else round(self.rate_bpm, 1)
        return {**Episode(*self[:3]).to_dict(), "beats": self.beats, "rate_bpm": rate_bpm}


# As `event` in edgeecg_lite.c: start, end, confidence, rate_bpm, beats, type, label, kind, ongoing.
_EVENT = struct.Struct("=qqffiBBB?")


def _load_library() -> ctypes.CDLL:
    folder = os.path.dirname(os.path.realpath(__file__))
    path = os.path.join(folder, "libedgeecg_lite.so")
    if not os.path.exists(path):
        raise ImportError(f"edgeecg_lite is not built yet: run `make` in {folder}")
    try:
        # PyDLL keeps the interpreter's lock, so that two threads are never in one monitor at once.
        library = ctypes.PyDLL(path)
    except OSError as error:
        raise ImportError(
            f"cannot load {error}. If it was built elsewhere, run `make clean` and `make` in {folder}"
        ) from error
    session, size, kind = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
    for name, result, arguments in (
        ("lite_init", None, [session, ctypes.c_double]),
        ("lite_push", size, [session, ctypes.c_void_p, size]),
        ("lite_flush", None, [session]),
        ("lite_skip", None, [session, ctypes.c_int64]),
        ("lite_restore", ctypes.c_int, [session, ctypes.c_char_p, size]),
        ("lite_events", ctypes.c_void_p, [session]),
        ("lite_take", ctypes.c_int, [session]),
        ("lite_note_open", None, [session]),
        ("save", size, [session, ctypes.c_void_p, size]),
        ("lite_objection", ctypes.c_char_p, [session]),
        ("set_rate_limits", ctypes.c_bool, [session, ctypes.c_float, ctypes.c_float]),
        ("heart_rate_bpm", ctypes.c_float, [session]),
        ("is_ecg", ctypes.c_bool, [session]),
        ("rhythm_status", ctypes.c_int, [session]),
        ("kind_name", ctypes.c_char_p, [kind]),
        ("looks_for", ctypes.c_bool, [kind]),
    ):
        function = getattr(library, f"edgeecg_{name}", None)
        if function is None:
            raise ImportError(f"{path} is of an earlier release: run `make clean` and `make` in {folder}")
        function.restype, function.argtypes = result, arguments
    return library


_C = _load_library()
_SESSION_BYTES, _SAVED_BYTES, _LOWEST_RATE_HZ, _HIGHEST_RATE_HZ, _KIND_COUNT = (
    ctypes.c_int.in_dll(_C, f"edgeecg_lite_{name}").value
    for name in ("session_bytes", "saved_bytes", "lowest_rate_hz", "highest_rate_hz", "kind_count")
)
_SLOW_BPM, _FAST_BPM, *_LIMIT_RANGE_BPM = (ctypes.c_float * 4).in_dll(_C, "edgeecg_lite_limits_bpm")
# The name of each kind by its number, the gravest first.
_KINDS = {
    code: _C.edgeecg_kind_name(code).decode()
    for code in (ctypes.c_uint8 * _KIND_COUNT).in_dll(_C, "edgeecg_lite_kinds_by_rank")
}


class Monitor:
    """Labels a single-lead ECG as it arrives, in constant memory, with the model of this folder.

    Args:
        fs: The sampling rate in hertz, from 50 to 4,096.
        on_finding: Called from `push`, `skip` and `flush` with a `Finding` and True when it opens, and with
            False when it closes. One that is withdrawn closes with its end at its start.
        on_episode: The same for AF, VT and VF alone, each as an `Episode`.
        slow_bpm: A heart rate under this, for five beats or more, is a finding.
        fast_bpm: So is one over this, for ten seconds or more.
    """

    def __init__(
        self,
        fs: float,
        *,
        on_finding: Callable[[Finding, bool], object] | None = None,
        on_episode: Callable[[Episode, bool], object] | None = None,
        slow_bpm: float = _SLOW_BPM,
        fast_bpm: float = _FAST_BPM,
    ) -> None:
        self.fs = _check_rate(fs)
        self._on_finding, self._on_episode = on_finding, on_episode
        self._session = (ctypes.c_int64 * (_SESSION_BYTES // 8 + 1))()
        _C.edgeecg_lite_init(self._session, self.fs)
        self._events = _C.edgeecg_lite_events(self._session)
        if not _C.edgeecg_set_rate_limits(self._session, _as_number(slow_bpm), _as_number(fast_bpm)):
            lowest, highest = _LIMIT_RANGE_BPM
            raise InputError(
                f"a slow rate under {slow_bpm!r} and a fast rate over {fast_bpm!r} cannot be used: give two "
                f"heart rates from {lowest:g} to {highest:g} a minute, with the slow one lower"
            )
        self._sample_count, self._flushed, self._warned = 0, False, False
        # These two wait to be handed over, so that an exception in a listener loses nothing.
        self._beats: list[Beat] = []
        self._notices: deque[tuple[Callable[[Any, bool], object], Finding | Episode, bool]] = deque()
        self._closed: dict[int, deque[Finding]] = {code: deque(maxlen=_STRETCHES_KEPT) for code in _KINDS}
        self._unreadable: deque[tuple[float, float]] = deque(maxlen=_STRETCHES_KEPT)
        self._unreadable_since_s: float | None = None

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Monitor cannot be copied or pickled, as its state is in C: make a new one")

    @property
    def unreadable(self) -> list[tuple[float, float]]:
        """The latest stretches without a usable signal (up to 1,000), as (start, end) in seconds.

        One that is not known to be over reaches to the newest sample.
        """
        since_s = self._unreadable_since_s
        return [*self._unreadable, *([] if since_s is None else [(since_s, self._sample_count / self.fs)])]

    @property
    def findings(self) -> list[Finding]:
        """The latest findings (up to 1,000 of each kind) in time order, the open ones included."""
        self._take_events()
        _C.edgeecg_lite_note_open(self._session)
        still_open = {event[-2]: [self._as_finding(event)] for event in self._new_events()}
        found: list[Finding] = []
        for code in _KINDS if self.is_ecg else ():
            found += [*self._closed[code], *still_open.get(code, ())]
        return sorted(found, key=lambda finding: finding.start_s)

    @property
    def episodes(self) -> list[Episode]:
        """The findings of AF, VT and VF. See `rhythm_status` if there are none."""
        return [Episode(*finding[:3]) for finding in self.findings if finding.kind in _EPISODE_KINDS]

    @property
    def not_looked_for(self) -> tuple[str, ...]:
        """The kinds of finding that this model cannot give."""
        return tuple(name for code, name in _KINDS.items() if not _C.edgeecg_looks_for(code))

    @property
    def is_ecg(self) -> bool:
        """False while the signal seems to be a pulse or a breathing wave. It then has no findings."""
        return _C.edgeecg_is_ecg(self._session)

    @property
    def heart_rate_bpm(self) -> float | None:
        """The mean rate over the last eight intervals. None in VF, and while no beats come."""
        return _C.edgeecg_heart_rate_bpm(self._session) or None

    @property
    def rhythm_status(self) -> str:
        """Of the stream so far: "judged", "not_judged" (too short or too noisy) or "not_looked_for"."""
        return _STATUSES[_C.edgeecg_rhythm_status(self._session)]

    def push(self, chunk: Iterable[float | None] | float) -> list[Beat]:
        """Take any number of samples, NaN or None for a missing one, and return the beats newly labelled."""
        self._check_running()
        samples = _check_samples(chunk)
        address, left = samples.buffer_info()
        while left:
            pushed = _C.edgeecg_lite_push(self._session, address, left)
            address, left = address + pushed * samples.itemsize, left - pushed
            self._sample_count += pushed
            self._take_events()
        return self._hand_over()

    def skip(self, seconds: float) -> list[Beat]:
        """Pass over time that was not recorded, keep what was learned, and return the beats still pending."""
        self._check_running()
        if not 0 <= _as_number(seconds) <= _LONGEST_SKIP_S:
            raise InputError(
                f"cannot skip {seconds!r} seconds: give the time that passed, which is 0 or more"
            )
        count = round(float(seconds) * self.fs)
        _C.edgeecg_lite_skip(self._session, count)
        self._sample_count += count
        self._take_events()
        return self._hand_over()

    def save(self) -> bytes | None:
        """What was learned of the wearer, for `restore`. None while that is nothing."""
        saved = ctypes.create_string_buffer(_SAVED_BYTES)
        return saved.raw if _C.edgeecg_save(self._session, saved, _SAVED_BYTES) else None

    def restore(self, saved: bytes) -> None:
        """Go on from what `save` or the C library's `edgeecg_save` gave. Call it before the first push."""
        if not isinstance(saved, (bytes, bytearray, memoryview)):
            raise InputError(f"a saved state is bytes, not {type(saved).__name__}: give what save() returned")
        content = bytes(saved)
        refusal = _REFUSALS[_C.edgeecg_lite_restore(self._session, content, len(content))]
        if refusal:
            raise InputError(refusal)

    def flush(self) -> list[Beat]:
        """End the stream, and return the beats still pending."""
        self._flushed = True
        _C.edgeecg_lite_flush(self._session)
        self._take_events()
        return self._hand_over()

    def _check_running(self) -> None:
        if self._flushed:
            raise InputError("this Monitor's stream was ended by flush(): make a new Monitor to go on")

    def _new_events(self) -> Iterator[tuple[Any, ...]]:
        size = _C.edgeecg_lite_take(self._session) * _EVENT.size
        return _EVENT.iter_unpack(ctypes.string_at(self._events, size))

    def _take_events(self) -> None:
        for event in self._new_events():
            start, end, confidence, _, _, event_type, label, code, ongoing = event
            start_s, is_final = start / self.fs, not ongoing and end > start
            if event_type == _BEAT:
                self._beats.append(Beat(start, start_s, chr(label), confidence))
            elif event_type == _FINDING:
                finding = self._as_finding(event)
                if self._on_finding:
                    self._notices.append((self._on_finding, finding, ongoing))
                if self._on_episode and finding.kind in _EPISODE_KINDS:
                    self._notices.append((self._on_episode, Episode(*finding[:3]), ongoing))
                if is_final:
                    self._closed[code].append(finding)
            else:
                self._unreadable_since_s = start_s if ongoing else None
                if is_final:
                    # A stretch goes on where the VT or VF that cut it short was withdrawn.
                    if self._unreadable and self._unreadable[-1][1] == start_s:
                        start_s = self._unreadable.pop()[0]
                    self._unreadable.append((start_s, end / self.fs))

    def _as_finding(self, event: tuple[Any, ...]) -> Finding:
        start, end, _, rate_bpm, beats, _, _, code, _ = event
        return Finding(_KINDS[code], start / self.fs, end / self.fs, beats or None, rate_bpm or None)

    def _hand_over(self) -> list[Beat]:
        while self._notices:
            listener, news, ongoing = self._notices.popleft()
            listener(news, ongoing)
        if self._beats and not self._warned:
            objection = _C.edgeecg_lite_objection(self._session).decode()
            if objection:
                self._warned = True
                warnings.warn(objection, InputWarning, stacklevel=3)
        beats, self._beats = self._beats, []
        return beats


def _as_number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _check_rate(fs: Any) -> float:
    rate_hz = _as_number(fs)
    if not _LOWEST_RATE_HZ <= rate_hz <= _HIGHEST_RATE_HZ:
        raise InputError(
            f"the sampling rate must be from {_LOWEST_RATE_HZ} to {_HIGHEST_RATE_HZ} Hz, not {fs!r}"
        )
    if rate_hz < _LOWEST_GOOD_RATE_HZ:
        message = f"at {rate_hz:g} Hz labels are less reliable: record at {_LOWEST_GOOD_RATE_HZ} Hz or more"
        warnings.warn(message, InputWarning, stacklevel=3)
    return rate_hz


def _check_samples(chunk: Any) -> array[float]:
    numpy = sys.modules.get("numpy")
    if numpy and type(chunk) is numpy.ndarray and chunk.ndim == 1 and chunk.dtype.kind in "fiu":
        samples = array("d")  # by way of a list, it would take longer than the labelling
        samples.frombytes(numpy.ascontiguousarray(chunk, float).view("u1"))
        return samples
    try:
        values = _as_sequence(chunk)
        try:
            return array("d", values)
        except TypeError:
            return array("d", (math.nan if value is None else value for value in _one_lead(values)))
    except (TypeError, OverflowError) as error:
        raise InputError(f"the signal must be a sequence of real numbers ({error})") from error


def _as_sequence(chunk: Any) -> Sequence[Any]:
    if isinstance(chunk, (list, array)):  # as a list, a day's array would take a gigabyte
        return chunk
    if hasattr(chunk, "to_numpy"):  # a pandas table would yield the names of its columns
        chunk = chunk.to_numpy()
    if getattr(getattr(chunk, "dtype", None), "kind", "f") not in "fiuO":
        raise TypeError(f"it holds {chunk.dtype}")
    if hasattr(chunk, "tolist"):  # which also turns NumPy's masked values into None
        chunk = chunk.tolist()
    elif chunk is None or isinstance(chunk, (str, bytes, Mapping, Set)):
        raise TypeError(f"it is of type {type(chunk).__name__}")
    try:
        values = iter(chunk)
    except TypeError:
        return [chunk]
    return list(values)


def _one_lead(values: Sequence[Any]) -> list[Any]:
    """The values of a single row or column."""
    rows = [[None] if value is None else _as_sequence(value) for value in values]
    if len(rows) > 1 and any(len(row) != 1 for row in rows):
        raise InputError("the signal has several rows and columns: pass one lead")
    return [value for row in rows for value in row]
