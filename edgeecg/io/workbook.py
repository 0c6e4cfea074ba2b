"""Excel workbooks, through openpyxl. Each sheet becomes the text of a table."""

import io
from itertools import islice
from typing import Any

from edgeecg.errors import InputError
from edgeecg.io.containers import folders_in
from edgeecg.io.libraries import library, reading
from edgeecg.io.limits import Unpacking
from edgeecg.io.packed import Packed
from edgeecg.io.recording import File
from edgeecg.io.text.decoding import as_line

_MOST_ROWS = 1 << 20  # Excel's own limit


def sheets_of(file: File) -> list[Packed]:
    """The sheets that hold anything, known by number, since a sheet may have a person's name."""
    parts = {
        f"{folder}/{each.name}": each
        for folder, files in folders_in(file, b"PK\x03\x04").items()
        for each in files
    }
    if "xl/workbook.xml" not in parts:
        raise InputError(
            "it is a workbook or a document, but not Excel's .xlsx. Save the sheet as CSV or .xlsx"
        )
    Unpacking(file.stat().st_size).add(sum(part.size for part in parts.values()))
    openpyxl, unpacking, sheets = library("openpyxl", "Excel"), Unpacking(file.stat().st_size), []
    with reading("Excel"):
        book = openpyxl.load_workbook(io.BytesIO(file.read_bytes()), read_only=True, data_only=True)
        for number, sheet in enumerate(book.worksheets, 1):
            if (text := _text_of(sheet, unpacking)).strip():
                sheets.append(Packed.of(f"sheet {number}", text))
    if not sheets:
        raise InputError("this workbook is empty")
    return sheets


def _text_of(sheet: Any, unpacking: Unpacking) -> bytes:
    sheet.reset_dimensions()  # some programs state them wrongly
    text = bytearray()
    for row in islice(sheet.values, _MOST_ROWS):
        unpacking.add(8 * len(row) + sum(len(cell) for cell in row if isinstance(cell, str)))
        text += as_line(row)
    return bytes(text)
