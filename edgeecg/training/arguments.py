"""The checks on a run's choices that need no TensorFlow, so that a wrong one is refused at once."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from edgeecg.balance import check_method
from edgeecg.errors import InputError
from edgeecg.models import OPTIONS, RECIPES, check_name, is_baseline
from edgeecg.training.run_folders import check_is_run

BUNDLED = "tiny"
_OPEN_AFTER_START = ("databases", "protocol", "peaks", "epochs", "limit", "seed", "data")
_DEVICES = re.compile(r"(?i)auto|[a-z]pu(:\d+)?(,[a-z]pu(:\d+)?)*")


def check_choices(model: str, given: Mapping[str, Any]) -> None:
    """For a new run of a named model or a `.py` file. `given` holds no None."""
    if model.lower().endswith(".py"):
        if not os.path.isfile(path := os.path.expanduser(model)):
            raise InputError(f"cannot open {path}: there is no such file. Check the path")
    else:
        check_name(model)
    if model in OPTIONS:
        check_option_names(model, given.get("options", ()), OPTIONS[model])
    if is_baseline(model):
        for flag in ("context", "view", "clsm"):
            if given.get(flag, "none") != "none":
                raise InputError(f"{model} is no network, so it cannot take --{flag}: leave that out")
    if "balance" in given:
        check_method(given["balance"])
    check_values(given)


def check_values(given: Mapping[str, Any]) -> None:
    """What no recipe takes in a new run."""
    if given.get("protocol") == "wearer" or given.get("start"):
        raise InputError("the protocol wearer tunes a trained network: name one with --from")
    if not 0 < (share := given.get("oversample", 1)) <= 1:
        raise InputError(f"cannot oversample to {share:g} of the largest class: give a share up to 1")
    if not (decay := given.get("weight_decay", 0)) >= 0:
        raise InputError(f"weight_decay cannot be {decay:g}: give 0 for none, or more")
    if given.get("view") and given.get("context") == "none":
        raise InputError("--context none has no view of the wearer: leave out --view")


def check_option_names(model: str, names: Collection[str], known: Collection[str]) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"{model} has no option {unknown[0]!r}. Its options: {', '.join(known) or 'none'}")


def check_start(start: str | Path, given: Mapping[str, Any]) -> None:
    """For a run that carries on from trained weights."""
    if refused := [name for name in given if name not in _OPEN_AFTER_START]:
        flag = refused[0].replace("_", "-").removesuffix("s")
        raise InputError(f"--from keeps the network, and has its own way to train it: leave out --{flag}")
    if not given.get("databases"):
        raise InputError("--from needs labelled recordings to tune on: name their folder with --db")
    if start == BUNDLED:
        return
    if not os.path.isdir(os.path.expanduser(start)):
        problem = "its weights are not bundled" if start in RECIPES else "there is no such folder"
        if str(start).endswith(".tflite"):
            problem = "a .tflite file cannot be trained"
        raise InputError(f"cannot start from {start}: {problem}. Give {BUNDLED}, or the folder of a run")
    check_is_run(Path(start).expanduser())


def check_device_name(device: str) -> None:
    """Only TensorFlow can tell whether the device is there."""
    if not _DEVICES.fullmatch(device.replace(" ", "")):
        raise InputError(
            f"there is no device {device!r}: choose auto, cpu, gpu, gpu:N, or several with commas"
        )


def check_databases(databases: Collection[str], data: Path | None) -> None:
    """Each must be there, or be one that will be downloaded."""
    from edgeecg.datasets.catalogue import DATABASES
    from edgeecg.datasets.folders import chosen_data_folder, database_folder

    root = chosen_data_folder(data)
    for db in databases:
        is_file = any(path.is_file() for path in (Path(db).expanduser(), (root or Path()) / db))
        if not is_file and (root or db not in DATABASES):
            database_folder(db, data)
