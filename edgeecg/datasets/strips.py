"""The handheld strips of cinc2017, each with one label for its whole length."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from edgeecg.datasets.catalogue import STRIP_LABELS_FILE
from edgeecg.datasets.folders import Location, database_folder
from edgeecg.datasets.signals import RecordSignals
from edgeecg.datasets.splits import split_records
from edgeecg.errors import InputError

STRIP_LABELS = ("N", "A", "O", "~")  # normal, atrial fibrillation, another rhythm, too noisy
_DATABASE = "cinc2017"


@dataclass(frozen=True, eq=False)
class Strip:
    id: str  # such as "cinc2017/A00001"
    signal: np.ndarray  # mV
    fs: float
    label: str


def load_strip(name: str, data: Location | None = None) -> Strip:
    """The strip of that name, such as "A00001"."""
    folder = database_folder(_DATABASE, data)
    file = folder / STRIP_LABELS_FILE
    if not file.is_file() and folder.name != _DATABASE:  # PhysioNet has it beside the folder of strips
        file = folder.parent / STRIP_LABELS_FILE
    if not file.is_file():
        raise InputError(f"{file} is missing. Fetch it: edgeecg download {_DATABASE}")
    signals = RecordSignals(folder / name)
    label = _labels(file, file.stat().st_mtime_ns).get(name)
    if label not in STRIP_LABELS:
        raise InputError(f"{file} gives {name} none of the labels {' '.join(STRIP_LABELS)}. Fetch it again.")
    return Strip(f"{_DATABASE}/{name}", *signals.millivolts(signals.choose()), label)


def load_strips(side: str, data: Location | None = None) -> Iterator[Strip]:
    """The strips of the side "train" or "test", each read when its turn comes."""
    if side not in ("train", "test"):
        raise InputError(f"There is no side '{side}'. Choose train or test.")
    train, test = split_records(_DATABASE, data)
    return (load_strip(name, data) for name in (train if side == "train" else test))


@lru_cache(maxsize=1)
def _labels(file: Path, _changed_ns: int) -> dict[str, str]:
    rows = (line.partition(",") for line in file.read_text("utf-8-sig", errors="replace").splitlines())
    return {name.rpartition("/")[2]: label.strip() for name, _, label in rows}
