"""Whether a database can teach or test what is asked of it."""

from pathlib import Path

from edgeecg.datasets.catalogue import DATABASES, Labels, origin_of
from edgeecg.datasets.folders import (
    Location,
    database_folder,
    file_of,
    has_signal,
    list_records,
    record_id,
    table_of,
)
from edgeecg.datasets.patient_ids import PATIENTS_FILE
from edgeecg.datasets.tables import receipt_of, recording_of, tables_in
from edgeecg.datasets.unpacked import database_name
from edgeecg.errors import InputError
from edgeecg.io.provenance import is_as_written
from edgeecg.io.recording import warn
from edgeecg.io.selection import recordings_among


def labels_of(db: Location, data: Location | None = None) -> Labels:
    """What is marked in a database. A folder of records from several is as good as the poorest."""
    folder = database_folder(db, data)
    found = {
        Labels.CLASSES if table_of(folder, name) else origin_of(record_id(folder, name)).labels
        for name in list_records(folder)
    }
    return max(found, key=list(Labels).index)


def records_with_signals(db: Location, data: Location | None = None) -> list[str]:
    folder = database_folder(db, data)
    names = [name for name in list_records(folder) if table_of(folder, name) or has_signal(folder / name)]
    if not names:
        raise InputError(f"{folder} holds annotations and no signals. Choose a database such as mitdb.")
    return names


def records_with_beats(db: Location, data: Location | None = None, *, classed: bool) -> list[str]:
    """The records with a signal and marked beats. With `classed`, the beats' classes must mean something."""
    folder = database_folder(db, data)
    labels, database = labels_of(folder), database_name(folder)
    if not labels.has_beats:
        raise InputError(f"{database} {labels.value}. Choose a database with beats, such as mitdb.")
    names = records_with_signals(folder)
    if classed and labels is Labels.POSITIONS:
        raise InputError(
            f"{database} {labels.value}, so it can neither teach nor test classes. "
            "Choose a database such as mitdb, or score detection alone with evaluate --peaks detected."
        )
    if classed and labels is Labels.NEARLY_ALL_NORMAL:
        warn(f"{database} {labels.value}")
    if database not in DATABASES:
        _warn_about_tables(folder, names)
    return names


def _warn_about_tables(folder: Path, names: list[str]) -> None:
    """Name the files that a person may think are used, and the tables that no person has changed."""
    used = {name: table for name in names if (table := table_of(folder, name))}
    tables = tables_in(folder, below=any("/" in name for name in used))
    labelled: dict[object, Path] = {}
    for table in used.values():
        path, number, *_ = recording_of(table)
        if (other := labelled.setdefault((path.resolve(), number), table)) != table:
            raise InputError(f"{other} and {table} both label {path}. Take one out of the folder.")
    files = {file_of(folder, name).resolve() for name in names}
    parents = sorted({folder, *(table.parent for table in used.values())}) if used else []
    beside = [each for parent in parents for each in recordings_among(sorted(parent.iterdir()))[0]]
    remarks = {
        "passed over recordings that have no STEM.beats.csv": [
            each.name for each in beside if each.resolve() not in files
        ],
        "passed over tables that have no recording of the same stem": [
            table.name for name, table in tables.items() if name not in names
        ],
        "passed over tables whose records have a .atr file, which comes first": [
            table.name for name, table in tables.items() if name in names and name not in used
        ],
        "these tables are as classify wrote them, so their labels are a model's own": [
            table.name for table in used.values() if is_as_written(table, receipt_of(table))
        ],
    }
    for remark, found in remarks.items():
        if found:
            warn(f"{folder}: {remark}: {_some_of(sorted(found))}")


def say_whose(folder: Path, assumed: list[str]) -> str:
    """What is assumed of records that name no patient, and how to put that right."""
    return (
        f"Each record that names no patient is assumed to be one person: {_some_of(assumed)}. If some are "
        f"of the same person, list them in {folder / PATIENTS_FILE}, with the columns record and patient"
    )


def _some_of(names: list[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
