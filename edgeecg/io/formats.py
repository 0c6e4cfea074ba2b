"""Recognising a file's format by its content, and handing it to that format's reader."""

from collections.abc import Callable
from pathlib import Path

from edgeecg.errors import InputError
from edgeecg.io import edf, kardia, npy
from edgeecg.io.recording import Request, Source
from edgeecg.io.text.decoding import is_text
from edgeecg.io.wfdb_header import header_of
from edgeecg.io.wfdb_record import open_wfdb, record_files

Reader = Callable[[Request], list[Source]]

# What people bring that cannot be read, by how the file starts, and what to do instead.
_FOREIGN = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    (b"\x1f\x8b", b"BZh", b"\xfd7zXZ"): "compressed. Unpack it first",
    (b"%PDF", b"\x89PNG", b"\xff\xd8\xff"): "a PDF or a picture. Export the samples themselves from the app",
    (b"MATLAB", b"\x89HDF"): "a MATLAB or HDF5 file. Save the lead as CSV or .npy",
    (b"<?xml", b"<!DOCTYPE", b"<!doctype", b"<html"): "XML or HTML. Export the samples as CSV or EDF",
}


def locate(path: Path) -> Path:
    """The file that stands for a recording: `path` itself, or its WFDB header."""
    return header_of(path) or path


def files_of(path: Path) -> list[Path]:
    """All the files that reading `path` depends on."""
    header = header_of(path)
    return record_files(header) if header else [path]


def open_sources(path: Path, *, fs: float | None = None, lead: str | None = None) -> list[Source]:
    """The recordings in a file, ready to be read in blocks. Most files hold one."""
    if header := header_of(path):
        return open_wfdb(Request(header, fs, lead))
    if not path.exists():
        raise InputError("there is no such file")
    if not path.is_file():
        raise InputError("it is a folder or a pipe, not a file. For live samples, use `edgeecg stream`")
    with path.open("rb") as file:
        return _reader_of(file.read(4096))(Request(path, fs, lead))


def _reader_of(start: bytes) -> Reader:
    if edf.is_edf(start):
        return edf.open_edf
    if start.startswith(kardia.SIGNATURE):
        return kardia.open_kardia
    if start.startswith(npy.SIGNATURE):
        return npy.open_npy
    for signatures, advice in _FOREIGN.items():
        if start.startswith(signatures):
            raise InputError(f"it is {advice}")
    if not is_text(start):
        raise InputError(
            "it is neither text, EDF, Kardia .atc nor .npy. "
            "If it is a WFDB signal, its .hea file belongs beside it"
        )
    from edgeecg.io.text.reader import open_text  # the only reader that needs numba

    return open_text
