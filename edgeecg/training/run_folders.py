"""Where runs and their files are. Nothing here loads TensorFlow."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import count
from pathlib import Path

from edgeecg.errors import InputError

RUNS = Path("runs")
PLAN, MODEL, RESULTS, CHECKPOINT = "run.json", "model.keras", "results.json", "checkpoint.npz"
TEST, FIRST_STAGE = "test.npz", "wearer-view"


def check_is_run(path: Path) -> None:
    if not (path / PLAN).is_file():
        raise InputError(f"{path} is not a run: give a folder made by `edgeecg train`")


def newest_run(holding: str = RESULTS) -> Path:
    """The folder under runs/ whose file of this name was written last."""
    files = list(RUNS.glob(f"*/{holding}"))
    if not files:
        raise InputError(
            f"there is no run in {RUNS.absolute()}: name its folder, or make one with `edgeecg train`"
        )
    return max(files, key=lambda file: file.stat().st_mtime_ns).parent


def check_unused(folder: Path | None) -> None:
    if folder and folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(
            f"{folder} is already there: choose another --out, or add --resume to carry on a run"
        )


def new_run_folder(model: str) -> Path:
    """Make a folder under runs/, named after the model and the time."""
    name = re.sub(r"[^\w+-]+", "-", model).strip("-")[:60] or "run"
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    for attempt in count(1):
        folder = RUNS / (stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            continue
        break
    return folder


@contextmanager
def training_alone(folder: Path) -> Iterator[None]:
    """Keep a second process from training in the same folder. The claim ends with the process."""
    folder.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":  # cannot lock a folder
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{folder} is being trained by another process: wait, or stop that one"
            ) from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(handle)
