"""The checks on a run's choices that need no TensorFlow, so that a wrong one is refused at once."""

import ctypes
import json
import math
import os
import re
import sys
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from edgeecg.balance import check_method, check_suits
from edgeecg.errors import InputError
from edgeecg.models import RECIPES, check_name
from edgeecg.models.outlines import OUTLINES, POSITIVE, SHARES, WORDS, Outline
from edgeecg.results.classes import JUDGED_CLASSES
from edgeecg.training.run_folders import check_trained_network, stored_settings

BUNDLED = "tiny"
CONTEXTS = ("wearer", "none")
VIEWS = ("bundled", "fresh")
_OPEN_AFTER_START = ("databases", "protocol", "peaks", "epochs", "limit", "seed", "data")
# The others are paths or names, whose stored form only the full settings can work out.
_KEPT_ON_RESUMING = ("protocol", "balance", "oversample", "clsm", "peaks", "limit", "seed", "options")
_DEVICES = re.compile(r"auto|[cg]pu(:\d+)?(,[cg]pu(:\d+)?)*")
GPU_HINT = 'An NVIDIA GPU needs its driver and pip install ".[gpu]".'


def check_choices(model: str, given: Mapping[str, Any], *, search: bool = False) -> None:
    """For a new run of a named model or a `.py` file. `given` holds no None."""
    if not _is_code(model):
        check_name(model)
    check_values(given)
    if outline := OUTLINES.get(model):
        _check_bundled(model, outline, given)
        if search and {*outline.searched} <= {*given.get("options", ())}:
            raise InputError(f"{model} has no option left to search: leave out --search")


def _is_code(model: str) -> bool:
    """Whether it names a `.py` file, which must then be there."""
    if (code := model.lower().endswith(".py")) and not os.path.isfile(path := os.path.expanduser(model)):
        raise InputError(f"cannot open {path}: there is no such file. Check the path")
    return code


def _check_bundled(model: str, outline: Outline, given: Mapping[str, Any]) -> None:
    check_options(model, given.get("options", {}), outline.options, bundled=True)
    for flag in () if outline.network else ("context", "view", "clsm"):
        if given.get(flag, "none") != "none":
            raise InputError(f"{model} is no network, so it cannot take --{flag}: leave that out")
    if given.get("clsm") and "rr" in outline.inputs:
        raise InputError(f"a CLSM cannot go behind {model}, which has one already: leave out --clsm")
    context = chosen_context(given, by_default=outline.network and not outline.frontend.startswith("tiny"))
    chosen_view(model, context, given.get("view"), is_view=model == BUNDLED)
    if names_heartbeats(given):
        check_heartbeats(model, "" if context or given.get("clsm") else outline.frontend, given)
    if "balance" in given:
        inputs = outline.inputs + ("rr",) * bool(given.get("clsm"))
        class_count = len(JUDGED_CLASSES) if context else outline.class_count
        check_suits(given["balance"], model, inputs, class_count, network=outline.network)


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
    if "balance" in given:
        check_method(given["balance"])


def chosen_context(given: Mapping[str, Any], *, by_default: bool) -> str | None:
    """`by_default` says whether the recipe gets the wearer's context wherever the split is by patient."""
    if "context" in given:
        if given["context"] not in CONTEXTS:
            raise InputError(f"context cannot be {given['context']!r}: choose {' or '.join(CONTEXTS)}")
        return None if given["context"] == "none" else given["context"]
    by_patient = given.get("protocol", "inter") == "inter" and not names_heartbeats(given)
    return "wearer" if by_default and by_patient else None


def chosen_view(model: str, context: str | None, view: str | None, *, is_view: bool) -> str | None:
    if view not in (None, *VIEWS):
        raise InputError(f"view cannot be {view!r}: choose {' or '.join(VIEWS)}")
    if view and not context:
        raise InputError(
            f"{model} gets no view of the wearer here: leave out --view, or add --context wearer"
        )
    if view == "bundled" and is_view:
        raise InputError("tiny is the view itself: to carry on from the bundled weights, use --from tiny")
    return context and (view or ("fresh" if is_view else "bundled"))


def names_heartbeats(given: Mapping[str, Any]) -> bool:
    """Whether the databases are heartbeat CSVs."""
    if "databases" not in given:
        return False
    from edgeecg.training.data.kaggle import heartbeat_files

    return bool(heartbeat_files([absolute_database(db) for db in given["databases"]], given.get("data")))


def absolute_database(db: str) -> str:
    """A known database's name as it is, and a path as one that holds from any working folder."""
    from edgeecg.datasets.catalogue import DATABASES

    path = Path(os.path.expanduser(db))
    return str(path.resolve()) if db not in DATABASES and path.exists() else db


def check_heartbeats(model: str, frontend: str, given: Mapping[str, Any]) -> None:
    """For a run on heartbeat CSVs."""
    if frontend != "kachuee":
        raise InputError(f"heartbeat CSVs hold 187-sample beats, which {model} does not read: try cnn or svm")
    if given.get("protocol") == "inter" or given.get("peaks") == "detected":
        raise InputError(
            "heartbeat CSVs name no patients and hold no signal: leave out --protocol and --peaks"
        )


def check_options(
    model: str, options: Mapping[str, Any], defaults: Mapping[str, Any], *, bundled: bool
) -> None:
    for name, value in options.items():
        if name not in defaults:
            raise InputError(f"{model} has no option {name!r}. Its options: {', '.join(defaults) or 'none'}")
        if kind := _kind_wanted(defaults[name], value, bundled):
            raise InputError(f"the option {name} takes a {kind} such as {defaults[name]!r}, not {value!r}")
        if bundled and (wanted := _range_wanted(name, value)):
            raise InputError(f"the option {name} cannot be {value!r}: give {wanted}")
        try:
            json.dumps(value)
        except TypeError:
            raise InputError(
                f"a run cannot store the option {name}, a {type(value).__name__}: give numbers, text or lists"
            ) from None


def _kind_wanted(default: Any, value: Any, bundled: bool) -> str:
    """What an option with this default takes, if `value` is not that."""
    kinds = {type(default), type(value)}
    if default is None or kinds <= {list, tuple}:
        return ""
    # A user's builder may mean something by a zero, by None, or by a number in place of "auto".
    if not bundled:
        return "number" if type(default) in (int, float) and kinds - {int, float, type(None)} else ""
    if type(default) is int:
        return "" if kinds == {int} and value >= min(default, 1) else "whole number above 0"
    return "" if len(kinds) == 1 or kinds == {int, float} else type(default).__name__


def _range_wanted(name: str, value: Any) -> str:
    """The values that a bundled recipe's option takes, if `value` is not among them."""
    if name in WORDS:
        return "" if value in WORDS[name] else f"one of {', '.join(WORDS[name])}"
    if name in SHARES:
        return "" if 0 <= value < 1 else "a share from 0 to below 1"
    if name in POSITIVE:
        return "" if 0 < value < math.inf else "a number above 0"
    return "0 or more" if type(value) in (int, float) and not 0 <= value < math.inf else ""


def check_start(
    start: str | Path, given: Mapping[str, Any], model: object = None, *, in_folds: bool = False
) -> None:
    """For a run that carries on from trained weights."""
    if refused := [name for name in given if name not in _OPEN_AFTER_START]:
        flag = refused[0].replace("_", "-").removesuffix("s")
        raise InputError(f"--from keeps the network, and has its own way to train it: leave out --{flag}")
    if not given.get("databases"):
        raise InputError("--from needs labelled recordings to tune on: name their folder with --db")
    if in_folds and given.get("protocol", "wearer") == "wearer":
        raise InputError("the protocol wearer holds no beats out, so it has no folds: add --protocol inter")
    if start == BUNDLED:
        if model not in (None, BUNDLED):
            raise InputError(f"--from {start} is a {BUNDLED}, not {model}: leave out --model")
        return
    if not os.path.isdir(os.path.expanduser(start)):
        problem = "its weights are not bundled" if start in RECIPES else "there is no such folder"
        if str(start).endswith(".tflite"):
            problem = "a .tflite file cannot be trained"
        raise InputError(f"cannot start from {start}: {problem}. Give {BUNDLED}, or the folder of a run")
    folder = Path(start).expanduser()
    check_trained_network(folder, "has no weights to carry on from: train it afresh with --model")
    if isinstance(model, str) and (earlier := _other_model(folder, model)):
        raise InputError(f"--from {start} is a {earlier}, not {model}: leave out --model")


def check_resume(folder: Path, model: str | None, start: str | None, given: Mapping[str, Any]) -> None:
    """A run carries on with the settings that it was started with."""
    stored = stored_settings(folder)
    if start and not stored.get("start"):
        raise InputError(f"{folder} was not started from {start}: leave out --from, or change --out")
    if model and (earlier := _other_model(folder, model)):
        raise InputError(
            f"{folder} was started with model {earlier}, not {model}: keep that, or change --out"
        )
    for name in _KEPT_ON_RESUMING:
        if name in given and stored.get(name, given[name]) != given[name]:
            change = f"{name} {stored[name]}, not {given[name]}"
            raise InputError(f"{folder} was started with {change}: keep that, or change --out")


def _other_model(folder: Path, model: str) -> str:
    """The name of the run's model, if `model` cannot mean that one."""
    earlier = str(stored_settings(folder)["model"])
    # The first release's `tiny` is `tiny-1` today.
    return "" if _is_code(model) or model.removesuffix("-1") == earlier.removesuffix("-1") else earlier


def check_device(device: str, *, here: bool = True) -> None:
    """The name, and for a device that should be `here`, all that shows without TensorFlow that it is not."""
    if not _DEVICES.fullmatch(names := device.replace(" ", "").lower()):
        raise InputError(
            f"there is no device {device!r}: choose auto, cpu, gpu, gpu:N, or several with commas"
        )
    if not here or "tensorflow" in sys.modules:  # which a program may have given devices of its own
        return
    for name in names.split(","):
        kind, _, number = name.partition(":")
        if int(number or 0) >= (_most_gpus() if kind == "gpu" else 1):
            hint = f" {GPU_HINT}" * (kind == "gpu")
            raise InputError(f"there is no device {name!r} here: choose auto or cpu.{hint}")


def _most_gpus() -> float:
    """How many TensorFlow could find at most. Only of NVIDIA's, on Linux, can that be told."""
    if sys.platform != "linux" or os.path.exists("/dev/kfd") or os.path.exists("/dev/dxg"):  # ROCm, WSL
        return math.inf
    try:
        ctypes.CDLL("libcuda.so.1")
    except OSError:
        return 0
    shown = os.environ.get("CUDA_VISIBLE_DEVICES")
    return math.inf if shown is None else 0 if shown in ("", "-1") else len(shown.split(","))


def check_databases(databases: Collection[str], data: Path | None) -> None:
    """Each must be there, or be one that will be downloaded."""
    from edgeecg.datasets.catalogue import DATABASES
    from edgeecg.datasets.folders import chosen_data_folder, database_folder, list_records

    root = chosen_data_folder(data)
    if names_heartbeats({"databases": databases, "data": data}):
        return
    for db in databases:
        if db not in DATABASES:
            list_records(db, data)
        elif root:
            database_folder(db, data)
