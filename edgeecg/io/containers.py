"""What a zip, tar, gzip, bzip2 or xz file holds."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

from edgeecg.errors import InputError
from edgeecg.io import limits
from edgeecg.io.packed import Opener, Packed, unpacking
from edgeecg.io.recording import File

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_ENCRYPTED = 1

Entry = tuple[str, int, Opener]  # a member's whole name, its unpacked size, and how to open it


def is_archive(start: bytes) -> bool:
    return start.startswith(_ZIP) or start[257:262] == b"ustar"


def plain_name(name: str) -> str:
    """The name without the suffix of its compression."""
    return re.sub(r"(?i)(?<=.)\.(gz|bz2|xz)$", "", name)


def decompressed(file: File, start: bytes) -> Packed | None:
    """The file inside, if it is compressed. No size is stored reliably, so it is counted, which checks it."""
    if not (decompress := next((each for key, each in _COMPRESSIONS.items() if re.match(key, start)), None)):
        return None

    @contextmanager
    def opener() -> Iterator[IO[bytes]]:
        with file.open("rb") as packed, decompress(packed) as stream:
            yield stream

    size = 0
    with unpacking(), file.open("rb") as packed, decompress(packed) as stream:
        while chunk := stream.read(1 << 20):
            size += len(chunk)
            limits.check_unpacked(size, packed.tell())
    return Packed(plain_name(file.name), size, opener, file.with_name)


def folders_in(file: File, start: bytes) -> dict[str, list[Packed]]:
    """The files of an archive, by the folder that each is in. Hidden folders are left out."""
    if isinstance(file, Packed):
        limits.check_size(
            file.size, limits.MAX_INNER_ARCHIVE_BYTES, "an inner archive", "Unpack the outer one"
        )
    # An archive is read out of order, which a compressed stream can only do by starting again each time.
    content = file if isinstance(file, Path) else file.read_bytes()
    entries_of = _zipped if start.startswith(_ZIP) else _tarred
    with unpacking():
        entries = list(islice(entries_of(content), limits.MAX_MEMBERS + 1))
    limits.check_count(len(entries), limits.MAX_MEMBERS, "files", "Unpack it")
    folders: dict[str, dict[str, Packed]] = {}
    for path, size, opener in sorted(entries, key=lambda entry: entry[0]):
        folder, _, name = path.replace("\\", "/").rpartition("/")
        if name and not re.search(r"(^|/)(\.[^./]|__MACOSX)", folder):
            files = folders.setdefault(folder, {})
            files[name] = Packed(name, size, opener, partial(_beside, files))
    return {folder: list(files.values()) for folder, files in folders.items()}


def _beside(files: dict[str, Packed], name: str) -> Packed:
    return files.get(name) or Packed(name, 0, None, partial(_beside, files))


def _zipped(content: Path | bytes) -> Iterator[Entry]:
    try:
        # It closes its file once the last of its members is let go.
        archive = zipfile.ZipFile(content if isinstance(content, Path) else io.BytesIO(content))
    except (NotImplementedError, ValueError) as error:
        raise zipfile.BadZipFile from error

    def open_member(member: zipfile.ZipInfo) -> IO[bytes]:
        if member.flag_bits & _ENCRYPTED:
            raise InputError("it is locked with a password. Unpack it first")
        # With the other methods, the library sets no bound on what one read unpacks.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("it is zipped by another method than the usual Deflate. Unpack it first")
        try:
            return archive.open(member)
        except (NotImplementedError, ValueError, OverflowError) as error:
            raise zipfile.BadZipFile from error

    return ((each.filename, each.file_size, partial(open_member, each)) for each in archive.infolist())


def _tarred(content: Path | bytes) -> Iterator[Entry]:
    def whole() -> IO[bytes]:
        return content.open("rb") if isinstance(content, Path) else io.BytesIO(content)

    @contextmanager
    def open_member(member: tarfile.TarInfo) -> Iterator[IO[bytes] | None]:
        with whole() as file, tarfile.open(fileobj=file, mode="r:") as archive:
            yield archive.extractfile(member)

    with whole() as file, tarfile.open(fileobj=file, mode="r:") as archive:
        yield from ((each.name, each.size, partial(open_member, each)) for each in archive if each.isreg())
