"""Recognising a file's format by its content, and handing it to that format's reader."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

from edgeecg.errors import InputError, InputWarning
from edgeecg.io import brainvision, containers, edf, foreign, limits, workbook
from edgeecg.io.lead_quality import most_like_an_ecg
from edgeecg.io.leads import UnclearLead
from edgeecg.io.packed import Packed
from edgeecg.io.raw import open_raw
from edgeecg.io.recording import File, Request, Source, warn
from edgeecg.io.selection import recordings_among
from edgeecg.io.sidecar import sidecars_of
from edgeecg.io.text.decoding import is_text
from edgeecg.io.wfdb_header import header_of
from edgeecg.io.wfdb_record import open_wfdb, record_files

Reader = Callable[[Request], list[Source]]

# By how a file starts. A reader is imported only when it is needed, as some bring numba with them.
_READERS = {
    rb"ALIVE\0\0\0": ("kardia", "open_kardia"),
    rb"\x93NUMPY": ("npy", "open_npy"),
    rb"ISHNE1\.0": ("ishne", "open_ishne"),
    rb"(.{512})?\x89HDF\r\n|MATLAB 7\.3": ("hdf5", "open_hdf5"),
    rb"PAR1[\0-\x1f]": ("parquet", "open_parquet"),
    rb"XDF:": ("xdf", "open_xdf"),
    rb".{0,3}Brain ?Vision [\w -]{0,30}Header File": ("brainvision", "open_brainvision"),
}
# A table in an archive that is slower than this is a diary of weights or steps.
_SLOWEST_MEMBER_HZ = 20
_UNKNOWN_MEMBERS_TRIED = 20


def locate(path: Path) -> Path:
    """The file that stands for a recording: `path` itself, or its WFDB or BrainVision header."""
    if path.suffix.lower() in (".eeg", ".vmrk") and path.with_suffix(".vhdr").is_file():
        return path.with_suffix(".vhdr")
    return header_of(path) or path


def files_of(path: Path) -> list[Path]:
    """All the files that reading `path` depends on."""
    header = header_of(path)
    files = record_files(header) if header else [path, *sidecars_of(path)]
    if (named := locate(path)).suffix.lower() == ".vhdr":
        files = [named, *(file for file in brainvision.files_beside(named) if file.is_file())]
    return [file for file in files if isinstance(file, Path)]


def open_sources(
    path: Path, *, fs: float | None = None, lead: str | None = None, raw: str | None = None
) -> list[Source]:
    """The recordings in a file, ready to be read in blocks. Most files hold one."""
    path = path if raw else locate(path)
    if not path.exists():
        raise InputError("there is no such file")
    if not path.is_file():
        raise InputError("it is a folder or a pipe, not a file. For live samples, use `edgeecg stream`")
    request = Request(path, fs, None if lead is None else str(lead), raw)
    return _with_lead(open_raw, request) if raw else _open(request, limits.Unpacking(path.stat().st_size))


def _open(request: Request, unpacking: limits.Unpacking, depth: int = 0) -> list[Source]:
    """`depth` counts the containers that the file is in."""
    file = request.path
    if file.suffix.lower() == ".hea":
        return _with_lead(open_wfdb, request)
    with file.open("rb") as stream:
        start = stream.read(4096)
    if inner := containers.decompressed(file, start):
        limits.check_nesting(depth + 1)
        unpacking.add(inner.size)
        return _open(replace(request, path=inner), unpacking, depth + 1)
    if containers.is_archive(start):
        limits.check_nesting(depth + 1)
        folders = containers.folders_in(file, start)
        top = folders.get("", [])
        if foreign.is_workbook([member.name for member in top]):
            members = workbook.sheets_of(file)
            if len(members) == 1:
                return _open(replace(request, path=members[0]), unpacking, depth + 1)
        elif top and len(folders) == 1 and _is_npz(file, top):
            from edgeecg.io.npy import open_npz

            unpacking.add(sum(member.size for member in top))
            return _with_lead(partial(open_npz, top), request)
        else:
            members = _members(folders, unpacking)
        return _open_members(request, members, unpacking, depth + 1)
    return _with_lead(_reader_of(start, file.suffix), request)


def _is_npz(file: File, members: list[Packed]) -> bool:
    """A .zip of .npy files is a recording in each, while those of a .npz belong together."""
    return file.suffix.lower() not in (".zip", ".tar", ".tgz") and all(
        each.suffix == ".npy" for each in members
    )


def _reader_of(start: bytes, suffix: str) -> Reader:
    if edf.is_edf(start):
        return edf.open_edf
    for signature, (module, reader) in _READERS.items():
        if re.match(signature, start, re.S):
            return getattr(import_module(f"edgeecg.io.{module}"), reader)
    if advice := foreign.foreign_format(start):
        raise InputError(f"it is {advice}")
    from edgeecg.io.matlab import is_mat_file, open_matlab

    if is_mat_file(start):
        return open_matlab
    if not is_text(start) or (suffix.lower() == ".acq" and b"\0" in start):
        raise InputError(f"it is {foreign.foreign_binary(start, suffix)}")
    if re.match(rb"[^!-~]*(\[[^!-~]*[\[{]|\{)", start):  # whatever the encoding puts between the brackets
        from edgeecg.io.json_exports import open_json

        return open_json
    from edgeecg.io.text.reader import open_text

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


def _members(folders: dict[str, list[Packed]], unpacking: limits.Unpacking) -> list[Packed]:
    """The files of an archive that may be recordings. Only those count towards what it may unpack to."""
    sorted_out = [recordings_among(files) for files in folders.values()]
    members = [member for found, _ in sorted_out for member in found]
    if not members and any(folder.startswith("apple_health_export") for folder in folders):
        raise InputError("this Apple Health export holds no ECG. Record one with the watch, and export again")
    # With no telling name, as with a lone DICOM file, the content has to tell.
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
