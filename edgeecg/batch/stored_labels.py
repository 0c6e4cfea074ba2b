"""The model's beats with their rhythm evidence, on disk, so that a correction needs no new labelling.

This is a cache. Whatever cannot be read from it is labelled again.
"""

import hashlib
import json
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from weakref import WeakValueDictionary
from zipfile import BadZipFile

import numpy as np

from edgeecg.batch.jobs import Job
from edgeecg.batch.labelling import LabelledRecording
from edgeecg.corrections.review import Fingerprint, Review
from edgeecg.files import written_whole
from edgeecg.io.provenance import RECEIPTS_FOLDER
from edgeecg.results.beats import Beats
from edgeecg.results.changes import Changes
from edgeecg.results.evidence import RhythmEvidence
from edgeecg.results.findings import Finding
from edgeecg.rhythms.tracker import EVIDENCE
from edgeecg.runtime.metadata import ModelInfo

FORMAT_VERSION = 1
_IN_USE = WeakValueDictionary[object, LabelledRecording]()
_OF_THE_RECORDING = ("one_of_several", "member", "lead", "rival", "unit", "mistakes")


def labels_path(job: Job, number: int) -> Path:
    assert job.out is not None
    return job.out / RECEIPTS_FOLDER / f"{job.stem_of(number)}.npz"


def store_corrected(
    job: Job, number: int, recording: LabelledRecording, beats: Beats, review: Review
) -> None:
    """Beside the model's own, so that a corrected recording opens as quickly."""
    path = labels_path(job, number).with_suffix(".corrected")
    if beats is recording.beats:
        path.unlink(missing_ok=True)
    else:
        store_labels(path, replace(recording, beats=beats), _digest(review))


def load_corrected(job: Job, number: int, recording: LabelledRecording, review: Review) -> None:
    """Give the recording its corrected beats, if they were stored for these corrections."""
    if stored := _read(labels_path(job, number).with_suffix(".corrected"), _digest(review)):
        recording.latest[:] = [(review.correcting, stored.beats)]


def _digest(review: Review) -> str:
    return hashlib.sha256(repr(review.correcting).encode()).hexdigest()


def store_labels(path: Path, recording: LabelledRecording, corrections: str = "") -> None:
    fields, evidence = vars(recording.beats).copy(), recording.beats.evidence
    assert evidence is not None
    del fields["evidence"]
    arrays = {name: fields.pop(name) for name in list(fields) if isinstance(fields[name], np.ndarray)}
    rest = {
        "format_version": FORMAT_VERSION,
        "corrections": corrections,
        "beats": fields,
        "evidence": [evidence.verdicts, evidence.rules, evidence.unreadable],
        "fingerprint": recording.fingerprint,
        "start": recording.start and recording.start.isoformat(),
        "model": asdict(recording.model),
        **{name: getattr(recording, name) for name in _OF_THE_RECORDING},
    }
    text = json.dumps(rest, default=np.generic.item).encode()
    with written_whole(path) as scratch, scratch.open("wb") as file:
        np.savez(file, **arrays, evidence=evidence.beats, rest=np.frombuffer(text, np.uint8))


def load_labels(path: Path) -> LabelledRecording | None:
    """The very same object, if one from this file is still in use."""
    try:
        key = path.absolute(), path.stat().st_ctime_ns, path.stat().st_ino
    except OSError:
        return None
    if recording := _IN_USE.get(key) or _read(path, ""):
        _IN_USE[key] = recording
    return recording


def _read(path: Path, corrections: str) -> LabelledRecording | None:
    try:
        with path.open("rb") as file:
            arrays = dict(np.load(file))
        rest = json.loads(arrays.pop("rest").tobytes())
        if (rest["format_version"], rest["corrections"]) != (FORMAT_VERSION, corrections):
            return None
        if arrays["evidence"].dtype != EVIDENCE:
            return None
        (verdicts, rules, unreadable), fields = rest["evidence"], rest["beats"]
        evidence = RhythmEvidence(
            arrays.pop("evidence"), tuple(map(tuple, verdicts)), rules, list(map(tuple, unreadable))
        )
        fields["findings"] = [Finding(*each) for each in fields.pop("findings")]
        *counts, dismissed, unreadable_s = fields["changes"]
        fields["changes"] = Changes._make([*counts, tuple(dismissed), unreadable_s])
        fields["unreadable"] = list(map(tuple, fields["unreadable"]))
        fields |= {name: tuple(fields[name]) for name in _lists_in(fields) - {"findings", "unreadable"}}
        model = rest["model"] | {name: tuple(rest["model"][name]) for name in _lists_in(rest["model"])}
        return LabelledRecording(
            Beats(**arrays, **fields, evidence=evidence),
            Fingerprint(*rest["fingerprint"]),
            start=rest["start"] and datetime.fromisoformat(rest["start"]),
            model=ModelInfo(**model),
            **{name: rest[name] for name in _OF_THE_RECORDING},
        )
    except (OSError, EOFError, BadZipFile, ValueError, TypeError, KeyError):
        return None


def _lists_in(fields: dict[str, object]) -> set[str]:
    """JSON has no tuples."""
    return {name for name, value in fields.items() if isinstance(value, list)}
