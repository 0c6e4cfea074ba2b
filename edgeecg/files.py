"""Writing files whole or not at all, setting them aside, and the user's cache folder."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path


@contextmanager
def written_whole(path: Path, *, durable: bool = False) -> Iterator[Path]:
    """Yield a scratch path of the same name, and move it to `path` only if the block succeeds.

    A `durable` file reaches the disk first, so that a power cut leaves the old one or the new one.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    # Beside the target, because a rename is atomic only within one file system.
    scratch = Path(tempfile.mkdtemp(prefix=".partial-", dir=path.parent))
    try:
        yield scratch / path.name
        if durable:
            with (scratch / path.name).open("r+b") as file:
                os.fsync(file.fileno())
        os.replace(scratch / path.name, path)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def set_aside(path: Path, why: str) -> Path:
    """Rename `a.csv` to `a.WHY.csv`, or `a.WHY-2.csv` and so on, and return that."""
    names = (path.with_suffix(f".{why}{f'-{number}' * (number > 1)}{path.suffix}") for number in count(1))
    return path.rename(next(name for name in names if not os.path.lexists(name)))


def cache_folder() -> Path:
    """Where downloaded databases and prepared beats are kept: `EDGEECG_CACHE`, or the user's cache."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("EDGEECG_CACHE") or user_cache_path("edgeecg"))
