"""Recognising a file's format by its content, and handing it to that format's reader."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from edgeecg.errors import InputError, InputWarning
from edgeecg.io import containers, edf, foreign, kardia, limits, mat_file, npy
from edgeecg.io.lead_quality import most_like_an_ecg
from edgeecg.io.leads import UnclearLead
from edgeecg.io.packed import Packed
from edgeecg.io.recording import File, Request, Source, warn
from edgeecg.io.selection import recordings_among
from edgeecg.io.sidecar import sidecars_of
from edgeecg.io.text.decoding import is_text
from edgeecg.io.wfdb_header import header_of
from edgeecg.io.wfdb_record import open_wfdb, record_files

Reader = Callable[[Request], list[Source]]

# A table in an archive that is slower than this is a diary of weights or steps.
_SLOWEST_MEMBER_HZ = 20
_UNKNOWN_MEMBERS_TRIED = 20


def locate(path: Path) -> Path:
    """The file that stands for a recording: `path` itself, or its WFDB header."""
    return header_of(path) or path


def files_of(path: Path) -> list[Path]:
    """All the files that reading `path` depends on."""
    header = header_of(path)
    files = record_files(header) if header else [path, *sidecars_of(path)]
    return [file for file in files if isinstance(file, Path)]


def open_sources(path: Path, *, fs: float | None = None, lead: str | None = None) -> list[Source]:
    """The recordings in a file, ready to be read in blocks. Most files hold one."""
    path = locate(path)
    if not path.exists():
        raise InputError("there is no such file")
    if not path.is_file():
        raise InputError("it is a folder or a pipe, not a file. For live samples, use `edgeecg stream`")
    return _open(
        Request(path, fs, None if lead is None else str(lead)), limits.Unpacking(path.stat().st_size)
    )


def _open(request: Request, unpacking: limits.Unpacking, depth: int = 0) -> list[Source]:
    """`depth` counts the containers that the file is in."""
    file = request.path
    if file.suffix.lower() == ".hea":
        return _with_lead(open_wfdb, request)
    with file.open("rb") as stream:
        start = stream.read(4096)
    if containers.is_compressed(start):
        limits.check_nesting(depth + 1)
        inner = containers.decompressed(file, start)
        unpacking.add(inner.size)
        return _open(replace(request, path=inner), unpacking, depth + 1)
    if containers.is_archive(start):
        limits.check_nesting(depth + 1)
        return _open_members(request, _members(file, start, unpacking), unpacking, depth + 1)
    return _with_lead(_reader_of(start, file.suffix), request)


def _reader_of(start: bytes, suffix: str) -> Reader:
    if edf.is_edf(start):
        return edf.open_edf
    if start.startswith(kardia.SIGNATURE):
        return kardia.open_kardia
    if start.startswith(npy.SIGNATURE):
        return npy.open_npy
    if advice := foreign.foreign_format(start):
        raise InputError(f"it is {advice}")
    if mat_file.is_mat_file(start):
        from edgeecg.io.matlab import open_matlab

        return open_matlab
    if not is_text(start) or (suffix.lower() == ".acq" and b"\0" in start):
        raise InputError(f"it is {foreign.foreign_binary(start, suffix)}")
    from edgeecg.io.text.reader import open_text  # the only reader that needs numba

    return open_text


def _with_lead(reader: Reader, request: Request) -> list[Source]:
    """The reader's sources, each able to open its other channels. The signal settles what names do not."""

    def open_channel(recording: int, number: int) -> Source:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # the first lead's say the same
            return reader(replace(request, lead=number))[recording]

    try:
        sources = reader(request)
    except UnclearLead as doubt:
        sources = reader(replace(request, lead=most_like_an_ecg(doubt, partial(open_channel, 0))))
        warn(f"no name says which is the ECG, so {sources[0].lead} was chosen by its signal. See --lead")
    return [
        replace(source, open_rival=partial(open_channel, number), was_named=request.lead is not None)
        for number, source in enumerate(sources)
    ]


def _members(file: File, start: bytes, unpacking: limits.Unpacking) -> list[Packed]:
    """The files of an archive that may be recordings. Only those count towards what it may unpack to."""
    folders = containers.folders_in(file, start)
    if foreign.is_workbook([member.name for member in folders.get("", [])]):
        raise InputError("it is a workbook or a document. Save the sheet as CSV")
    sorted_out = [recordings_among(files) for files in folders.values()]
    members = [member for found, _ in sorted_out for member in found]
    if not members and any(folder.startswith("apple_health_export") for folder in folders):
        raise InputError("this Apple Health export holds no ECG. Record one with the watch, and export again")
    # With no telling name, as in NumPy's .npz or a lone DICOM file, the content has to tell.
    members = members or [member for _, others in sorted_out for member in others][:_UNKNOWN_MEMBERS_TRIED]
    if not members:
        raise InputError("this archive holds no recording")
    for member in members:
        parts = record_files(member) if member.suffix.lower() == ".hea" else [member]
        unpacking.add(sum(part.stat().st_size for part in parts))
    return members


def _open_members(
    request: Request, members: list[Packed], unpacking: limits.Unpacking, depth: int
) -> list[Source]:
    sources, failures = [], []
    for member in members:
        try:
            with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
                opened = _open(replace(request, path=member), unpacking, depth)
            if opened[0].fs < _SLOWEST_MEMBER_HZ:
                raise InputError(f"at {opened[0].fs:.2g} Hz, it is no ECG")
        except limits.PastLimit:
            raise
        except InputError as error:
            failures.append(f"{member.name}: {error}")
            continue
        sources += [replace(source, member=source.member or member.name) for source in opened]
        for warning in caught:
            warn(f"{member.name}: {warning.message}")
    told = "; ".join(failures[:3]) + (f"; and {len(failures) - 3:,} more" if len(failures) > 3 else "")
    if not sources:
        raise InputError(f"no file in this archive can be read. {told}")
    if failures:
        warn(f"files in the archive that were passed over: {told}")
    return sources
