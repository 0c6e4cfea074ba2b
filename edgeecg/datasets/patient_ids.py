"""What a folder of one's own says about whose each recording is: in `patients.csv`, a header or a name."""

import os
import re
from collections.abc import Collection
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from edgeecg.datasets.unpacked import is_inner
from edgeecg.errors import InputError
from edgeecg.io.recording import warn
from edgeecg.io.sheets import NoHeading, Row, read_sheet
from edgeecg.io.text.decoding import first_lines

PATIENTS_FILE = "patients.csv"

_COLUMNS = {
    **dict.fromkeys(("record", "recording", "file", "filename", "stem"), "record"),
    **dict.fromkeys(("patient", "patientid", "subject", "subjectid"), "patient"),
    "lead": "lead",
    "fs": "fs",
}
# The ID ends with its line, or where the next field starts.
_STATED = re.compile(
    r'(?im)^[#%" \t]*<?patient(?:[ _-]?id)?>?[ \t]*[:=][ \t,;"]*([^\s,;"].*?)'
    r'(?=[ \t,;"]*\r?$|\t|[ ,;"]+<?\w+>?[:=])'
)
_NUMBERED = re.compile(r"(?m)^[ \t]*#[ \t#]*patient (\d{1,18})")  # as INCART's headers have it
_BIDS_SUBJECT = re.compile(r"(?:^|/)sub-([^\W_]+)(?=[_/]|$)")
# No ECG is sampled at under 50 Hz, so 1,000 and 1.000 are a thousand, while 130.500 has decimals.
_THOUSANDS = re.compile(r"^([1-4]\d|[1-9])[., ](\d{3})(?!\d)")


class Entry(NamedTuple):
    """A record's cells in `patients.csv`."""

    patient: str | None = None
    lead: str | None = None
    fs: float | None = None


def listed_entry(folder: Path, name: str, file: Path) -> Entry:
    """What `patients.csv` says of the record `name`, which is in `file`. A row may hold a pattern."""
    places = [folder, *[folder.parent] * is_inner(folder)]
    path = next(
        (place / each for place in places for each in os.listdir(place) if each.lower() == PATIENTS_FILE),
        None,
    )
    if path is None:
        return Entry()
    exact, patterns = _rows(path, path.read_bytes())
    # A file's name also stands for each of the recordings in it.
    for names in ([name], [Path(name).with_name(file.name).as_posix(), re.sub(r"-rec\d+$", "", name)]):
        if rows := [row for each in dict.fromkeys(map(_plain, names)) for row in exact.get(each, ())]:
            return _entry(path, name, rows)
    return _entry(
        path, name, [row for row in patterns if fnmatchcase(_plain(name), _plain(row.cells["record"]))]
    )


def stated_patient(folder: Path, name: str, file: Path) -> str | None:
    """The patient's ID, in a form that does not depend on case or leading zeros."""
    if not (patient := listed_entry(folder, name, file).patient):
        heading = first_lines(file)
        found = _STATED.search(heading) or _NUMBERED.search(heading) or _BIDS_SUBJECT.search(name)
        patient = found[1] if found else None
    return patient and _plain(patient)


def numbered_patient(header: Path) -> str | None:
    """Only a comment such as `# patient 7`, which is all that release 0.1.0 knew."""
    found = _NUMBERED.search(first_lines(header))
    return found and _plain(found[1])


def _plain(name: str) -> str:
    # A spreadsheet turns 007 into 7.
    return re.sub(r"^0+(?=\d+$)", "", " ".join(name.casefold().replace("\\", "/").split()))


def _is_heading(columns: Collection[str]) -> bool:
    return "record" in columns and len(columns) > 1


@lru_cache(maxsize=4)
def _rows(path: Path, _content: bytes) -> tuple[dict[str, list[Row]], list[Row]]:
    """The rows by the record that they name, and those that hold a pattern."""
    try:
        rows = read_sheet(path, _COLUMNS, _is_heading, "record and patient")
    except NoHeading as error:  # it may be a table of ages and diagnoses that happens to have this name
        warn(f"{error}, and is passed over")
        rows = []
    exact: dict[str, list[Row]] = {}
    for row in rows:
        exact.setdefault(_plain(row.cells["record"]), []).append(row)
    return exact, [row for row in rows if re.search(r"[*?]", row.cells["record"])]


def _entry(path: Path, name: str, rows: list[Row]) -> Entry:
    cells: dict[str, str] = {}
    for row in rows:
        for column in Entry._fields:
            if (cell := row.cells[column]) and _plain(cells.setdefault(column, cell)) != _plain(cell):
                raise InputError(f"{path}, line {row.line}: {name} already has another {column}. Keep one")
        if row.cells["fs"] and not _rate_hz(row.cells["fs"]):
            raise InputError(f"{path}, line {row.line}: fs must be a number of Hz, such as 130")
    return Entry(cells.get("patient"), cells.get("lead"), _rate_hz(cells.get("fs", "")))


def _rate_hz(cell: str) -> float | None:
    number = _THOUSANDS.sub(r"\1\2", cell).replace(",", ".")
    return float(number) if re.fullmatch(r"[1-9]\d*(\.\d*)?", number) else None
