"""The model's pass over one file: its recordings, each with its beats as the model labels them."""

import hashlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

import numpy as np

from edgeecg.batch.jobs import Job, Progress, recording_title
from edgeecg.corrections.review import Edit, Fingerprint, Review
from edgeecg.errors import InputError, InputWarning, describe_os_error
from edgeecg.io.formats import open_sources
from edgeecg.io.lead_quality import use_best_lead
from edgeecg.io.recording import Source, warn
from edgeecg.report.mistakes import describe_mistakes
from edgeecg.results.beats import Beats
from edgeecg.runtime.metadata import ModelInfo


@dataclass(frozen=True)
class LabelledRecording:
    beats: Beats
    fingerprint: Fingerprint
    one_of_several: bool
    member: str
    lead: str
    rival: int | None  # the lead's number, if the first choice gave way to it
    unit: str | None
    start: datetime | None
    model: ModelInfo
    mistakes: str  # how often that model errs, in words
    source: Source | None = None  # while its file is open
    rendered: dict[str, bytes] = field(default_factory=dict)  # by suffix: results that a cluster has made
    latest: list[tuple[list[Edit], Beats]] = field(default_factory=list)  # see `corrected`

    def corrected(self, review: Review) -> Beats:
        """The latest answer is kept, so the viewer and the writing of results share one copy of it."""
        known = next((beats for edits, beats in self.latest[:] if edits == review.correcting), None)
        self.latest[:] = [
            (review.correcting, beats := review.applied_to(self.beats) if known is None else known)
        ]
        return beats

    @property
    def position(self) -> int | None:
        return self.fingerprint.position if self.one_of_several else None

    def title(self, job: Job) -> str:
        return recording_title(job.title or job.path.name, self.position, self.member)


@dataclass
class Labelling:
    recordings: list[LabelledRecording] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    is_stored: bool = False  # an earlier run labelled them


class _Attempt(NamedTuple):
    beats: Beats
    digest: str
    warnings: list[str]


def label_file(job: Job, progress: Progress | None = None) -> Labelling:
    labelling = Labelling()
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        try:
            sources = open_sources(job.path, fs=job.fs, lead=job.lead, raw=job.raw)
            if len(sources) == 1:
                labelling.recordings = [_label_recording(job, None, sources[0], progress)]
            else:
                labelling.recordings = _label_recordings(job, sources, progress)
        except InputError as error:
            labelling.error = str(error)
        except OSError as error:
            labelling.error = describe_os_error(error, job.path)
    labelling.warnings = list(dict.fromkeys(str(warning.message) for warning in caught))
    return labelling


def _label_recordings(job: Job, sources: list[Source], progress: Progress | None) -> list[LabelledRecording]:
    """One that cannot be used does not stop the others. It fails the file only if they all do."""
    recordings, failures = [], []
    for number, source in enumerate(sources, 1):
        try:
            recordings.append(_label_recording(job, number, source, progress))
        except InputError as error:
            failures.append(f"recording {number}{f' ({source.member})' if source.member else ''}: {error}")
    if not recordings:
        raise InputError(failures[0])
    for failure in failures:
        warn(f"passed over {failure}")
    return recordings


def _label_recording(
    job: Job, position: int | None, first_choice: Source, progress: Progress | None
) -> LabelledRecording:
    rivals: dict[int, Source] = {}

    def open_rival(number: int) -> Source:
        assert first_choice.open_rival is not None
        return rivals.setdefault(number, first_choice.open_rival(number))

    model = job.network()
    source, (beats, digest, messages) = use_best_lead(
        replace(first_choice, open_rival=open_rival), partial(_attempt, replace(job, model=model), progress)
    )
    for message in messages:
        warn(message)
    return LabelledRecording(
        beats,
        Fingerprint(digest, "", position or 1, source.fs, round(beats.duration_s * source.fs)),
        one_of_several=position is not None,
        member=source.member,
        lead=source.lead,
        rival=next((number for number, rival in rivals.items() if rival.blocks is source.blocks), None),
        unit=source.unit,
        start=source.start,
        model=model.info,
        mistakes=describe_mistakes(model.digest),
        source=source,
    )


def _attempt(job: Job, progress: Progress | None, source: Source) -> _Attempt:
    """The warnings are held back, since this lead may yet give way to another."""
    from edgeecg.runtime.classify import classify_blocks  # with numba, which stored labels do not need

    digest = hashlib.sha256()

    def watched() -> Iterator[np.ndarray]:
        done = 0
        for block in source.blocks():
            with np.errstate(over="ignore"):
                digest.update(np.ascontiguousarray(block, "<f4").data)
            yield block
            done += len(block)
            if progress:
                progress(done / max(done, source.expected_samples, 1))

    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        beats = classify_blocks(
            watched(), source.fs, model=job.model, slow_bpm=job.slow_bpm, fast_bpm=job.fast_bpm
        )
    return _Attempt(beats, digest.hexdigest(), [str(warning.message) for warning in caught])
