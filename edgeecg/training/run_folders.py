"""Where runs and their files are. Nothing here loads TensorFlow."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from edgeecg.errors import InputError
from edgeecg.files import cache_folder
from edgeecg.models.outlines import OUTLINES

FORMAT_VERSION = 4  # of a plan. `migrations.py` reads the earlier ones
RUNS = Path("runs")
PLAN, MODEL, RESULTS, CHECKPOINT = "run.json", "model.keras", "results.json", "checkpoint.npz"
TEST, FIRST_STAGE = "test.npz", "wearer-view"
#: The plan of a run of the rhythm network has all its content under this key.
RHYTHM_RUN = "rhythm_run"


def check_is_run(path: Path) -> None:
    if not (path / PLAN).is_file():
        raise InputError(f"{path} is not a run: give a folder made by `edgeecg train`")


def read_json(path: Path) -> dict[str, Any]:
    """One of a run's files, unless a later release wrote it."""
    try:
        content = json.loads(path.read_bytes())
        if RHYTHM_RUN in content:
            raise InputError(
                f"{path.parent} is a run of the rhythm network, which labels no beats: export it, and give "
                "its file as --rhythm-model"
            )
        newer = content["format_version"] > FORMAT_VERSION
    except InputError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged: restore it, or train again") from error
    if newer:
        raise InputError(f"{path} was written by a newer edgeecg: upgrade edgeecg")
    return content


def stored_settings(folder: Path) -> dict[str, Any]:
    """A run's settings as it stored them, before any migration."""
    check_is_run(folder)
    settings = read_json(folder / PLAN).get("settings")
    if not isinstance(settings, dict) or not isinstance(settings.get("model"), str):
        raise InputError(f"{folder / PLAN} is damaged: restore it, or train again")
    return settings


def check_trained_network(folder: Path, of_a_baseline: str) -> None:
    """The run must be finished. `of_a_baseline` follows the model's name, if that is no network."""
    check_is_run(folder)
    unfinished = f"{folder} has not finished training: carry on with `edgeecg train --resume --out {folder}`"
    if not (folder / RESULTS).is_file():
        raise InputError(unfinished)
    model, plan = stored_settings(folder)["model"], read_json(folder / PLAN)
    if not (folder / MODEL).is_file():
        bundled = model not in OUTLINES or OUTLINES[model].network
        network = plan["recipe"].get("network", True) if "recipe" in plan else bundled
        raise InputError(unfinished if network else f"{model} {of_a_baseline}")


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
    wanted = folder or RUNS
    nearest = next(each for each in (wanted, *wanted.absolute().parents) if each.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(
            f"cannot write {wanted}, since {nearest} is no writable folder: choose another --out"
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
    lock = cache_folder() / "run-locks" / hashlib.sha256(bytes(folder.resolve())).hexdigest()[:32]
    with ExitStack() as claim:
        try:
            lock.parent.mkdir(parents=True, exist_ok=True)
            claim.enter_context(FileLock(lock, timeout=0))
        except Timeout:
            raise InputError(
                f"{folder} is being trained by another process: wait, or stop that one"
            ) from None
        except (OSError, NotImplementedError):
            pass  # no cache to write in, or no locks there, as on some network file systems
        yield
