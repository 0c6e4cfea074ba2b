"""A note beside each file's results of what they were made from, so that a rerun can skip the file."""

import hashlib
import json
from dataclasses import asdict
from glob import escape
from pathlib import Path
from typing import Any

from edgeecg.batch.corrections import EDITABLE_SUFFIXES
from edgeecg.batch.labelling import Job, Outcome
from edgeecg.files import written_whole
from edgeecg.io.beat_table import TABLE_SUFFIX
from edgeecg.io.formats import files_of, locate
from edgeecg.io.provenance import RECEIPTS_FOLDER, load_receipt, receipt_path, table_digest
from edgeecg.version import __version__

# Since 2, the summaries hold episodes, the start and HRV, and since 3 the findings. A file with an older
# receipt is labelled again.
FORMAT_VERSION = 3


def identity(path: Path) -> str:
    """The same for every way of naming one recording."""
    return str(locate(path).resolve())


def owners(out: Path) -> dict[str, str]:
    """For each stem that earlier runs used in `out`, the identity of the recording that it belongs to."""
    return {
        path.stem: str(load_receipt(path).get("source")) for path in out.glob(f"{RECEIPTS_FOLDER}/*.json")
    }


def conditions(job: Job) -> dict[str, Any]:
    """Everything that the job's results depend on."""
    return {
        "format_version": FORMAT_VERSION,
        "source": identity(job.path),
        "files": [[status.st_size, status.st_mtime_ns] for status in map(Path.stat, files_of(job.path))],
        "edgeecg": __version__,
        "model": hashlib.sha256(job.model.content).hexdigest(),
        "options": [job.fs, job.lead, job.report, *filter(None, [job.raw])],
        "rate_limits_bpm": [job.slow_bpm, job.fast_bpm],
    }


def earlier_outcome(job: Job, now: dict[str, Any]) -> Outcome | None:
    """The outcome of an earlier run under the same conditions, if its results are all still there."""
    receipt = load_receipt(_path(job))
    receipt.pop("tables", None)
    try:
        outcome = Outcome(**receipt.pop("outcome"))
        intact = receipt == now and all((_path(job).parents[1] / name).is_file() for name in outcome.written)
    except (KeyError, TypeError):
        return None
    return outcome if intact else None


def withdraw(job: Job) -> None:
    """The results are about to change. Their stem stays taken, but they no longer count as finished."""
    if _path(job).exists():
        receipt = load_receipt(_path(job))
        kept = {"options": receipt.get("options"), "tables": receipt.get("tables") or _older_tables(job)}
        _store(job, {"format_version": FORMAT_VERSION, "source": identity(job.path), **kept})


def _older_tables(job: Job) -> dict[str, str]:
    """An older receipt holds no digests, but a table that has been edited is newer than it."""
    out, issued_ns = _path(job).parents[1], _path(job).stat().st_mtime_ns
    tables = [out / (job.stem + TABLE_SUFFIX), *out.glob(f"{escape(job.stem)}-rec*{TABLE_SUFFIX}")]
    unedited = (table for table in tables if table.is_file() and table.stat().st_mtime_ns <= issued_ns)
    return {table.name: table_digest(table) for table in unedited}


def issue(job: Job, made_under: dict[str, Any], outcome: Outcome) -> None:
    written = (_path(job).parents[1] / name for name in outcome.written)
    tables = {table.name: table_digest(table) for table in written if table.name.endswith(EDITABLE_SUFFIXES)}
    _store(job, made_under | {"outcome": asdict(outcome), "tables": tables})


def _path(job: Job) -> Path:
    assert job.out is not None
    return receipt_path(job.out, job.stem)


def _store(job: Job, receipt: dict[str, Any]) -> None:
    with written_whole(_path(job)) as scratch:
        scratch.write_text(json.dumps(receipt))
