"""The model's beats with their rhythm evidence, on disk, so that a correction needs no new labelling.

This is a cache. Whatever cannot be read from it is labelled again.
"""

import json
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from edgeecg.batch.jobs import Job
from edgeecg.batch.labelling import LabelledRecording
from edgeecg.corrections.review import Fingerprint
from edgeecg.files import written_whole
from edgeecg.io.provenance import RECEIPTS_FOLDER
from edgeecg.results.beats import Beats
from edgeecg.results.evidence import RhythmEvidence
from edgeecg.results.findings import Finding
from edgeecg.runtime.metadata import ModelInfo

FORMAT_VERSION = 1
_OF_THE_RECORDING = ("one_of_several", "member", "lead", "rival", "unit", "mistakes")


def labels_path(job: Job, number: int) -> Path:
    assert job.out is not None
    return job.out / RECEIPTS_FOLDER / f"{job.stem_of(number)}.npz"


def store_labels(path: Path, recording: LabelledRecording) -> None:
    fields, evidence = vars(recording.beats).copy(), recording.beats.evidence
    assert evidence is not None
    del fields["evidence"], fields["changes"]
    arrays = {name: fields.pop(name) for name in list(fields) if isinstance(fields[name], np.ndarray)}
    rest = {
        "format_version": FORMAT_VERSION,
        "beats": fields,
        "evidence": [evidence.verdicts, evidence.rules, evidence.unreadable],
        "fingerprint": recording.fingerprint,
        "start": recording.start and recording.start.isoformat(),
        "model": asdict(recording.model),
        **{name: getattr(recording, name) for name in _OF_THE_RECORDING},
    }
    text = json.dumps(rest, default=np.generic.item).encode()
    with written_whole(path) as scratch:
        np.savez(scratch, **arrays, evidence=evidence.beats, rest=np.frombuffer(text, np.uint8))


def load_labels(path: Path) -> LabelledRecording | None:
    try:
        with path.open("rb") as file:
            arrays = dict(np.load(file))
        rest = json.loads(arrays.pop("rest").tobytes())
        if rest["format_version"] != FORMAT_VERSION:
            return None
        (verdicts, rules, unreadable), fields = rest["evidence"], rest["beats"]
        evidence = RhythmEvidence(
            arrays.pop("evidence"), tuple(map(tuple, verdicts)), rules, list(map(tuple, unreadable))
        )
        fields["findings"] = [Finding(*each) for each in fields.pop("findings")]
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
