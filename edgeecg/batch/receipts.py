"""A note beside each file's results of what they were made from, so that a rerun can skip the file."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from edgeecg.batch.jobs import Job
from edgeecg.files import written_whole
from edgeecg.io.formats import files_of, locate
from edgeecg.io.provenance import RECEIPTS_FOLDER, load_receipt, receipt_path, table_digest
from edgeecg.version import __version__

# Since 2, the summaries hold episodes, the start and HRV, and since 3 the findings. Since 4, a receipt knows
# its recordings by their content, and every file that it wrote. A file with an older one is labelled again.
FORMAT_VERSION = 4

Receipt = dict[str, Any]


def identity(path: Path) -> str:
    """The same for every way of naming one recording."""
    return str(locate(path).resolve())


def receipts_in(out: Path) -> dict[str, Receipt]:
    """By stem."""
    return {path.stem: load_receipt(path) for path in sorted(out.glob(f"{RECEIPTS_FOLDER}/*.json"))}


def receipt_of(job: Job) -> Receipt:
    return load_receipt(receipt_path(job.out, job.stem)) if job.out else {}


def store(job: Job, receipt: Receipt) -> None:
    assert job.out is not None
    with written_whole(receipt_path(job.out, job.stem)) as scratch:
        scratch.write_text(json.dumps(receipt))


def whereabouts(job: Job) -> Receipt:
    """Where the recording is, also as seen from the results, since the two are often moved together."""
    assert job.out is not None
    source, relative = identity(job.path), None
    with suppress(ValueError):  # on another drive
        relative = Path(os.path.relpath(source, job.out.resolve())).as_posix()
    return {"source": source, "relative": relative, "file": str(job.path)}


def state_of(path: Path) -> Receipt:
    """A program can set the time of a change back, but not that in `touched`, which a move changes too."""
    statuses = [file.stat() for file in files_of(path)]
    return {
        "files": [[status.st_size, status.st_mtime_ns] for status in statuses],
        "touched": [status.st_ctime_ns for status in statuses],
    }


def content_digest(path: Path) -> str:
    return hashlib.sha256("".join(map(table_digest, files_of(path))).encode()).hexdigest()


def has_same_content(path: Path, receipt: Receipt) -> bool:
    """Whether this is the file that the receipt is for. An older receipt knows only its sizes."""
    try:
        now = state_of(path)
        if [size for size, _ in now["files"]] != [size for size, _ in receipt["files"]]:
            return False
        untouched = now.items() <= receipt.items()
        return untouched or "digest" not in receipt or receipt["digest"] == content_digest(path)
    except (OSError, KeyError, TypeError, ValueError):
        return False


def conditions(job: Job) -> Receipt:
    """Everything but the file that the model's labels depend on."""
    return {
        "format_version": FORMAT_VERSION,
        "edgeecg": __version__,
        "model": job.network().digest,
        **_options(job),
    }


def _options(job: Job) -> Receipt:
    # The third was once whether a report is wanted.
    options = [job.fs, job.lead, False, *filter(None, [job.raw])]
    return {"options": options, "rate_limits_bpm": [job.slow_bpm, job.fast_bpm]}


def labels_hold(job: Job, receipt: Receipt) -> bool:
    """Whether the stored labels are those that the job would give."""
    lenient = {"format_version": FORMAT_VERSION, "edgeecg": __version__, **_options(job)}
    wanted = conditions(job) if job.model else lenient
    same = wanted.items() <= receipt.items() and "labelled" in receipt
    return same and has_same_content(job.path, receipt)
