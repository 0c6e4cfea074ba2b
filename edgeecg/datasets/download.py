"""Fetching a database from PhysioNet or a mirror of it, each file checked against its SHA-256."""

import os
import re
import tempfile
from pathlib import Path, PurePosixPath

from edgeecg.datasets.catalogue import Database
from edgeecg.errors import InputError
from edgeecg.files import written_whole

CHECKSUMS = "SHA256SUMS.txt"
_PHYSIONET = "https://physionet.org/files"
_TIMEOUT_S = 30


def download_database(database: Database, folder: Path, mirror: str | None = None) -> int:
    """Fetch the files of a database that `folder` lacks or holds damaged, and return how many.

    `mirror`, or else `EDGEECG_MIRROR`, replaces PhysioNet's base URL; "off" forbids downloads.
    """
    import pooch
    from rich.console import Console
    from rich.progress import track

    name = database.name
    base = mirror or os.environ.get("EDGEECG_MIRROR") or _PHYSIONET
    if base == "off":
        raise InputError(f"{name} is needed, but downloads are turned off. {_local_copy_advice(database)}")
    url = f"{base.rstrip('/')}/{name}/{database.version}"

    with tempfile.TemporaryDirectory() as scratch:
        _fetch(f"{url}/{CHECKSUMS}", Path(scratch, CHECKSUMS), database)
        listing = Path(scratch, CHECKSUMS).read_bytes()
    wanted = _record_files(listing.decode(errors="replace"), database)
    if not wanted:
        raise InputError(f"{url}/{CHECKSUMS} lists no record of {name}. {_local_copy_advice(database)}")
    needed = [
        (folder / file, remote, digest)
        for file, (remote, digest) in wanted.items()
        if not (folder / file).is_file() or pooch.file_hash(folder / file) != digest
    ]
    for target, remote, digest in track(needed, f"Downloading {name}", console=Console(stderr=True)):
        with written_whole(target) as partial:
            _fetch(f"{url}/{remote}", partial, database)
            if pooch.file_hash(partial) != digest:
                raise InputError(f"{url}/{remote} failed its SHA-256 check and was not kept. Try again.")
    # Written last, so that its presence means that the copy is complete.
    with written_whole(folder / CHECKSUMS) as partial:
        partial.write_bytes(listing)
    return len(needed)


def _record_files(listing: str, database: Database) -> dict[str, tuple[str, str]]:
    """File name -> (remote path, SHA-256). The copy is flat, though some databases use a subfolder."""
    extensions = "|".join(("hea", "dat", *database.annotators))
    entries = re.findall(r"^([0-9a-f]{64})\s+\*?(\S+)\s*$", listing, re.MULTILINE)
    files: dict[str, tuple[str, str]] = {}
    for digest, remote in sorted(entries, key=lambda entry: (entry[1].count("/"), entry[1])):
        file = PurePosixPath(remote).name
        if re.fullmatch(rf"({database.record_pattern})\.({extensions})", file):
            files.setdefault(file, (remote, digest))
    return files


def _fetch(url: str, target: Path, database: Database) -> None:
    import pooch
    from requests import RequestException

    try:
        pooch.HTTPDownloader(timeout=_TIMEOUT_S, chunk_size=1 << 16)(url, str(target), None)
    except RequestException as error:
        cause = type(error).__name__ if error.response is None else f"HTTP {error.response.status_code}"
        raise InputError(f"Could not fetch {url} ({cause}). {_local_copy_advice(database)}") from error


def _local_copy_advice(database: Database) -> str:
    return f"To use a local copy, put it in DIR/{database.name} and pass --data DIR or set EDGEECG_DATA=DIR."
