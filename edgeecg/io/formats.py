"""Recognising a file's format, and handing it to that format's reader."""

from pathlib import Path

from edgeecg.errors import InputError
from edgeecg.io.plain_text import open_text
from edgeecg.io.recording import Request, Source
from edgeecg.io.wfdb_header import header_of
from edgeecg.io.wfdb_record import open_wfdb


def locate(path: Path) -> Path:
    """The file that stands for a recording: `path` itself, or its WFDB header."""
    return header_of(path) or path


def open_sources(path: Path, *, fs: float | None = None, lead: str | None = None) -> list[Source]:
    """The recordings in a file, ready to be read in blocks. Most files hold one."""
    if header := header_of(path):
        return open_wfdb(Request(header, fs, lead))
    if not path.exists():
        raise InputError("there is no such file")
    if not path.is_file():
        raise InputError("it is a folder or a pipe, not a file. For live samples, use `edgeecg stream`")
    return open_text(Request(path, fs, lead))
