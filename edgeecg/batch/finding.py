"""The recordings in a folder."""

import os
import re
from collections import Counter
from pathlib import Path

from edgeecg.errors import InputError
from edgeecg.io.formats import files_of
from edgeecg.io.recording import warn

_SUFFIXES = {".hea", ".dat", ".edf", ".bdf", ".rec", ".atc", ".npy", ".csv", ".tsv", ".txt", ".log"}
_NO_RECORDINGS = re.compile(
    r"\..*|.*\.(beats\.csv|summary\.csv|edge|html|md)|(readme|licen[cs]e|sha256sums|records|annotators)(\..*)?",
    re.I,
)


def find_recordings(folder: Path) -> list[Path]:
    """The recordings in and below `folder`, sorted. A WFDB record counts once, however many files it has."""
    found, others = [], Counter[str]()
    for parent, folders, names in os.walk(
        folder, onerror=lambda error: warn(f"{error.filename}: {error.strerror}")
    ):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        files = [Path(parent, name) for name in sorted(names) if not _NO_RECORDINGS.fullmatch(name)]
        headers = [path for path in files if path.suffix.lower() == ".hea"]
        parts = {part for header in headers for part in files_of(header)[1:] if part != header}
        records = {header.stem for header in headers}
        for path in files:
            if path in parts:
                continue
            if path.suffix.lower() in _SUFFIXES and not (
                path.suffix.lower() == ".dat" and path.stem in records
            ):
                found.append(path)
            elif path.stem not in records:  # else it is one of that record's annotation files
                others[path.suffix or "no suffix"] += 1
    if others:
        listed = ", ".join(f"{suffix} ({count:,})" for suffix, count in others.most_common(8))
        warn(f"{folder}: passed over files of other kinds, which are read only if named: {listed}")
    if not found:
        raise InputError(f"{folder}: there is no recording in this folder")
    return found
