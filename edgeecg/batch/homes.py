"""Where a recording's corrections are kept when no folder is named for them."""

import hashlib
import os
from functools import lru_cache
from pathlib import Path

from platformdirs import user_data_path

from edgeecg.batch.naming import plain_stem
from edgeecg.corrections.review import REVIEW_SUFFIX
from edgeecg.io.formats import locate
from edgeecg.io.provenance import RECEIPTS_FOLDER


def homes_of(recording: Path) -> list[Path]:
    """Its own folder; one in the user's data, if that cannot be written; and where --report writes."""
    folder = locate(recording).absolute().parent
    digest = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:8]
    return [folder, user_data_path("edgeecg") / "results" / f"{folder.resolve().name}-{digest}", Path.cwd()]


def new_home(recording: Path) -> Path:
    beside, in_users_data, _ = homes_of(recording)
    return beside if is_writable(beside) else in_users_data


def is_writable(home: Path) -> bool:
    """A folder that is marked read-only is left alone, even by root. Its receipts may be another user's."""
    folders = filter(os.path.exists, (home, home / RECEIPTS_FOLDER))
    return all(os.access(each, os.W_OK) and each.stat().st_mode & 0o222 for each in folders)


def reviews_at_home(recording: Path, out: Path | None) -> list[Path]:
    """The files of corrections outside `out` that may be this recording's, going by their names."""
    stem, found = plain_stem(recording), []
    for home in dict.fromkeys(map(Path.resolve, homes_of(recording))):
        if os.path.isdir(home) and not (out and home == out.resolve()):
            names = _reviews_in(home, home.stat().st_mtime_ns)
            found += [home / name for name in names if name.startswith((f"{stem}.", f"{stem}-"))]
    return found


# A cohort's folder is listed once, and not for each of its recordings.
@lru_cache(maxsize=8)
def _reviews_in(folder: Path, _changed_ns: int) -> list[str]:
    return sorted(path.name for path in folder.glob(f"*{REVIEW_SUFFIX}"))
