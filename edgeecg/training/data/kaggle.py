"""The Kaggle heartbeat CSVs of Kachuee et al. 2018: MIT-BIH's beats, 187 samples and a class to a row."""

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from edgeecg.base.beats import BeatSet
from edgeecg.datasets.folders import chosen_data_folder
from edgeecg.errors import InputError
from edgeecg.frontends.kachuee import LENGTH
from edgeecg.io.text.decoding import line_blocks
from edgeecg.results.classes import CLASSES


def heartbeat_files(databases: Sequence[str], data: Path | None) -> list[Path]:
    """The CSVs that these databases name, as files or as folders of mitbih_*.csv. Empty if they name none."""
    root, found = chosen_data_folder(data), {}
    for db in databases:
        path = root / db if root and not Path(db).is_absolute() else Path(db)
        found[db] = [path] if path.is_file() else sorted(path.glob("mitbih_*.csv"))
    if any(found.values()) and not all(found.values()):
        raise InputError(
            "heartbeat CSVs cannot be mixed with WFDB records, whose beats they repeat: give one kind"
        )
    return list(dict.fromkeys(file for files in found.values() for file in files))


def is_test_file(path: Path) -> bool:
    return "test" in path.stem.lower()


def read_heartbeats(path: Path) -> BeatSet:
    """The beats of one file. Each one's `sample` is its row."""
    expected = (
        f"give a file like mitbih_train.csv: rows of {LENGTH} samples from 0 to 1, then a class from 0 to 4"
    )
    if path.name.lower().startswith("ptbdb"):
        raise InputError(f"the labels in {path} are diagnoses, not kinds of beat: {expected}")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "loadtxt: input contained no data")
            rows = np.loadtxt(_lines(path), np.float32, delimiter=",", quotechar='"', comments=None, ndmin=2)
    except ValueError as error:
        raise InputError(f"{path} is not a table of numbers ({str(error)[:80]}): {expected}") from error
    if not len(rows) or rows.shape[1] != LENGTH + 1:
        raise InputError(f"{path} has {len(rows)} rows of {rows.shape[1]} values: {expected}")
    samples, label = rows[:, :-1], rows[:, -1]
    sound = ((samples >= 0) & (samples <= 1)).all(axis=1) & np.isin(label, range(len(CLASSES)))
    if not sound.all():
        raise InputError(f"row {np.argmin(sound) + 1} of {path} is out of range: {expected}")
    record = np.full(len(rows), f"kaggle/{path.stem}")
    return BeatSet({"beat": samples[..., None].copy()}, label.astype(np.int32), record, np.arange(len(rows)))


def _lines(path: Path) -> Iterator[str]:
    """The rows with commas between their cells, however a spreadsheet has saved them."""
    for block in line_blocks(path):
        for line in block.decode().splitlines():
            if cells := line.replace(";", ",").replace("\t", ",").rstrip(", "):
                yield cells
