"""From one file to its results. A file that cannot be used is an outcome, so that a batch goes on."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.errors import InputError, InputWarning
from edgeecg.io.formats import open_sources
from edgeecg.io.recording import Source
from edgeecg.io.writers import write_annotations, write_beat_table
from edgeecg.runtime.beats import Beats
from edgeecg.runtime.classify import classify_blocks
from edgeecg.runtime.model import Model

FORMAT_VERSION = 1

# Told the share of a file that is done, from 0 to 1.
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Job:
    """A file to label. Its results go to the folder `out`, if there is one, under the name `stem`."""

    path: Path
    stem: str
    model: Model
    fs: float | None = None
    lead: str | None = None
    out: Path | None = None


@dataclass
class Outcome:
    file: str
    summaries: list[dict[str, Any]] = field(default_factory=list)  # one for each recording in the file
    written: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None


def label_file(job: Job, progress: Progress | None = None) -> Outcome:
    outcome = Outcome(str(job.path))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            for source in open_sources(job.path, fs=job.fs, lead=job.lead):
                beats = classify_blocks(_watched(source, progress), source.fs, model=job.model)
                if job.out is not None:
                    outcome.written += _write(job.out, job.stem, beats)
                outcome.summaries.append(_summarise(outcome.file, source, beats))
        except InputError as error:
            outcome.error = str(error)
        except OSError as error:
            reason = error.strerror or str(error)
            outcome.error = (
                reason if error.filename in (None, outcome.file) else f"{error.filename}: {reason}"
            )
    outcome.warnings = list(dict.fromkeys(str(warning.message) for warning in caught))
    return outcome


def _watched(source: Source, progress: Progress | None) -> Iterator[np.ndarray]:
    done = 0
    for block in source.blocks():
        yield block
        done += len(block)
        if progress:
            progress(done / max(done, source.expected_samples, 1))


def _write(folder: Path, stem: str, beats: Beats) -> list[str]:
    table, annotations = folder / f"{stem}.beats.csv", folder / f"{stem}.edge"
    write_beat_table(table, beats)
    write_annotations(annotations, beats)
    return [str(table), str(annotations)]


def _summarise(file: str, source: Source, beats: Beats) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "file": file,
        "lead": source.lead,
        "fs": source.fs,
        "duration_s": round(beats.duration_s, 3),
        "beats": len(beats),
        "counts": dict.fromkeys(beats.classes, 0) | Counter(map(str, beats.label)),
        "heart_rate_bpm": _heart_rate_bpm(beats),
        "unreadable": [[round(start, 3), round(end, 3)] for start, end in beats.unreadable],
    }


def _heart_rate_bpm(beats: Beats) -> float | None:
    """60 over the median RR interval, of those that span no unreadable stretch."""
    stretches_passed = np.searchsorted([start for start, _ in beats.unreadable], beats.time)
    rr_s = np.diff(beats.time)[np.diff(stretches_passed) == 0]
    return round(60 / float(np.median(rr_s)), 1) if len(rr_s) else None
