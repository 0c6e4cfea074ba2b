"""A database as PhysioNet ships it: under its long title or its version, with the records a level down."""

import os
import re
from pathlib import Path

from edgeecg.datasets.catalogue import DATABASES, PTBXL_TABLE_FILE, Database

_VERSION = r"\d+\.\d+\.\d+"
_INNER = re.compile(rf"data|files|training2017|{_VERSION}")
_DEEPEST = 3


def database_name(folder: Path) -> str:
    """The known database whose records `folder` holds, going by its path, or else the folder's own name."""
    for level in (folder, *folder.parents)[: _DEEPEST + 1]:
        if name := _known_name(level):
            return name
        if not is_inner(level):
            break
    return folder.name


def is_inner(folder: Path) -> bool:
    """Whether it is named like the folder in which a database keeps its records."""
    return _INNER.fullmatch(folder.name) is not None


def records_folder(folder: Path) -> Path:
    """Where the WFDB records of an unpacked database are. Any other folder stays itself."""
    level = folder
    for _ in range(_DEEPEST + 1):
        if _holds_a_header(level) or _holds_nested_records(level):
            return level
        inner = [each for each in level.glob("*/") if is_inner(each) or _known_name(each)]
        if len(inner) != 1 or any(level.glob("*.beats.csv")):
            break
        level = inner[0]
    return folder


def _holds_nested_records(folder: Path) -> bool:
    return (folder / PTBXL_TABLE_FILE).is_file() or (folder / "WFDBRecords").is_dir()


def _holds_a_header(folder: Path) -> bool:
    """It stops at the first. `glob` would list all of cinc2017's files, and this is asked for each strip."""
    try:
        with os.scandir(folder) as entries:
            return any(entry.name.endswith(".hea") for entry in entries)
    except OSError:
        return False


def copy_in(root: Path, database: Database) -> Path | None:
    """The folder of a database in `root`: by its short name, from its zip file, or from `wget -r`."""
    project = database.project or database.name
    folders = [root / database.name, root / project, root / "physionet.org" / "files" / project]
    folders += sorted(root.glob(f"{database.title}-*"), reverse=True) if database.title else []
    return next(filter(Path.is_dir, folders), None)


def _known_name(folder: Path) -> str | None:
    if folder.name in DATABASES:
        return folder.name
    title = re.sub(rf"-{_VERSION}$", "", folder.name)
    known = (each.name for each in DATABASES.values() if title and title in (each.title, each.project))
    # LUDB alone cannot be told by its records' names, but it ships with a table of its patients.
    return next(known, "ludb" if (folder / "ludb.csv").is_file() else None)
