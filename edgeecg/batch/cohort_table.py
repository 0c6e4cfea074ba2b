"""`cohort.summary.csv`: a row for each recording, and one for each file that failed."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from edgeecg.batch.finding_columns import EPISODE_COLUMNS, EVENT_COLUMNS, FINDING_COLUMNS, finding_cells
from edgeecg.batch.jobs import Job, Outcome
from edgeecg.batch.summaries import RATE_KEYS
from edgeecg.io.writers import as_text_cell
from edgeecg.results.changes import Changes
from edgeecg.results.hrv import Hrv
from edgeecg.results.wording import as_clock

_HRV_COLUMNS = {f"hrv_{figure.name}": figure.name for figure in fields(Hrv) if figure.name != "trend"}
_CORRECTION_COLUMNS = (
    "labels_changed",
    "beats_added",
    "beats_removed",
    "findings_dismissed",
    "marked_unreadable_s",
)


def write_cohort_table(path: Path, results: Sequence[tuple[Job, Outcome]]) -> None:
    rows = [row for job, outcome in results for row in _rows(job, outcome)]
    labels = dict.fromkeys(label for row in rows for label in row.get("counts", ()))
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
        *_CORRECTION_COLUMNS,
        "notes",
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(columns)
        for row in rows:
            counts = {f"count_{label}": row["counts"].get(label, 0) for label in labels if "counts" in row}
            cells = map((row | counts).get, columns)
            table.writerow(as_text_cell(cell) if isinstance(cell, str) else cell for cell in cells)


def _rows(job: Job, outcome: Outcome) -> Iterator[dict[str, Any]]:
    shared = {"file": str(job.path), "warnings": "; ".join(outcome.warnings)}
    for summary in outcome.summaries:
        changes = Changes(**summary.get("corrections", {}))
        counted = (*changes[:3], len(changes.dismissed), changes.unreadable_s)
        yield (
            shared
            | {"results": job.stem_of(summary.get("recording", 0))}
            | summary
            | finding_cells(summary)
            | {column: summary["hrv"].get(name) for column, name in _HRV_COLUMNS.items()}
            | dict(zip(_CORRECTION_COLUMNS, counted, strict=True))
            | {
                "unreadable_s": round(sum(end - start for start, end in summary["unreadable"]), 3),
                "notes": "; ".join(f"{as_clock(n['time_s'])} {n['text']}" for n in summary.get("notes", ())),
            }
        )
    if outcome.error:
        yield shared | {"error": outcome.error}
