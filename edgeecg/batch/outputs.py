"""The files that one recording gets."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from edgeecg.batch import edited_tables
from edgeecg.batch.corrections import edited_table
from edgeecg.batch.jobs import Job
from edgeecg.batch.labelling import LabelledRecording
from edgeecg.batch.leads import Leads
from edgeecg.batch.ownership import ANNOTATIONS_SUFFIX, PAGE_SUFFIX, ResultsFolder
from edgeecg.corrections.review import Review
from edgeecg.files import set_aside
from edgeecg.io.beat_table import TABLE_SUFFIX
from edgeecg.io.writers import (
    FINDINGS_SUFFIX,
    RR_SUFFIX,
    write_annotations,
    write_beat_table,
    write_finding_table,
    write_rr_intervals,
)
from edgeecg.report.page import render_report
from edgeecg.results.beats import Beats
from edgeecg.results.spans import inside

Writer = Callable[[Path], object]


def report_of(job: Job, leads: Leads, recording: LabelledRecording, beats: Beats, review: Review) -> str:
    return render_report(
        leads.labelled(recording),
        beats,
        recording.model,
        recording.title(job),
        note=job.note,
        known_mistakes=recording.mistakes,
        review=review,
    )


def writers_of(
    job: Job, leads: Leads, recording: LabelledRecording, beats: Beats, review: Review, report: bool
) -> dict[str, Writer]:
    """By suffix. The annotations follow the table, since they record what it held."""
    writers: dict[str, Writer] = {
        TABLE_SUFFIX: partial(write_beat_table, beats=beats, unlabelled=review.unlabelled(beats)),
        FINDINGS_SUFFIX: partial(write_finding_table, beats=beats, start=recording.start),
        RR_SUFFIX: partial(write_rr_intervals, beats=beats),
        ANNOTATIONS_SUFFIX: partial(write_annotations, beats=beats),
    }
    if report:
        page = partial(report_of, job, leads, recording, beats, review)
        writers[PAGE_SUFFIX] = lambda path: path.write_text(page(), encoding="utf-8", newline="\n")
    if not review.edits:
        writers |= {
            suffix: partial(Path.write_bytes, data=made) for suffix, made in recording.rendered.items()
        }
    return writers


def write_outputs(
    job: Job,
    folder: ResultsFolder,
    stem: str,
    leads: Leads,
    recording: LabelledRecording,
    beats: Beats,
    review: Review,
) -> list[str]:
    """Write them, and return their names. A report that is there is made anew, or it would go stale."""
    report = job.report or folder.place_for(stem, PAGE_SUFFIX).exists()
    if job.only_if_corrected and not (review.edits or report or stem + TABLE_SUFFIX in folder.written):
        return []
    writers, names = writers_of(job, leads, recording, beats, review, report), []
    folder.recognise_intervals(stem)
    table = edited_table(folder, stem)
    if table and _agrees(table, beats, review):
        # The person's own file stays as it is, with whatever else they keep in it.
        if table.name.endswith(TABLE_SUFFIX):
            names.append(table.name)
            del writers[TABLE_SUFFIX]
    elif table and not table.name.endswith(TABLE_SUFFIX):
        folder.tell(
            f"{table.name} lacks later corrections, so it is kept as {set_aside(table, 'edited').name}"
        )
    return names + [folder.write(stem, suffix, write) for suffix, write in writers.items()]


def _agrees(path: Path, beats: Beats, review: Review) -> bool:
    table = edited_tables.read_table(path, beats)
    if np.any(inside(beats.sample, table.unlabelled) & ~review.unlabelled(beats)):
        return False
    return not edited_tables.differences(table, edited_tables.marked_by(beats), beats.fs)
