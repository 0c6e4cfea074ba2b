"""Finding a database on disk, and listing and naming the records that are there."""

import os
import re
from functools import lru_cache
from pathlib import Path

from edgeecg.datasets.catalogue import DATABASES, RECOGNISED, Database, origin_of
from edgeecg.datasets.download import CHECKSUMS, download_database
from edgeecg.datasets.reading import record_header
from edgeecg.datasets.tables import NoRecording, find_table, recording_of, tables_in
from edgeecg.datasets.unpacked import copy_in, database_name, records_folder
from edgeecg.errors import InputError
from edgeecg.files import cache_folder

Location = str | os.PathLike[str]


def chosen_data_folder(data: Location | None = None) -> Path | None:
    """The folder of databases that the user named, by argument or by `EDGEECG_DATA`."""
    chosen = data or os.environ.get("EDGEECG_DATA")
    return Path(chosen).expanduser() if chosen else None


def database_folder(db: Location, data: Location | None = None) -> Path:
    """The folder of the records of `db`, a known name or a path. Only the user's cache is filled unasked."""
    root = chosen_data_folder(data)
    if isinstance(db, str) and db in DATABASES:
        if root and (copy := copy_in(root, DATABASES[db])):
            return records_folder(copy)
        cached = cache_folder() / db
        if not root and (cached / CHECKSUMS).exists():
            return records_folder(cached)
        if any((here := records_folder(Path(db).absolute())).glob("*.hea")):
            return here
        if root:
            raise InputError(f"{root} has no folder {db}. Fetch it: edgeecg download {db} --data {root}")
        download_database(DATABASES[db], cached)
        return cached
    for folder in (Path(db).expanduser(), *([root / db] if root else [])):
        if folder.is_dir():
            # A link named after a database is that database, whatever the folder that it leads to is called.
            is_known = database_name(folder.absolute()) in DATABASES
            return records_folder(folder.absolute() if is_known else folder.resolve())
    raise InputError(f"'{db}' is neither a folder of labelled recordings nor one of {', '.join(DATABASES)}.")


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
    return origin_of(database_name(folder))


def list_records(db: Location, data: Location | None = None) -> list[str]:
    """Names of the records that are present with their annotations or their table of beats.

    A partial copy gives fewer. Subfolders count only if the folder itself has none.
    """
    folder = database_folder(db, data)
    if layout_of(folder).nested and nested_records(folder):
        return sorted(nested_records(folder))
    names, lacking = set(_annotated_records(folder)), []
    for name, table in (tables_in(folder) or ({} if names else tables_in(folder, below=True))).items():
        if name not in names:
            try:
                recording_of(table)
                names.add(name)
            except NoRecording as error:
                lacking.append(str(error))
    if not names and lacking:
        raise InputError(f"{min(lacking)}.")
    if not names:
        remedy = "Each needs its .hea, .dat and .atr file. Or put a STEM.beats.csv beside each recording."
        if folder.name in DATABASES:
            remedy = f"Fetch them: edgeecg download {folder.name} --data {folder.parent}"
        raise InputError(f"{folder} holds no annotated WFDB record. {remedy}")
    return sorted(names, key=lambda name: (len(name), name))


def nested_records(folder: Path) -> dict[str, Path]:
    """The path of each record, less its extension, in a database that may keep them in subfolders."""
    return _nested_records(folder, folder.stat().st_mtime_ns)


@lru_cache(maxsize=4)
def _nested_records(folder: Path, _changed_ns: int) -> dict[str, Path]:
    pattern = layout_of(folder).record_pattern
    return {
        name: Path(parent, name)
        for parent, _, files in os.walk(folder, followlinks=True)
        for name in (file.removesuffix(".hea") for file in files if file.endswith(".hea"))
        if re.fullmatch(pattern, name) and {f"{name}.dat", f"{name}.mat"}.intersection(files)
    }


def _annotated_records(folder: Path) -> list[str]:
    layout = layout_of(folder)
    files = {path.name for path in folder.iterdir()}
    stems = (
        file.removesuffix(".hea") for file in files if file.endswith(".hea") and not file.startswith(".")
    )
    return [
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


def table_of(folder: Path, name: str) -> Path | None:
    """The table that a record's beats come from. None if it has WFDB annotations, which come first."""
    annotators = layout_of(folder).annotators
    if layout_of(folder).nested:
        return None
    if os.path.isfile(f"{folder / name}.hea") and (
        not annotators or any(os.path.isfile(f"{folder / name}.{each}") for each in annotators)
    ):
        return None
    return find_table(folder / name)


def file_of(folder: Path, name: str) -> Path:
    """The file that stands for a record: its recording, or its WFDB header."""
    table = table_of(folder, name)
    return recording_of(table).path if table else Path(f"{folder / name}.hea")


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
    database = database_name(folder)
    if database not in DATABASES and (file := file_of(folder, name)).suffix == ".hea":
        header = record_header(file.with_suffix(""))
        for known in RECOGNISED:
            same_shape = header.frame_rate == known.fs and known.length in (None, header.frames)
            if same_shape and re.fullmatch(known.record_pattern, file.stem):
                return f"{known.name}/{file.stem}"
    return f"{database}/{name}"
