"""Many files: labelling those that are not finished, here or elsewhere, and one table of them all."""

import csv
from collections.abc import Generator, Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from edgeecg.batch import receipts
from edgeecg.batch.finding_columns import EPISODE_COLUMNS, EVENT_COLUMNS, FINDING_COLUMNS, finding_cells
from edgeecg.batch.labelling import RATE_KEYS, Job, Outcome, Progress, label_file
from edgeecg.batch.remote import label_on_cluster
from edgeecg.errors import describe_os_error
from edgeecg.files import written_whole
from edgeecg.io.writers import as_text_cell
from edgeecg.parallel import parallel_map
from edgeecg.results.hrv import Hrv

SUMMARY_NAME = "cohort.summary.csv"
_HRV_COLUMNS = {f"hrv_{figure.name}": figure.name for figure in fields(Hrv) if figure.name != "trend"}


def label_all(
    batch: Sequence[Job], *, jobs: int = 1, scheduler: str | None = None, progress: Progress | None = None
) -> Generator[Outcome, None, None]:
    """Each job's outcome, in order. `progress` follows the current file, if this process reads it."""
    if scheduler is not None:
        return label_on_cluster(batch, scheduler)
    work = partial(_label_unless_finished, progress=progress if jobs == 1 or len(batch) == 1 else None)
    return parallel_map(work, batch, jobs=jobs)


def _label_unless_finished(job: Job, progress: Progress | None) -> Outcome:
    if job.out is None:
        return label_file(job, progress)
    try:
        conditions = receipts.conditions(job)
    except OSError:  # the reader has better words for a file that is not there
        return label_file(job, progress)
    if earlier := receipts.earlier_outcome(job, conditions):
        return replace(earlier, skipped=True)
    try:
        receipts.withdraw(job)
        outcome = label_file(job, progress)
        if outcome.error is None:
            receipts.issue(job, conditions, outcome)
    except OSError as error:
        return Outcome(error=describe_os_error(error))
    return outcome


def write_summary(out: Path, results: Sequence[tuple[Job, Outcome]]) -> Path:
    """Write a row for each recording, and one for each file that failed."""
    rows = [row for job, outcome in results for row in _rows(job, outcome)]
    labels = dict.fromkeys(
        label for _, o in results for summary in o.summaries for label in summary["counts"]
    )
    columns = ["file", "results", "lead", "fs", "duration_s", "unreadable_s", "beats", "heart_rate_bpm"]
    columns += [
        *(f"count_{label}" for label in labels),
        *EVENT_COLUMNS,
        "warnings",
        "error",
        "rhythm_status",
        "judged_s",
        "af_burden",
        *EPISODE_COLUMNS,
        "notice",
        "start",
        *RATE_KEYS,
        *_HRV_COLUMNS,
        "member",
        *FINDING_COLUMNS,
    ]
    with (
        written_whole(out / SUMMARY_NAME) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        table = csv.writer(file, lineterminator="\n")
        table.writerow(columns)
        for row in rows:
            counts = {f"count_{label}": row["counts"].get(label, 0) for label in labels if "counts" in row}
            cells = map((row | counts).get, columns)
            table.writerow(as_text_cell(cell) if isinstance(cell, str) else cell for cell in cells)
    return out / SUMMARY_NAME


def _rows(job: Job, outcome: Outcome) -> Iterator[dict[str, Any]]:
    shared = {"file": str(job.path), "warnings": "; ".join(outcome.warnings)}
    for summary in outcome.summaries:
        unreadable_s = round(sum(end - start for start, end in summary["unreadable"]), 3)
        results = job.stem_of(summary.get("recording"))
        yield (
            shared
            | summary
            | finding_cells(summary)
            | {column: summary["hrv"][name] for column, name in _HRV_COLUMNS.items()}
            | {"results": results, "unreadable_s": unreadable_s}
        )
    if outcome.error:
        yield shared | {"error": outcome.error}
