"""Many files: labelling those that are not finished, here or elsewhere, and the overviews of them all."""

import json
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from urllib.parse import quote

from edgeecg.batch import receipts
from edgeecg.batch.cohort_table import write_cohort_table
from edgeecg.batch.corrections import locked
from edgeecg.batch.jobs import Job, Outcome, Progress, recording_title
from edgeecg.batch.ownership import INDEX_START, PAGE_SUFFIX, SUMMARY_SUFFIX, ResultsFolder
from edgeecg.batch.remote import label_on_cluster
from edgeecg.batch.results import bring_up_to_date, inputs_of
from edgeecg.files import written_whole
from edgeecg.io.provenance import RECEIPTS_FOLDER, load_receipt, places_of
from edgeecg.parallel import parallel_map
from edgeecg.report.folder import Entry, render_folder

# The order of the rows, and the digests of the overviews.
_STATE = Path(RECEIPTS_FOLDER, "cohort.state")
_STATE_VERSION = 1
_AGAIN = "Run classify on it again"


def label_all(
    batch: Sequence[Job], *, jobs: int = 1, scheduler: str | None = None, progress: Progress | None = None
) -> Generator[Outcome, None, None]:
    """Each job's outcome, in order. `progress` follows the current file, if this process reads it."""
    if scheduler is not None:
        return label_on_cluster(batch, scheduler)
    work = partial(bring_up_to_date, progress=progress if jobs == 1 or len(batch) == 1 else None)
    return parallel_map(work, batch, jobs=jobs)


def update_cohort(
    out: Path,
    batch: Sequence[tuple[Job, Outcome]],
    tell: Callable[[str], None],
    *,
    table: bool = False,
    index: bool = False,
) -> list[Path]:
    """Write the table and the index page of every recording in `out`, if they are asked for or are there."""
    folder = ResultsFolder(out, load_receipt(out / _STATE).get("written", {}), tell)
    table |= folder.place_for("cohort", SUMMARY_SUFFIX).exists()
    index |= folder.place_for("index", PAGE_SUFFIX, INDEX_START).exists()
    if not (table or index):
        return []
    with locked(out, _STATE.name):
        state, names = load_receipt(out / _STATE), []
        folder.written = state.get("written", {})
        new = {job.stem: (job, outcome) for job, outcome in batch}
        known = _earlier_results(out, without=set(new)) | new
        order = [stem for stem in dict.fromkeys([*state.get("order", []), *known]) if stem in known]
        results = [known[stem] for stem in order]
        if table:
            names.append(folder.write("cohort", SUMMARY_SUFFIX, partial(write_cohort_table, results=results)))
        if index:
            entries = [entry for job, outcome in results for entry in entries_of(job, outcome, _report_link)]
            page = render_folder(out.resolve().name, entries).encode()
            names.append(
                folder.write("index", PAGE_SUFFIX, partial(Path.write_bytes, data=page), INDEX_START)
            )
        with written_whole(out / _STATE) as scratch:
            scratch.write_text(
                json.dumps({"format_version": _STATE_VERSION, "order": order, "written": folder.written})
            )
    return [out / name for name in names]


def entries_of(job: Job, outcome: Outcome, link: Callable[[str, Outcome], str]) -> list[Entry]:
    """A file's rows in a list of recordings. `link` leads from the stem of a recording's results to it."""
    name = job.title or job.path.name
    entries = [
        Entry(
            recording_title(name, summary.get("recording"), summary.get("member", "")),
            str(job.path),
            link(summary.get("results", job.stem), outcome),
            summary,
            outcome.warnings,
        )
        for summary in outcome.summaries
    ]
    return entries or [Entry(name, str(job.path), error=outcome.error or "")]


def _report_link(stem: str, outcome: Outcome) -> str:
    pages = (name for name in outcome.written if name.endswith(PAGE_SUFFIX))
    page = next(
        (name for name in pages if name == stem + PAGE_SUFFIX or name.startswith(f"{stem}.edgeecg")), ""
    )
    return quote(page, errors="surrogateescape")


def _earlier_results(out: Path, without: set[str]) -> dict[str, tuple[Job, Outcome]]:
    """Those of earlier runs, by stem. Any that have gone stale say so."""
    results = {}
    for stem, receipt in receipts.receipts_in(out).items():
        if stem in without or not (places := places_of(out, receipt)):
            continue
        path = next(filter(Path.exists, places), None)
        job = Job(Path(receipt.get("file", places[0])), stem, None, out=out, title=receipt.get("title", ""))
        outcome = Outcome(error=f"its results are unfinished, or are of an earlier release. {_AGAIN}")
        with suppress(KeyError, TypeError):
            if receipt["format_version"] >= 3:  # earlier summaries have no findings
                outcome = Outcome(**receipt["outcome"])
        if path and outcome.summaries:
            outcome.warnings += _why_stale(Job(path, stem, None, out=out), receipt)
        if path or not outcome.error:
            results[stem] = job, outcome
    return results


def _why_stale(job: Job, receipt: receipts.Receipt) -> list[str]:
    if not receipts.has_same_content(job.path, receipt):
        return [f"the recording has changed since these results. {_AGAIN}"]
    if "labelled" in receipt and receipt.get("inputs") != inputs_of(job, receipt["labelled"]["numbers"]):
        return [f"it has been corrected since these results. {_AGAIN}"]
    return []
