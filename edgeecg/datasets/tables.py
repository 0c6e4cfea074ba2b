"""Finding a folder's tables of beats, and the recording that each one labels."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from edgeecg.errors import InputError
from edgeecg.io.beat_table import TABLE_SUFFIXES, is_beat_table
from edgeecg.io.containers import plain_name
from edgeecg.io.provenance import load_receipt, places_of, receipt_path, table_digest
from edgeecg.io.selection import recordings_among

_DEEPEST = 3  # BIDS has a folder each for the subject, the session and the kind of data
_ONE_OF_SEVERAL = re.compile(r"(.+)-rec([1-9]\d*)")


class Labelled(NamedTuple):
    """The recording behind a table, and what `classify` was told about it."""

    path: Path
    number: int | None = None  # from 1, in a file of several
    fs: float | None = None
    lead: str | None = None


class NoRecording(InputError):
    """A table whose recording is nowhere to be found."""


def table_stem(table: Path) -> str:
    return table.stem[: -len(".beats")]


def recording_stem(recording: Path) -> str:
    return Path(plain_name(recording.name)).stem


def tables_in(folder: Path, *, below: bool = False) -> dict[str, Path]:
    """Each table, by its record's name: its path from `folder`, less the suffix."""
    found = {}
    for parent, folders, names in os.walk(folder):
        inside = Path(parent).relative_to(folder)
        deeper = below and len(inside.parts) < _DEEPEST
        folders[:] = [name for name in folders if deeper and not name.startswith(".")]
        files = (Path(parent, name) for name in sorted(names, key=str.lower))  # a workbook last, so it wins
        for table in filter(is_beat_table, files):
            found[(inside / table_stem(table)).as_posix()] = table
    return found


def find_table(record: Path) -> Path | None:
    """The table of a record, given without an extension, in whatever case its suffix is."""
    tables = (record.with_name(record.name + suffix) for suffix in TABLE_SUFFIXES)
    if usual := next(filter(Path.is_file, tables), None):
        return usual
    wanted = [record.name.lower() + suffix for suffix in TABLE_SUFFIXES]
    return next((each for each in _named_like(record) if each.name.lower() in wanted), None)


def receipt_of(table: Path) -> dict[str, Any]:
    """What `classify` noted when it wrote this table, if it did."""
    receipts = (load_receipt(receipt_path(table.parent, stem)) for stem, _ in _readings(table))
    return next(filter(None, receipts), {})


def is_unedited(table: Path) -> bool:
    """Whether the table is as edgeecg last wrote it, with or without a person's corrections."""
    written = receipt_of(table).get("written")
    return isinstance(written, dict) and written.get(table.name) == table_digest(table)


def recording_of(table: Path) -> Labelled:
    """The recording beside the table, or else the one that `classify` made the table from."""
    receipt = receipt_of(table)
    places = places_of(table.parent, receipt)
    source = next(filter(Path.is_file, places), places[-1] if places else None)
    for stem, number in _readings(table):
        beside = _recordings_called(table.parent / stem)
        if source and receipt_path(table.parent, stem).is_file():
            moved = table.parent / source.name
            if moved in beside or not beside:
                beside = [each for each in (*beside, source, moved) if each.name == source.name]
                if path := next(filter(Path.is_file, beside), None):
                    return Labelled(path, _position(table, number, receipt), *_options(receipt))
                continue
        if len(beside) > 1:
            names = " and ".join(each.name for each in beside)
            raise InputError(f"{table} could belong to {names}. Rename or move all but one")
        if beside:
            return Labelled(beside[0], number)
    gone = f", and {source} is gone" if source else ""
    raise NoRecording(f"{table} has no recording of the same stem beside it{gone}. Put the recording there")


def _readings(table: Path) -> list[tuple[str, int | None]]:
    """`a-rec2` is a file of that stem, or the second recording in the file `a`."""
    stem = table_stem(table)
    part = _ONE_OF_SEVERAL.fullmatch(stem)
    return [(stem, None), *([(part[1], int(part[2]))] if part else [])]


def _position(table: Path, number: int | None, receipt: dict[str, Any]) -> int | None:
    """A recording keeps the number in its stem, while a newer export may hold it at another place."""
    for slot in receipt.get("recordings", ()):
        if slot["number"] == (number or 0):
            if not slot["present"]:
                raise NoRecording(f"{table} is of a recording that its file no longer holds")
            return slot["fingerprint"][2] if number or len(receipt["recordings"]) > 1 else None
    return number


def _options(receipt: dict[str, Any]) -> tuple[float | None, str | None]:
    match receipt.get("options"):
        case [int() | float() | None as fs, str() | None as lead, *_]:
            return fs, lead
    return None, None


def _named_like(record: Path) -> list[Path]:
    names = os.listdir(record.parent) if record.parent.is_dir() else []
    start = record.name.lower()
    return [record.parent / name for name in sorted(names) if name.lower().startswith(start)]


def _recordings_called(record: Path) -> list[Path]:
    """Files of any other kind count only where there is no usual one, as `classify` reads those if named."""
    for files in recordings_among([each for each in _named_like(record) if each.is_file()]):
        alike = [each for each in files if recording_stem(each).lower() == record.name.lower()]
        if alike:
            return [each for each in alike if recording_stem(each) == record.name] or alike
    return []
