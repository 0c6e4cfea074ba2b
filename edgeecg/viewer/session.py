"""One recording in the viewer: its leads, its corrected beats, and the edits that change them."""

import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path

from edgeecg.batch.corrections import current_review, locked, review_path
from edgeecg.batch.jobs import Job
from edgeecg.batch.labelling import LabelledRecording
from edgeecg.batch.leads import Leads
from edgeecg.batch.stored_labels import load_corrected
from edgeecg.corrections.review import Edit, Review, load_review, save_review
from edgeecg.errors import InputError
from edgeecg.viewer.groups import Groups
from edgeecg.viewer.lead_signal import READING, LeadSignal
from edgeecg.viewer.memory import in_turn

_MOST_UNDONE = 100


class Session:
    """The file of corrections is the truth, so that other tabs, viewers and commands may change it too."""

    def __init__(self, job: Job, number: int, recording: LabelledRecording, leads: Leads) -> None:
        assert job.out is not None
        self.job, self.recording, self.out = job, recording, job.out
        self.stem, self._number = job.stem_of(number), number
        self.path = review_path(job.out, self.stem)
        with READING:
            self.leads = [LeadSignal(each) for each in (leads.labelled(recording), *leads.others(recording))]
        self.review, self.beats = Review(), recording.beats
        self.groups = Groups(self.leads[0], recording.beats)
        self.undone: list[Edit] = []
        self.lock = threading.RLock()
        self._read_at: object = ()
        self.refresh()

    def close(self) -> None:
        for lead in self.leads:
            lead.close()

    def refresh(self) -> None:
        with self.lock:
            if (stamp := stamp_of(self.path)) != self._read_at:
                self._show(self._stored())
                self._read_at = stamp

    def add(self, make: Callable[["Session"], Edit]) -> None:
        """`make` sees the beats as they are at that moment."""
        with self.lock:
            self._change(lambda review: review.plus(make(self)))
            self.undone.clear()

    def undo(self, ids: list[int]) -> None:
        with self.lock:
            self.refresh()
            edits = [edit for edit in self.review.edits if edit.id in ids]
            if not edits:
                raise InputError("that has already been undone")
            self._change(lambda review: review.minus(*ids))
            self.undone = [*self.undone, *reversed(edits)][-_MOST_UNDONE:]

    def redo(self) -> None:
        with self.lock:
            if not self.undone:
                raise InputError("there is nothing to redo")
            self._change(lambda review: review.plus(self.undone[-1]))
            self.undone.pop()

    def _change(self, change: Callable[[Review], Review]) -> None:
        """It is on the disk before it is shown, so what fails to be saved was never made."""
        # In this order, as the writing of the results takes them.
        with in_turn(len(self.beats)), locked(self.out, self.path.name):
            self.refresh()
            review = change(self.review)
            save_review(self.path, review)
            self._read_at = stamp_of(self.path)
        self._show(review)

    def _stored(self) -> Review:
        made_for = load_review(self.path).recording
        if made_for and not made_for.matches(self.recording.fingerprint):
            raise InputError(f"{self.path} is now of another recording. Start edgeecg view again")
        return current_review(self.job, self.stem, self.recording, lambda _: None)

    def _show(self, review: Review) -> None:
        if review.correcting != self.review.correcting:
            if not self._read_at:
                load_corrected(self.job, self._number, self.recording, review)
            with in_turn(len(self.beats)):
                self.beats = self.recording.corrected(review)
        self.review = review


@cache
def prepare_for_edits() -> None:
    """Load the compiled rules in the background, so that the first edit is as quick as the rest."""

    def load() -> None:
        from edgeecg.rhythms.tracker import findings_of

        findings_of([], [], fs=1, duration_s=1)

    threading.Thread(target=load, daemon=True).start()


def stamp_of(path: Path) -> object:
    """What changes whenever the file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
