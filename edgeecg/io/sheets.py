"""Small tables that people edit, read however a spreadsheet has saved them."""

import csv
import io
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from edgeecg.errors import InputError, describe_os_error
from edgeecg.io.leads import words
from edgeecg.io.recording import File
from edgeecg.io.text.decoding import is_text, line_blocks
from edgeecg.io.workbook import sheets_of

_SEPARATORS = ",;\t|: "
# What a spreadsheet puts in a cell that it cannot compute or show, in any language: #N/A, #WERT!, ####
_ERROR_CELL = re.compile(r"#+|#[^\s\d][^\sa-z]*")


class NoHeading(InputError):
    """No line names the columns that are needed."""


class Row(NamedTuple):
    line: int  # in the file, from 1
    cells: dict[str, str]  # by column, and empty where the row or the file has no such cell
    above_heading: bool  # a title, or a row that sorting has put there


def read_sheet(
    path: Path, names: Mapping[str, str], is_heading: Callable[[Collection[str]], bool], needs: str
) -> list[Row]:
    """The rows that have something in a known column.

    `names` leads from each heading, in lower case and without blanks or punctuation, to its column.
    `is_heading` says whether some columns are enough, and `needs` says the same in words.
    """
    for text in _texts_of(path):
        if found := _find_heading(text, names, is_heading):
            break
    else:
        raise NoHeading(f"{path} has no line that names its columns. It needs {needs}")
    separator, heading_line, heading = found
    columns = _columns(heading, names)
    if twice := next((column for column in columns if column and columns.count(column) > 1), None):
        raise InputError(f"{path}, line {heading_line}: two columns are called {twice}. Rename one")
    places = {column: place for place, column in enumerate(columns) if column}
    blank, rows, line = dict.fromkeys(names.values(), ""), [], 1
    reader = _reader(text, separator)
    try:
        for cells in reader:
            known = {column: cells[at].strip() for column, at in places.items() if at < len(cells)}
            if any(known.values()) and cells != heading and not _is_comment(cells):
                if line > heading_line and any(map(str.isdigit, cells[len(heading) :])):
                    raise InputError(
                        f"{path}, line {line}: it has {len(cells)} cells under {len(heading)} headings. "
                        "If commas are decimal marks, save it with semicolons between the cells"
                    )
                rows.append(Row(line, blank | known, line < heading_line))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{path}, line {line}: its quotation marks do not pair up. Remove them") from None
    return rows


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not (_ERROR_CELL.fullmatch(cells[0].strip()) and any(cells[1:]))


def _texts_of(path: Path) -> list[str]:
    """The file's text, or that of each sheet of a workbook."""
    try:
        with path.open("rb") as file:
            start = file.read(4096)
        if not (is_zip := start.startswith(b"PK\x03\x04")) and not is_text(start):
            raise InputError("it is an old workbook, or else not text. Save the sheet as CSV or .xlsx")
        parts: Sequence[File] = sheets_of(path) if is_zip else [path]
        texts = [b"".join(line_blocks(part)).decode(errors="replace") for part in parts]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {describe_os_error(error, path)}") from None
    return [re.sub(r"(?m)^ +|[ \r]+$", "", text) for text in texts]


def _reader(text: str, separator: str) -> "csv._reader":  # type: ignore[name-defined]
    # Blanks after a closing quote are harmless, but strictness is what reports a quote left open.
    text = text if separator == " " else re.sub(rf'" +(?={re.escape(separator)})', '"', text)
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)


def _columns(cells: list[str], names: Mapping[str, str]) -> list[str | None]:
    return [names.get("".join(words(cell))) for cell in cells]


def _find_heading(
    text: str, names: Mapping[str, str], is_heading: Callable[[Collection[str]], bool]
) -> tuple[str, int, list[str]] | None:
    """The separator, and the heading's line and cells. Blanks separate only if nothing else does."""
    may_be = re.compile("|".join(name[:4] for name in names), re.IGNORECASE)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if may_be.search(line)]
    for separator in _SEPARATORS:
        for number, line in lines:
            try:
                cells = next(_reader(line, separator))
            except csv.Error:
                continue
            if is_heading(set(filter(None, _columns(cells, names)))):
                return separator, number, cells
    return None
