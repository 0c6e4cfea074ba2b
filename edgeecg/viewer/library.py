"""The files that the viewer was given. One thread labels them, and keeps their results up to date."""

import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from edgeecg.batch import receipts
from edgeecg.batch.cohort import update_cohort
from edgeecg.batch.jobs import Job, Outcome
from edgeecg.batch.leads import Leads
from edgeecg.batch.results import bring_up_to_date
from edgeecg.batch.stored_labels import labels_path, load_labels
from edgeecg.corrections.review import REVIEW_SUFFIX
from edgeecg.errors import InputError, describe_os_error
from edgeecg.io.beat_table import TABLE_SUFFIXES
from edgeecg.io.formats import files_of
from edgeecg.results.clock import DAY_S
from edgeecg.viewer.lead_signal import READING
from edgeecg.viewer.memory import in_turn
from edgeecg.viewer.session import Session, stamp_of

_MOST_OPEN = 3
# The results follow an edit once no other has come for so long. A day's take a second to write.
_SETTLE_S, _SETTLE_S_A_DAY = 0.3, 2.0
_RETRY_S = 10.0


@dataclass(eq=False)
class File:
    job: Job
    outcome: Outcome | None = None
    numbers: list[int] = field(default_factory=list)  # of its recordings, once they are labelled
    notices: list[str] = field(default_factory=list)
    progress: float = 0.0
    due: float | None = 0.0  # when its results are next to be brought up to date
    is_wanted: bool = False  # a page is waiting for it
    generation: int = 0  # how often it has been labelled anew
    leads: Leads | None = None
    signal_stamp: object = None
    corrections_stamp: object = None


class Library:
    def __init__(self, title: str, jobs: list[Job], tell: Callable[[str, str], None]) -> None:
        """`tell` takes "warning" or "error", and a message."""
        self.title, self.files, self._tell = title, list(map(File, jobs)), tell
        self._sessions: dict[tuple[File, int], Session] = {}
        self._changed, self._opening = threading.Condition(), threading.Lock()
        self._closing = False
        self._worker = threading.Thread(target=self._work, daemon=True)
        self._worker.start()

    def add(self, job: Job) -> int:
        with self._changed:
            self.files.append(File(job))
            self._changed.notify_all()
            return len(self.files) - 1

    def watch(self, file: File) -> None:
        """Notice a recording that has changed, and a table that has been saved."""
        with self._changed:
            if file.signal_stamp is None:
                return
            if _signal_stamp(file.job) != file.signal_stamp:
                self._label_again(file)
            elif (stamp := _corrections_stamp(file)) != file.corrections_stamp:
                file.due, file.corrections_stamp = _after_edit(file), stamp
            self._changed.notify_all()

    def wait_for(self, file: File, seconds: float) -> None:
        """Put it first, and wait a while for it to be labelled."""
        with self._changed:
            file.is_wanted = True
            self._changed.wait_for(lambda: file.outcome, seconds)

    def session(self, file: File, number: int) -> Session:
        with self._opening:
            if number not in file.numbers:
                raise InputError("the recording has changed, or has been moved. Reload the page")
            if not (session := self._sessions.pop((file, number), None)):
                if not (recording := load_labels(labels_path(file.job, number))):
                    labels_path(file.job, number).unlink(missing_ok=True)
                    self._label_again(file)
                    raise InputError("the recording's labels could not be read. Reload the page")
                file.leads = file.leads or Leads(file.job)
                session = Session(file.job, number, recording, file.leads)
            self._sessions[file, number] = session
            for key in list(self._sessions)[:-_MOST_OPEN]:
                self._sessions.pop(key).close()
                key[0].leads = key[0].leads if key[0] is file else None
        return session

    def write_soon(self, file: File, *, report: bool = False) -> None:
        with self._changed:
            file.job = replace(file.job, report=file.job.report or report)
            file.due = _after_edit(file)
            self._changed.notify_all()

    def close(self) -> None:
        """Write the results that are due. Labelling that is under way is dropped."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._worker.join()
        for session in self._sessions.values():
            session.close()

    def _label_again(self, file: File) -> None:
        with self._changed:
            file.outcome, file.numbers, file.signal_stamp, file.due = None, [], None, 0.0
            self._changed.notify_all()

    def _work(self) -> None:
        with suppress(_Closing):
            while file := self._next():
                try:
                    self._update(file)
                except Exception as error:  # a bug in one file's work must not leave the others waiting
                    traceback.print_exc()
                    self._settle(file, Outcome(error=f"edgeecg failed on it ({error!r}). Please report this"))

    def _next(self) -> File | None:
        with self._changed:
            while True:
                now, waiting = time.monotonic(), [file for file in self.files if file.due is not None]
                ready = [f for f in waiting if (f.numbers if self._closing else (f.due or 0) <= now)]
                if ready:
                    file = max(ready, key=lambda file: (bool(file.numbers), file.is_wanted))
                    if (stamp := _signal_stamp(file.job)) != file.signal_stamp:
                        self._label_again(file)
                    file.due, file.progress = None, 0.0
                    # Before the work, so that a change in the meantime is not missed.
                    file.signal_stamp, file.corrections_stamp = stamp, _corrections_stamp(file)
                    return file
                if self._closing:
                    return None
                self._changed.wait(min(((file.due or 0) - now for file in waiting), default=None))

    def _update(self, file: File) -> None:
        def between_blocks(share: float) -> None:
            if self._closing:
                raise _Closing
            file.progress = share
            READING.release()
            time.sleep(0.001)  # a trace that is waiting for its samples gets its turn
            READING.acquire()

        job = file.job
        with in_turn(sum(each["beats"] for each in _summaries(file))), READING:
            outcome = bring_up_to_date(job, between_blocks)
        if job.out and outcome.written and not outcome.skipped:
            try:
                update_cohort(job.out, [], outcome.warnings.append)
            except OSError as error:
                outcome.warnings.append(f"the cohort's table is out of date: {describe_os_error(error)}")
        self._settle(file, outcome)

    def _settle(self, file: File, outcome: Outcome) -> None:
        is_new = not file.numbers
        if is_new:
            with self._opening:
                for key in [key for key in self._sessions if key[0] is file]:
                    self._sessions.pop(key).close()
        told = set() if is_new else set(file.notices)
        for warning in (each for each in outcome.warnings if each not in told):
            self._tell("warning", f"{file.job.path}: {warning}")
        if outcome.error and not (file.outcome and file.outcome.error == outcome.error):
            self._tell("error", f"{file.job.path}: {outcome.error}")
        with self._changed:
            file.notices = list(dict.fromkeys([*file.notices * (not is_new), *outcome.warnings]))
            if not outcome.error:
                file.job = replace(file.job, labels=None, fresh=False)
                file.numbers = receipts.receipt_of(file.job)["labelled"]["numbers"]
                file.generation += is_new
                file.leads = None if is_new else file.leads
            elif file.numbers and not self._closing:  # there may be room on the disk by then
                file.due, file.corrections_stamp = time.monotonic() + _RETRY_S, _corrections_stamp(file)
            file.outcome = outcome
            self._changed.notify_all()


class _Closing(BaseException):
    """Ends the labelling from within."""


def _summaries(file: File) -> list[dict[str, Any]]:
    return file.outcome.summaries if file.outcome else []


def _after_edit(file: File) -> float:
    days = sum(each["duration_s"] for each in _summaries(file)) / DAY_S
    return time.monotonic() + _SETTLE_S + _SETTLE_S_A_DAY * days


def _signal_stamp(job: Job) -> object:
    try:
        return list(map(stamp_of, files_of(job.path)))
    except OSError:
        return []


def _corrections_stamp(file: File) -> object:
    assert file.job.out is not None
    stems = map(file.job.stem_of, file.numbers or [0])
    return [
        stamp_of(file.job.out / (stem + end)) for stem in stems for end in (REVIEW_SUFFIX, *TABLE_SUFFIXES)
    ]
