"""From one file to its results. A file that cannot be used is an outcome, so that a batch goes on."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgeecg.batch.corrections import corrections_kept
from edgeecg.errors import InputError, InputWarning, describe_os_error
from edgeecg.io.beat_table import TABLE_SUFFIX
from edgeecg.io.formats import open_sources
from edgeecg.io.lead_quality import use_best_lead
from edgeecg.io.provenance import load_receipt, receipt_path
from edgeecg.io.recording import Source, warn
from edgeecg.io.writers import (
    FINDINGS_SUFFIX,
    RR_SUFFIX,
    write_annotations,
    write_beat_table,
    write_finding_table,
    write_rr_intervals,
)
from edgeecg.report import write_report
from edgeecg.report.mistakes import describe_mistakes
from edgeecg.results.beats import Beats
from edgeecg.results.episodes import NOTICE
from edgeecg.results.findings import FAST_BPM, SLOW_BPM
from edgeecg.results.kinds import NEVER_LOOKED_FOR
from edgeecg.results.summary import summarise
from edgeecg.runtime.classify import classify_blocks
from edgeecg.runtime.model import Model

# Told the share of a file that is done, from 0 to 1.
Progress = Callable[[float], None]

RATE_KEYS = ("min_heart_rate_bpm", "mean_heart_rate_bpm", "max_heart_rate_bpm")


@dataclass(frozen=True)
class Job:
    """A file to label. Its results go to the folder `out`, if there is one, under the name `stem`."""

    path: Path
    stem: str
    model: Model
    fs: float | None = None
    lead: str | None = None
    out: Path | None = None
    report: bool = False
    title: str = ""  # of the report, in place of the file's name
    note: str = ""  # for the report
    slow_bpm: float = SLOW_BPM
    fast_bpm: float = FAST_BPM
    raw: str | None = None  # the type of the samples, if the file has nothing else

    def stem_of(self, recording: int | None) -> str:
        """The stem of one recording's results. `recording` is None if the file holds no other."""
        return self.stem if recording is None else f"{self.stem}-rec{recording}"


@dataclass
class Outcome:
    summaries: list[dict[str, Any]] = field(default_factory=list)  # one for each recording in the file
    written: list[str] = field(default_factory=list)  # names in the job's `out`
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    skipped: bool = False  # an earlier run did the work


class _Attempt(NamedTuple):
    beats: Beats
    warnings: list[str]


def recording_title(file: str, recording: int | None, member: str) -> str:
    """Such as "export.zip, recording 2, ecg_2024-03-01.csv"."""
    return ", ".join(filter(None, [file, f"recording {recording}" if recording else "", member]))


def label_file(job: Job, progress: Progress | None = None) -> Outcome:
    outcome = Outcome()
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        try:
            sources = open_sources(job.path, fs=job.fs, lead=job.lead, raw=job.raw)
            if len(sources) == 1:
                _label_recording(job, None, sources[0], outcome, progress)
            else:
                _label_recordings(job, sources, outcome, progress)
        except InputError as error:
            outcome.error = str(error)
        except OSError as error:
            outcome.error = describe_os_error(error, job.path)
    outcome.warnings = list(dict.fromkeys(str(warning.message) for warning in caught))
    return outcome


def _label_recordings(job: Job, sources: list[Source], outcome: Outcome, progress: Progress | None) -> None:
    """One that cannot be used does not stop the others. It fails the file only if they all do."""
    failures = []
    for number, source in enumerate(sources, 1):
        try:
            _label_recording(job, number, source, outcome, progress)
        except InputError as error:
            failures.append(f"recording {number}{f' ({source.member})' if source.member else ''}: {error}")
    if not outcome.summaries:
        raise InputError(failures[0])
    for failure in failures:
        warn(f"passed over {failure}")


def _label_recording(
    job: Job, recording: int | None, source: Source, outcome: Outcome, progress: Progress | None
) -> None:
    source, attempt = use_best_lead(source, partial(_attempt, job, progress))
    for message in attempt.warnings:
        warn(message)
    # First, so that its arrays are gone when the report loads its libraries.
    summary = _summarise(recording, source, attempt.beats)
    outcome.written += _write(job, recording, source, attempt.beats)
    outcome.summaries.append(summary | ({"member": source.member} if source.member else {}))


def _attempt(job: Job, progress: Progress | None, source: Source) -> _Attempt:
    """The warnings are held back, since this lead may yet give way to another."""

    def watched() -> Iterator[np.ndarray]:
        done = 0
        for block in source.blocks():
            yield block
            done += len(block)
            if progress:
                progress(done / max(done, source.expected_samples, 1))

    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        beats = classify_blocks(
            watched(), source.fs, model=job.model, slow_bpm=job.slow_bpm, fast_bpm=job.fast_bpm
        )
    return _Attempt(beats, [str(warning.message) for warning in caught])


def _write(job: Job, recording: int | None, source: Source, beats: Beats) -> list[str]:
    if job.out is None:
        return []
    stem, receipt = job.stem_of(recording), load_receipt(receipt_path(job.out, job.stem))
    writers: dict[str, Callable[[Path, Beats], None]] = {
        TABLE_SUFFIX: write_beat_table,
        FINDINGS_SUFFIX: partial(write_finding_table, start=source.start),
        RR_SUFFIX: write_rr_intervals,
        ".edge": write_annotations,
    }
    for suffix, write in writers.items():
        with corrections_kept(job.out / (stem + suffix), receipt):
            write(job.out / (stem + suffix), beats)
    written = [stem + suffix for suffix in writers]
    if not job.report:
        return written
    title = recording_title(job.title or job.path.name, recording, source.member)
    page, mistakes = f"{stem}.html", describe_mistakes(job.model.content)
    write_report(job.out / page, source, beats, job.model.info, title, note=job.note, known_mistakes=mistakes)
    return [*written, page]


def _summarise(recording: int | None, source: Source, beats: Beats) -> dict[str, Any]:
    hrv, summary = beats.hrv(), summarise(beats)
    rates = {name: None if (bpm := getattr(summary, name)) is None else round(bpm, 3) for name in RATE_KEYS}
    return {
        **({"recording": recording} if recording else {}),
        "lead": source.lead,
        "fs": source.fs,
        "duration_s": round(beats.duration_s, 3),
        "beats": len(beats),
        "counts": summary.counts,
        "heart_rate_bpm": rates["mean_heart_rate_bpm"],
        "events": summary.event_counts,
        "unreadable": [[round(start, 3), round(end, 3)] for start, end in beats.unreadable],
        "episodes": [episode.to_dict() for episode in beats.episodes],
        "rhythm_status": beats.rhythm_status.value,
        "judged_s": None if beats.judged_s is None else round(beats.judged_s, 3),
        "af_burden": None if summary.af_burden is None else round(summary.af_burden, 6),
        "notice": NOTICE,
        "start": source.start and source.start.isoformat(),
        "readable_s": round(summary.readable_s, 3),
        **rates,
        "hrv": hrv.to_dict(),
        "findings": [finding.to_dict() for finding in beats.findings],
        "not_found": list(summary.not_found),
        "not_looked_for": list(summary.not_looked_for),
        "never_looked_for": list(NEVER_LOOKED_FOR),
        "slow_bpm": beats.slow_bpm,
        "fast_bpm": beats.fast_bpm,
        "is_ecg": beats.is_ecg,
    }
