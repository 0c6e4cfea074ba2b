"""Finding a database on disk, and listing and naming the records that are there."""

import os
import re
from pathlib import Path

from edgeecg.datasets.catalogue import DATABASES, RECOGNISED, Database, origin_of
from edgeecg.datasets.download import CHECKSUMS, download_database
from edgeecg.datasets.reading import record_header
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
        folder = (root or cache_folder()) / db
        if folder.is_dir() if root else (folder / CHECKSUMS).exists():
            return folder
        if any(Path(db).glob("*.hea")):
            return Path(db).absolute()
        if root:
            raise InputError(f"{root} has no folder {db}. Fetch it: edgeecg download {db} --data {root}")
        download_database(DATABASES[db], folder)
        return folder
    for folder in (Path(db).expanduser(), *([root / db] if root else [])):
        if folder.is_dir():
            # A link named after a database is that database, whatever the folder that it leads to is called.
            return folder.absolute() if folder.name in DATABASES else folder.resolve()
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
    return origin_of(folder.name)


def list_records(db: Location, data: Location | None = None) -> list[str]:
    """Names of the records that are present with their annotations. A partial copy gives fewer."""
    folder = database_folder(db, data)
    layout = layout_of(folder)
    files = {path.name for path in folder.iterdir()}
    stems = (
        file.removesuffix(".hea") for file in files if file.endswith(".hea") and not file.startswith(".")
    )
    names = [
        name
        for name in stems
        if (not layout.annotators or any(f"{name}.{each}" in files for each in layout.annotators))
        and (not layout.rhythm_annotator or f"{name}.{layout.rhythm_annotator}" in files)
        and (
            layout.useful_without_signal
            or f"{name}.{layout.signal_extension}" in files
            or has_signal(folder / name)
        )
    ]
    if not names:
        remedy = "Each needs its .hea, .dat and .atr file."
        if folder.name in DATABASES:
            remedy = f"Fetch them: edgeecg download {folder.name} --data {folder.parent}"
        raise InputError(f"{folder} holds no annotated WFDB record. {remedy}")
    return sorted(names, key=lambda name: (len(name), name))


def has_signal(record: Path) -> bool:
    """Whether the signal files of a record, given without an extension, are there."""
    header = record_header(record)
    files = [signal.file for signal in header.signals]
    return bool(files or header.segments) and all((record.parent / file).exists() for file in files)


def record_id(db: Location, name: str, data: Location | None = None) -> str:
    """The name by which a model remembers a record, such as "mitdb/101".

    A known record is recognised in a renamed folder too, so that it cannot pass for unseen.
    """
    folder = database_folder(db, data)
    if folder.name not in DATABASES:
        header = record_header(folder / name)
        for known in RECOGNISED:
            same_shape = header.frame_rate == known.fs and known.length in (None, header.frames)
            if same_shape and re.fullmatch(known.record_pattern, name):
                return f"{known.name}/{name}"
    return f"{folder.name}/{name}"
