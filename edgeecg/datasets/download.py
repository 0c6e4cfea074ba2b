"""Fetching a database from PhysioNet or a mirror of it, each file checked before it is kept."""

import hashlib
import os
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from time import monotonic
from typing import TypeVar

from edgeecg.datasets.catalogue import STRIP_LABELS_FILE, Database
from edgeecg.errors import InputError
from edgeecg.files import written_whole

CHECKSUMS = "SHA256SUMS.txt"
_PHYSIONET = "https://physionet.org/files"
_TIMEOUT_S = 30
_LONGEST_SILENCE_S = 10
T = TypeVar("T")


def download_database(database: Database, folder: Path, mirror: str | None = None) -> int:
    """Fetch the files of a database that `folder` lacks or holds damaged, and return how many.

    `mirror`, or else `EDGEECG_MIRROR`, replaces PhysioNet's base URL; "off" forbids downloads.
    """
    base = mirror or os.environ.get("EDGEECG_MIRROR") or _PHYSIONET
    if base == "off":
        raise InputError(
            f"{database.name} is needed, but downloads are turned off. {_local_copy_advice(database)}"
        )
    url = f"{base.rstrip('/')}/{database.project or database.name}/{database.version}"
    with tempfile.TemporaryDirectory() as scratch:
        download = _download_archive if database.archive else _download_listed
        listing, fetched = download(database, url, folder, Path(scratch))
    # Written last, so that its presence means that the copy is complete.
    with written_whole(folder / CHECKSUMS) as partial:
        partial.write_bytes(listing)
    return fetched


def _download_listed(database: Database, url: str, folder: Path, scratch: Path) -> tuple[bytes, int]:
    """File by file, against the published SHA-256 sums. Returns those, and the number of files fetched."""
    _fetch(f"{url}/{CHECKSUMS}", scratch / CHECKSUMS, database)
    listing = (scratch / CHECKSUMS).read_bytes()
    wanted = _listed_files(listing, database)
    if not wanted:
        raise InputError(
            f"{url}/{CHECKSUMS} lists no record of {database.name}. {_local_copy_advice(database)}"
        )
    needed = [(file, *entry) for file, entry in wanted.items() if not _is_sound(folder / file, entry[1])]
    if needed:
        _announce(database, folder, len(needed), len(wanted))
    for file, remote, digest in _with_progress(needed, f"Downloading {database.name}"):
        with written_whole(folder / file) as partial:
            _fetch(f"{url}/{remote}", partial, database)
            if not _is_sound(partial, digest):
                raise InputError(f"{url}/{remote} failed its SHA-256 check and was not kept. Try again.")
    return listing, len(needed)


def _download_archive(database: Database, url: str, folder: Path, scratch: Path) -> tuple[bytes, int]:
    """From a zip file, which has checksums of its own. SHA-256 sums are made here, to find later damage."""
    listing = (folder / CHECKSUMS).read_bytes() if (folder / CHECKSUMS).is_file() else b""
    known = _listed_files(listing, database)
    if known and all(_is_sound(folder / file, digest) for file, (_, digest) in known.items()):
        return listing, 0
    _announce(database, folder)
    for remote in (STRIP_LABELS_FILE, str(database.archive)):
        _fetch(f"{url}/{remote}", scratch / remote, database)
    try:
        with zipfile.ZipFile(scratch / str(database.archive)) as archive:
            members = {PurePosixPath(member).name: member for member in archive.namelist()}
            files = {file: archive.read(members[file]) for file in members if _is_wanted(file, database)}
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise InputError(f"{url}/{database.archive} is damaged and was not kept. Try again.") from error
    labels = (scratch / STRIP_LABELS_FILE).read_bytes()
    labelled = set(re.findall(r"(\w+),\S", labels.decode(errors="replace")))
    if not files or not labelled >= {PurePosixPath(file).stem for file in files}:
        raise InputError(
            f"{url} lacks records of {database.name}, or their labels. {_local_copy_advice(database)}"
        )
    files[STRIP_LABELS_FILE] = labels
    digests = {file: hashlib.sha256(content).hexdigest() for file, content in files.items()}
    needed = [file for file in files if not _is_sound(folder / file, digests[file])]
    for file in needed:
        with written_whole(folder / file) as partial:
            partial.write_bytes(files[file])
    return "".join(f"{digest} {file}\n" for file, digest in sorted(digests.items())).encode(), len(needed)


def _announce(database: Database, folder: Path, needed: int = 0, total: int = 0) -> None:
    part = f" ({needed} of its {total} files)" if needed < total else ""
    message = f"Downloading {database.name}{part} into {folder}: {database.description}"
    print(message, file=sys.stderr, flush=True)


def _with_progress(files: Sequence[T], title: str) -> Iterator[T]:
    """Under a bar on a terminal, and otherwise with a line now and then."""
    from rich.console import Console
    from rich.progress import track

    console, said_at = Console(stderr=True), monotonic()
    if console.is_terminal:
        yield from track(files, title, console=console, transient=True)
        return
    for done, file in enumerate(files):
        if monotonic() - said_at >= _LONGEST_SILENCE_S:
            print(f"{title}: {done} of {len(files)} files", file=sys.stderr, flush=True)
            said_at = monotonic()
        yield file


def _is_sound(file: Path, digest: str) -> bool:
    import pooch

    return file.is_file() and pooch.file_hash(file) == digest


def _is_wanted(file: str, database: Database) -> bool:
    extensions = ("hea", database.signal_extension, database.rhythm_annotator, *database.annotators)
    name, _, extension = file.rpartition(".")
    return extension in extensions and re.fullmatch(database.record_pattern, name) is not None


def _listed_files(listing: bytes, database: Database) -> dict[str, tuple[str, str]]:
    """File name -> (remote path, SHA-256). The copy is flat, though some databases use a subfolder."""
    entries = re.findall(r"^([0-9a-f]{64})\s+\*?(\S+)\s*$", listing.decode(errors="replace"), re.MULTILINE)
    files: dict[str, tuple[str, str]] = {}
    for digest, remote in sorted(entries, key=lambda entry: (entry[1].count("/"), entry[1])):
        file = PurePosixPath(remote).name
        if _is_wanted(file, database) or file == database.table:
            files.setdefault(file, (remote, digest))
    return files


def _fetch(url: str, target: Path, database: Database) -> None:
    import pooch
    from requests import RequestException

    try:
        pooch.HTTPDownloader(timeout=_TIMEOUT_S, chunk_size=1 << 16)(url, str(target), None)
    except RequestException as error:
        cause = type(error).__name__
        if error.response is not None:
            cause = f"HTTP {error.response.status_code}"
            error.response.close()  # it was opened as a stream, and pooch leaves it so
        raise InputError(f"Could not fetch {url} ({cause}). {_local_copy_advice(database)}") from error


def _local_copy_advice(database: Database) -> str:
    return f"To use a local copy, put it in DIR/{database.name} and pass --data DIR or set EDGEECG_DATA=DIR."
