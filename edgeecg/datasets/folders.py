"""Finding a database on disk, listing the records that are there, and splitting them by patient."""

import os
import re
from pathlib import Path

from edgeecg.datasets.catalogue import DATABASES, DS1, DS2, Database
from edgeecg.datasets.download import CHECKSUMS, download_database
from edgeecg.datasets.wfdb_files import read_header
from edgeecg.errors import InputError
from edgeecg.files import cache_folder

Location = str | os.PathLike[str]


def chosen_data_folder(data: Location | None = None) -> Path | None:
    """The folder of databases that the user named, by argument or by `EDGEECG_DATA`."""
    chosen = data or os.environ.get("EDGEECG_DATA")
    return Path(chosen).expanduser() if chosen else None


def database_folder(db: Location, data: Location | None = None) -> Path:
    """The folder of `db`, a known name or a path. Only the user's cache is ever filled unasked."""
    root = chosen_data_folder(data)
    if isinstance(db, str) and db in DATABASES:
        if root is None:
            folder = cache_folder() / db
            if not (folder / CHECKSUMS).exists():
                download_database(DATABASES[db], folder)
            return folder
        if not (root / db).is_dir():
            raise InputError(f"{root} has no folder {db}. Fetch it: edgeecg download {db} --data {root}")
        return root / db
    for folder in (Path(db).expanduser(), *([root / db] if root else [])):
        if folder.is_dir():
            return folder.resolve()
    raise InputError(f"'{db}' is neither a folder of WFDB records nor one of {', '.join(DATABASES)}.")


def find_record(record: Path, data: Location | None = None) -> Path:
    """A record's path without an extension, from the path of any of its files or a name like mitdb/100."""

    def beside(path: Path) -> Path | None:
        stems = (path.absolute(), path.absolute().parent / path.stem)
        return next((stem for stem in stems if os.path.isfile(f"{stem}.hea")), None)

    found = beside(record)
    if found is None and str(record.parent) in DATABASES:
        found = beside(database_folder(str(record.parent), data) / record.name)
    if found is None:
        raise InputError(f"There is no record {record}. Give its .hea file, or a name such as mitdb/100.")
    return found


def layout_of(folder: Path) -> Database:
    """The known database that a folder is named after, or the plain layout."""
    return DATABASES.get(folder.name) or Database(folder.name)


def list_records(db: Location, data: Location | None = None) -> list[str]:
    """Names of the records that are present with their annotations. A partial copy gives fewer."""
    folder = database_folder(db, data)
    annotators = layout_of(folder).annotators
    names = [
        header.stem
        for header in folder.glob("*.hea")
        if not header.name.startswith(".")
        and (not annotators or any(header.with_suffix(f".{each}").exists() for each in annotators))
        and _has_signal_files(header)
    ]
    if not names:
        raise InputError(f"{folder} holds no annotated WFDB record: each needs its .hea, .dat and .atr file.")
    return sorted(names, key=lambda name: (len(name), name))


def split_records(db: Location, data: Location | None = None) -> tuple[list[str], list[str]]:
    """Training and test records: DS1 and DS2 for MIT-BIH, otherwise every fourth patient is for testing."""
    folder = database_folder(db, data)
    names = list_records(folder)
    if all(record_id(folder, name).startswith("mitdb/") for name in names):
        return [name for name in names if name in DS1], [name for name in names if name in DS2]
    # By the patient's own number where there is one, so that a partial copy splits as a whole one does.
    test = [name for place, name in enumerate(names, 1) if _patient_number(folder, name, place) % 4 == 0]
    if folder.name not in DATABASES and len(test) in (
        0,
        len(names),
    ):  # numbered so that one side would be empty
        test = names[3::4]
    return [name for name in names if name not in test], test


def record_id(db: Location, name: str, data: Location | None = None) -> str:
    """The name by which a model remembers a record, such as "mitdb/101".

    A known record is recognised in a renamed folder too, so that it cannot pass for unseen.
    """
    folder = database_folder(db, data)
    if folder.name not in DATABASES:
        header = read_header(folder / name)
        for known in DATABASES.values():
            same_shape = (header.fs, header.sig_len) == (known.fs, known.length)
            if same_shape and re.fullmatch(known.record_pattern, name):
                return f"{known.name}/{name}"
    return f"{folder.name}/{name}"


def patient_of(db: Location, name: str, data: Location | None = None) -> str:
    """The record's id, or its patient's where a header comment numbers the patient, as INCART's do."""
    folder = database_folder(db, data)
    identifier = record_id(folder, name)
    found = re.search(r"(?m)^\s*patient \d+", "\n".join(read_header(folder / name).comments))
    return f"{identifier.partition('/')[0]}/{found[0].strip()}" if found else identifier


def _has_signal_files(header: Path) -> bool:
    if header.with_suffix(".dat").exists():
        return True
    files = getattr(read_header(header.with_suffix("")), "file_name", None) or ()
    return all((header.parent / name).exists() for name in files)


def _patient_number(folder: Path, name: str, place: int) -> int:
    found = re.search(r"\d+$", patient_of(folder, name))
    return int(found[0]) if found else place
