"""From what `edgeecg view` was given to jobs: which files, where their results go, and their options."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from edgeecg.batch import receipts
from edgeecg.batch.discovery import find_recordings
from edgeecg.batch.homes import homes_of, is_writable, new_home, reviews_at_home
from edgeecg.batch.jobs import Job
from edgeecg.batch.naming import earlier_stems, unique_stems
from edgeecg.errors import InputError
from edgeecg.io.formats import files_of, locate
from edgeecg.io.provenance import places_of
from edgeecg.io.recording import warn


def recordings_in(named: Path) -> tuple[list[Path], Path | None]:
    """The files to show, and the folder of their results if that is what was named."""
    if not locate(named).is_dir():
        return [named], None
    try:
        found = find_recordings(named)
    except InputError as error:
        if not (known := receipts.receipts_in(named)):
            raise InputError(f"{error}. Name a recording, or try: edgeecg demo") from None
        return _behind_results(named, known), named
    root = named.resolve()
    inside = [path for path in found if all(each.resolve().is_relative_to(root) for each in files_of(path))]
    if outside := [path.name for path in found if path not in inside]:
        listed = ", ".join(outside[:5])
        warn(f"{named}: passed over links that lead out of it, which are shown only if named: {listed}")
    if not inside:
        raise InputError(
            f"{named}: there is no recording in this folder. Name the one that its links lead to"
        )
    return inside, None


def _behind_results(out: Path, known: dict[str, receipts.Receipt]) -> list[Path]:
    """A receipt counts only for a file whose content it knows, so that it cannot point at any other."""

    def is_behind(path: Path, receipt: receipts.Receipt) -> bool:
        if not receipts.has_same_content(path, receipt):
            return False
        return "digest" in receipt or receipts.state_of(path)["files"] == receipt["files"]

    paths = [next((p for p in places_of(out, each) if is_behind(p, each)), None) for each in known.values()]
    remedy = f"Name them: edgeecg view RECORDINGS --out {out}"
    if not any(paths):
        raise InputError(f"{out} holds results, but their recordings have been moved or changed. {remedy}")
    if not all(paths):
        warn(f"{out}: {paths.count(None):,} of its recordings have been moved or changed. {remedy}")
    return list(filter(None, paths))


def jobs_for(paths: list[Path], out: Path | None, named: Path, given: dict[str, Any]) -> list[Job]:
    """`given` holds the fields of `Job` that the user set. The rest are as they were for earlier results."""
    receipts_in = cache(receipts.receipts_in)
    stems_in: Callable[[Path], dict[str, str]] = cache(
        lambda home: earlier_stems(paths, home, receipts_in(home))
    )

    def home_of(path: Path) -> Path:
        homes = [*[named] * named.is_dir(), *homes_of(path)]
        known = [home for home in homes if receipts.identity(path) in stems_in(home)]
        corrected = [review.parent for review in reviews_at_home(path, None)]
        usable = [home for home in known if is_writable(home)]
        return next(
            (home for home in usable if home.resolve() in corrected), next(iter(usable), new_home(path))
        )

    by_home: dict[Path, list[Path]] = {}
    for path in paths:
        by_home.setdefault(out or home_of(path), []).append(path)
    jobs = {}
    for home, its in by_home.items():
        for path, stem in zip(its, unique_stems(its, home), strict=True):
            job = Job(path, stem, None, out=home, only_if_corrected=out is None)
            jobs[path] = replace(job, **_earlier_options(receipts_in(home).get(stem, {})) | given)
    return [jobs[path] for path in paths]


def _earlier_options(receipt: receipts.Receipt) -> dict[str, Any]:
    options = dict(zip(("fs", "lead", "", "raw"), receipt.get("options") or (), strict=False))
    options |= zip(("slow_bpm", "fast_bpm"), receipt.get("rate_limits_bpm", ()), strict=False)
    options.pop("", None)
    return options | {name: receipt.get(name, "") for name in ("title", "note")}
