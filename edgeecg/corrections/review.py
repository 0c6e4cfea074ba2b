"""All that a person has said about one recording, as a list of edits, and the file that keeps it."""

import json
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgeecg.corrections.apply import REMOVED, Corrections, corrected
from edgeecg.errors import InputError
from edgeecg.files import written_whole
from edgeecg.results.beats import Beats
from edgeecg.results.classes import BEAT_SYMBOLS
from edgeecg.results.spans import inside

FORMAT_VERSION = 1
REVIEW_SUFFIX = ".corrections.json"


class Fingerprint(NamedTuple):
    """What tells a recording from any other, wherever it has been moved."""

    signal: str  # the SHA-256 of the labelled lead's samples
    file: str  # the same of its files' bytes, which holds for any lead and any later reader
    position: int  # in a file of several, from 1
    fs: float
    samples: int

    def matches(self, other: "Fingerprint") -> bool:
        same_file = bool(self.file) and (self.file, self.position) == (other.file, other.position)
        return same_file or self.signal == other.signal


class Action(StrEnum):
    LABEL = "label"  # beats are relabelled, added or removed
    TABLE = "table"  # the same, read from the table called `text`
    KEEP = "keep"  # the labels of that table which the person left, and which a later model gives otherwise
    DISMISS = "dismiss"  # the finding of the kind `text`
    UNREADABLE = "unreadable"
    NOTE = "note"
    STRIP = "strip"  # a stretch for the report
    NAME = "name"  # for the report


@dataclass(frozen=True)
class Edit:
    action: Action
    labels: dict[str, list[int]] = field(default_factory=dict)
    """The samples that get each label."""
    start_s: float = 0.0
    end_s: float = 0.0
    text: str = ""
    unlabelled: list[list[int]] = field(default_factory=list)
    """The stretches that a table says nothing of, as first and last sample."""
    id: int = 0


@dataclass(frozen=True)
class Review:
    recording: Fingerprint | None = None
    """None while the recording is still being made."""
    edits: tuple[Edit, ...] = ()
    """The oldest first. A later one overrules an earlier."""
    revision: int = 0
    """Counts every change, so no id is used twice."""

    def of(self, *actions: Action) -> list[Edit]:
        return [edit for edit in self.edits if edit.action in actions]

    @property
    def correcting(self) -> list[Edit]:
        """The edits that change the results. The others are for the report alone."""
        return [edit for edit in self.edits if edit.action not in (Action.NOTE, Action.STRIP, Action.NAME)]

    @property
    def name(self) -> str:
        return next((edit.text for edit in reversed(self.of(Action.NAME))), "")

    @property
    def notes(self) -> list[Edit]:
        return sorted(self.of(Action.NOTE), key=lambda edit: edit.start_s)

    @property
    def unlabelled_spans(self) -> list[list[int]]:
        return next((edit.unlabelled for edit in reversed(self.of(Action.TABLE))), [])

    def plus(self, edit: Edit) -> "Review":
        """An edit that was undone has an id already, and goes back to its place."""
        edits = (*self.edits, edit if edit.id else replace(edit, id=self.revision + 1))
        return Review(self.recording, tuple(sorted(edits, key=lambda each: each.id)), self.revision + 1)

    def minus(self, *ids: int) -> "Review":
        return Review(self.recording, tuple(e for e in self.edits if e.id not in ids), self.revision + 1)

    def for_recording(self, now: Fingerprint) -> "Review":
        """The same moments, if the recording is now read at another rate or from another lead."""
        then = self.recording
        if then is None or then.fs == now.fs:
            return replace(self, recording=now)
        per_sample = now.samples / then.samples
        per_s = per_sample * then.fs / now.fs

        def moved(samples: list[int]) -> list[int]:
            return [round(sample * per_sample) for sample in samples]

        edits = (
            replace(
                edit,
                labels={label: moved(samples) for label, samples in edit.labels.items()},
                start_s=edit.start_s * per_s,
                end_s=edit.end_s * per_s,
                unlabelled=list(map(moved, edit.unlabelled)),
            )
            for edit in self.edits
        )
        return Review(now, tuple(edits), self.revision)

    def corrections(self) -> Corrections:
        return Corrections(
            _labels_of(self.of(Action.LABEL, Action.TABLE)),
            tuple((edit.text, edit.start_s, edit.end_s) for edit in self.of(Action.DISMISS)),
            tuple((edit.start_s, edit.end_s) for edit in self.of(Action.UNREADABLE)),
        )

    def applied_to(self, beats: Beats) -> Beats:
        if kept := _labels_of(self.of(Action.KEEP)):
            beats = corrected(beats, Corrections(kept))
            return corrected(beats, self.corrections())  # apart, since those are no changes of the person's
        return corrected(beats, corrections) if (corrections := self.corrections()) else beats

    def unlabelled(self, beats: Beats) -> np.ndarray:
        """Which beats the person's latest table left out, and no edit has labelled since."""
        if not (spans := self.unlabelled_spans):
            return np.zeros(len(beats), np.bool_)
        return inside(beats.sample, spans) & ~np.isin(beats.sample, list(_labels_of(self.of(Action.LABEL))))


def _labels_of(edits: list[Edit]) -> dict[int, str]:
    return {at: label for edit in edits for label, samples in edit.labels.items() for at in samples}


def load_review(path: Path) -> Review:
    """A file that is not there holds no edits. One that is damaged is never taken for empty."""
    try:
        stored = json.loads(path.read_bytes())
        if (version := stored["format_version"]) <= FORMAT_VERSION:
            recording = stored["recording"] and Fingerprint(**stored["recording"])
            return Review(recording, tuple(map(_as_edit, stored["edits"])), int(stored["revision"]))
    except (FileNotFoundError, NotADirectoryError):
        return Review()
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(
            f"{path} is damaged, or holds no corrections. Restore it, or start afresh with --fresh"
        ) from None
    raise InputError(
        f"{path} has format version {version}, and this edgeecg reads up to {FORMAT_VERSION}: upgrade edgeecg"
    )


def _as_edit(stored: dict[str, Any]) -> Edit:
    edit = Edit(**stored)
    if not set(edit.labels) <= {*BEAT_SYMBOLS, REMOVED}:
        raise ValueError(edit.labels.keys())
    return Edit(
        Action(edit.action),
        {label: list(map(int, samples)) for label, samples in edit.labels.items()},
        float(edit.start_s),
        float(edit.end_s),
        str(edit.text),
        [[int(first), int(last)] for first, last in edit.unlabelled],
        int(edit.id),
    )


def save_review(path: Path, review: Review) -> None:
    """Whole or not at all, on the disk when it returns, and readable by this user alone."""
    stored = {
        "format_version": FORMAT_VERSION,
        "recording": review.recording and review.recording._asdict(),
        "revision": review.revision,
        "edits": [{name: value for name, value in vars(edit).items() if value} for edit in review.edits],
    }
    with written_whole(path, durable=True) as scratch:
        scratch.touch(0o600)
        scratch.write_text(json.dumps(stored) + "\n", encoding="ascii")
