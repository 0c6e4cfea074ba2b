"""The recordings in a folder."""

import os
import re
from collections import Counter
from pathlib import Path

from edgeecg.errors import InputError
from edgeecg.io.recording import warn
from edgeecg.io.selection import recordings_among

_OUR_OWN = re.compile(r".*\.(corrections(\.[\w-]+)?\.json|summary\.edited(-\d+)?\.csv)")


def find_recordings(folder: Path) -> list[Path]:
    """The recordings in and below `folder`, sorted. A WFDB record counts once, however many files it has."""
    found: list[Path] = []
    others = Counter[str]()
    for parent, folders, names in os.walk(
        folder, onerror=lambda error: warn(f"{error.filename}: {error.strerror}")
    ):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        files = [Path(parent, name) for name in sorted(names) if not _OUR_OWN.fullmatch(name)]
        recordings, passed_over = recordings_among(files)
        found += recordings
        others.update(path.suffix or "no suffix" for path in passed_over)
    if others:
        listed = ", ".join(f"{suffix} ({count:,})" for suffix, count in others.most_common(8))
        warn(f"{folder}: passed over files of other kinds, which are read only if named: {listed}")
    if not found:
        raise InputError(f"{folder}: there is no recording in this folder")
    return found
