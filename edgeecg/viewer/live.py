"""A live stream for the page: its latest samples, beats and findings, while all of it is saved to a file."""

import itertools
import os
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO, Any

import numpy as np

from edgeecg.corrections.review import REVIEW_SUFFIX, Action, Edit, Review, save_review
from edgeecg.errors import InputError, describe_os_error
from edgeecg.io.live import SampleLines
from edgeecg.results.beats import Beat
from edgeecg.results.kinds import KINDS, NEVER_LOOKED_FOR
from edgeecg.runtime.checks import check_rate
from edgeecg.runtime.monitor import Monitor
from edgeecg.viewer.payloads import wall_clock_ms

_KEPT_S = 30
_KEPT_BEATS, _KEPT_FINDINGS = 200, 60
_STATUS_EVERY_S = 0.2
# The detector tells of an unreadable stretch only up to the last beat that it could still give.
_JUDGED_WITHIN_S = 3.5


def open_port(name: str, baud: int) -> Callable[[int], bytes]:
    """A function that waits for some bytes from a serial port, or from stdin for "-"."""
    if name == "-":
        return lambda most: os.read(0, most)
    import serial
    from serial.tools.list_ports import comports

    try:
        port = serial.Serial(name, baud, exclusive=True)
    except (serial.SerialException, ValueError) as error:
        reason = os.strerror(number) if (number := getattr(error, "errno", None)) else error
        ports = ", ".join(each.device for each in comports()) or "none. Plug the board in"
        raise InputError(
            f"cannot open the port {name}: {reason}. Close any serial monitor, and check that you may use "
            f"it. The ports here are: {ports}"
        ) from None
    return lambda most: port.read(min(max(1, port.in_waiting), most))


def ready_monitor(fs: float, **options: Any) -> Monitor:
    """With its compiled code loaded, which would otherwise hold up the first samples."""
    spikes = np.exp(-0.5 * ((np.arange(0, 12, 1 / check_rate(fs)) % 1 - 0.5) / 0.012) ** 2)
    with warnings.catch_warnings(action="ignore"):
        Monitor(fs, **options).push(spikes)
    return Monitor(fs, **options)


def new_file(folder: Path) -> Path:
    """A name for the samples that no file has."""
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise InputError(
            f"the samples cannot be saved in {folder.absolute()}. Name another folder with --out"
        )
    stem = f"live-{datetime.now():%Y-%m-%d-%H%M%S}"
    paths = (folder / f"{stem}{f'-{number}' * (number > 1)}.csv" for number in itertools.count(1))
    return next(path for path in paths if not path.exists())


class LiveRecording:
    """One thread reads, saves and labels. Memory stays level, as only the latest of everything is kept."""

    def __init__(self, monitor: Monitor, path: Path, tell: Callable[[str, str], None]) -> None:
        self.path, self.fs, self._monitor, self._tell = path, monitor.fs, monitor, tell
        self._changed = threading.Condition()
        self._recent, self.count = np.zeros(0), 0
        self._beats: deque[Beat] = deque(maxlen=_KEPT_BEATS)
        self._counts = Counter[str]()
        self._file: IO[str] | None = None
        self._review, self._notices, self._status = Review(), list[str](), dict[str, Any]()
        self._start: datetime | None = None
        self._arrived = self._status_at = time.monotonic()
        self._is_saving, self.ended = True, ""

    def follow(self, read: Callable[[int], bytes]) -> None:
        self._lines = SampleLines(read, self.fs, self._notice)
        threading.Thread(target=self._run, daemon=True).start()

    def stop(self, why: str = "The recording was stopped.") -> None:
        with self._changed:
            if self.ended:
                return
            self.ended = why
            if self.count:
                self._label(self._monitor.flush())
            if self._file:
                with suppress(OSError):
                    self._file.close()
            self._changed.notify_all()

    def note(self, text: str, time_s: float) -> None:
        with self._changed:
            if self.ended or not self.count:
                raise InputError("a note needs a recording that is under way")
            time_s = min(max(0.0, time_s), self.count / self.fs)
            review = self._review.plus(Edit(Action.NOTE, start_s=time_s, text=text))
            save_review(self.path.with_name(self.path.stem + REVIEW_SUFFIX), review)
            self._review = review

    def since(self, count: int, wait_s: float) -> dict[str, Any]:
        """The samples after the first `count`, as soon as there are any, and how things stand."""
        with self._changed:
            self._changed.wait_for(lambda: self.count > count or self.ended, wait_s)
            first = max(min(count, self.count), self.count - len(self._recent))
            samples = self._recent[len(self._recent) - (self.count - first) :]
            return self._status | {
                "fs": self.fs,
                "first": first,
                "samples": np.where(np.isfinite(samples), samples, None).tolist(),  # type: ignore[call-overload]
                "beats": [
                    (beat.time, beat.label)
                    for beat in self._beats
                    if beat.time > self.count / self.fs - _KEPT_S
                ],
                "counts": list(self._counts.items()),
                "lead_off": self._lines.is_lead_off,
                "silent_s": time.monotonic() - self._arrived,
                "start_ms": wall_clock_ms(self._start),
                "notes": [(note.start_s, note.text) for note in self._review.notes],
                "notices": list(self._notices),
                "saved_in": str(self.path.absolute()) if self._is_saving else None,
                "not_looked_for": [
                    *(KINDS[name].title for name in self._monitor.not_looked_for),
                    *NEVER_LOOKED_FOR,
                ],
                "ended": self.ended,
            }

    def _run(self) -> None:
        why = "The recording failed. Look at the terminal."
        try:
            for samples in filter(len, self._lines):
                with self._changed:
                    if self.ended:
                        return
                    self._take(samples)
                    self._changed.notify_all()
            why = "The input has ended."
        except OSError:
            why = "The port was closed or unplugged."
        finally:
            self.stop(why)

    def _take(self, samples: np.ndarray) -> None:
        self._recent = np.r_[self._recent, samples][-round(_KEPT_S * self.fs) :]
        self._start = self._start or datetime.now().astimezone().replace(microsecond=0)
        self.count, self._arrived = self.count + len(samples), time.monotonic()
        if self._is_saving:
            self._save(samples)
        beats = self._monitor.push(samples)
        if beats or self._arrived - self._status_at > _STATUS_EVERY_S:
            self._label(beats)

    def _save(self, samples: np.ndarray) -> None:
        try:
            if not self._file:
                self._file = self.path.open("x", encoding="ascii", newline="\n")
                unit = f" ({self._lines.unit})" if self._lines.unit else ""
                self._file.write(f"# Start: {self._start}\n# Sample rate: {self.fs:.9g} Hz\nECG{unit}\n")
            self._file.writelines(f"{sample:.9g}\n" for sample in samples.tolist())
            self._file.flush()
        except OSError as error:
            self._is_saving = False
            self._notice(
                f"the samples are no longer saved: {describe_os_error(error)}. Make room, and start again"
            )

    def _label(self, beats: list[Beat]) -> None:
        monitor, now_s = self._monitor, self.count / self.fs
        self._beats += beats
        self._counts.update(beat.label for beat in beats)
        unreadable = monitor.unreadable[-_KEPT_FINDINGS:]
        self._status_at = time.monotonic()
        self._status = {
            "heart_rate_bpm": monitor.heart_rate_bpm,
            "findings": monitor.findings[-_KEPT_FINDINGS:],
            "unreadable": unreadable,
            "is_unreadable": bool(
                unreadable
                and unreadable[-1][1]
                > max(now_s - _JUDGED_WITHIN_S, self._beats[-1].time if self._beats else 0)
            ),
            "is_ecg": monitor.is_ecg,
            "rhythm_status": monitor.rhythm_status,
        }

    def _notice(self, message: str) -> None:
        self._notices.append(message)
        self._tell("warning", message)
