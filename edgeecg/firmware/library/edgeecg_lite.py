"""edgeecg's `Monitor` over the C library in this folder, for Python 3.7 or later with nothing installed.

Run `make` here first. Its output is no diagnosis and no alarm.

    monitor = edgeecg_lite.Monitor(250)
    for beat in monitor.push(samples) + monitor.flush():
        print(beat.time, beat.label)
"""

from __future__ import annotations

import ctypes
import math
import os
import warnings
from array import array
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple, NoReturn

__all__ = ["Beat", "Episode", "InputError", "InputWarning", "Monitor"]

_LOWEST_GOOD_RATE_HZ = 100
_STRETCHES_KEPT = 1000
# By their numbers in edgeecg.h.
_KINDS = {1: "AF", 2: "VT", 3: "VF"}
_STATUSES = ("not_looked_for", "not_judged", "judged")


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class InputWarning(UserWarning):
    """Input that was used, but whose result deserves a second look."""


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


class _Event(ctypes.Structure):
    """As `event` in edgeecg_lite.c."""

    _fields_ = (
        ("start", ctypes.c_int64),
        ("end", ctypes.c_int64),
        ("confidence", ctypes.c_float),
        ("type", ctypes.c_char),
        ("label", ctypes.c_char),
        ("kind", ctypes.c_uint8),
        ("ongoing", ctypes.c_bool),
    )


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
    pointer, size = ctypes.c_void_p, ctypes.c_size_t
    for name, result, arguments in (
        ("init", None, [ctypes.c_double]),
        ("push", size, [pointer, size]),
        ("flush", None, []),
        ("take", ctypes.c_bool, [ctypes.POINTER(_Event)]),
        ("open_episode", ctypes.c_bool, [ctypes.POINTER(_Event)]),
        ("rhythm_status", ctypes.c_int, []),
    ):
        function = getattr(library, f"edgeecg_lite_{name}")
        function.restype, function.argtypes = result, [pointer, *arguments]
    return library


_C = _load_library()
_SESSION_BYTES, _LOWEST_RATE_HZ, _HIGHEST_RATE_HZ = (
    ctypes.c_int.in_dll(_C, f"edgeecg_lite_{name}").value
    for name in ("session_bytes", "lowest_rate_hz", "highest_rate_hz")
)


class Monitor:
    """Labels a single-lead ECG as it arrives, in constant memory, with the model of this folder.

    Args:
        fs: The sampling rate in hertz, from 50 to 4,096.
        on_episode: Called from `push` and `flush` with an `Episode` and True when it opens, and with False
            when it closes. One that is withdrawn closes with its end at its start.
    """

    def __init__(self, fs: float, *, on_episode: Callable[[Episode, bool], object] | None = None) -> None:
        self.fs = _check_rate(fs)
        self._on_episode = on_episode
        self._session = (ctypes.c_int64 * (_SESSION_BYTES // 8 + 1))()
        _C.edgeecg_lite_init(self._session, self.fs)
        self._sample_count, self._flushed = 0, False
        # These two wait to be handed over, so that an exception in `on_episode` loses nothing.
        self._beats: list[Beat] = []
        self._notices: deque[tuple[Episode, bool]] = deque()
        self._episodes: deque[Episode] = deque(maxlen=_STRETCHES_KEPT)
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
    def episodes(self) -> list[Episode]:
        """The latest episodes (up to 1,000), the open one included. See `rhythm_status` if none."""
        event = _Event()
        is_open = _C.edgeecg_lite_open_episode(self._session, event)
        return [*self._episodes, *([self._as_episode(event)] if is_open else [])]

    @property
    def rhythm_status(self) -> str:
        """Of the stream so far: "judged", "not_judged" (too short or too noisy) or "not_looked_for"."""
        return _STATUSES[_C.edgeecg_lite_rhythm_status(self._session)]

    def push(self, chunk: Iterable[float | None] | float) -> list[Beat]:
        """Take any number of samples, NaN or None for a missing one, and return the beats newly labelled."""
        if self._flushed:
            raise InputError("this Monitor's stream was ended by flush(): make a new Monitor to go on")
        samples = _check_samples(chunk)
        address, left = samples.buffer_info()
        while left:
            pushed = _C.edgeecg_lite_push(self._session, address, left)
            address, left = address + pushed * samples.itemsize, left - pushed
            self._sample_count += pushed
            self._take_events()
        return self._hand_over()

    def flush(self) -> list[Beat]:
        """End the stream, and return the beats still pending."""
        self._flushed = True
        _C.edgeecg_lite_flush(self._session)
        self._take_events()
        return self._hand_over()

    def _take_events(self) -> None:
        event = _Event()
        while _C.edgeecg_lite_take(self._session, event):
            start_s, is_final = event.start / self.fs, not event.ongoing and event.end > event.start
            if event.type == b"b":
                self._beats.append(Beat(event.start, start_s, event.label.decode(), event.confidence))
            elif event.type == b"e":
                self._notices.append((self._as_episode(event), event.ongoing))
                if is_final:
                    self._episodes.append(self._as_episode(event))
            else:
                self._unreadable_since_s = start_s if event.ongoing else None
                if is_final:
                    self._unreadable.append((start_s, event.end / self.fs))

    def _as_episode(self, event: _Event) -> Episode:
        return Episode(_KINDS[event.kind], event.start / self.fs, event.end / self.fs)

    def _hand_over(self) -> list[Beat]:
        while self._notices:
            notice = self._notices.popleft()
            if self._on_episode:
                self._on_episode(*notice)
        beats, self._beats = self._beats, []
        return beats


def _check_rate(fs: Any) -> float:
    try:
        rate_hz = float(fs)
    except (TypeError, ValueError, OverflowError):
        rate_hz = math.nan
    if not _LOWEST_RATE_HZ <= rate_hz <= _HIGHEST_RATE_HZ:
        raise InputError(
            f"the sampling rate must be from {_LOWEST_RATE_HZ} to {_HIGHEST_RATE_HZ} Hz, not {fs!r}"
        )
    if rate_hz < _LOWEST_GOOD_RATE_HZ:
        message = f"at {rate_hz:g} Hz labels are less reliable: record at {_LOWEST_GOOD_RATE_HZ} Hz or more"
        warnings.warn(message, InputWarning, stacklevel=3)
    return rate_hz


def _check_samples(chunk: Any) -> array[float]:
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
