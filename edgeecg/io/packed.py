"""A file inside an archive or a compressed file. It is only ever read as a stream, and never put on disk."""

import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from edgeecg.errors import InputError

Opener = Callable[[], AbstractContextManager[Any]]


class Status(NamedTuple):
    st_size: int


@dataclass(frozen=True, eq=False)
class Packed:
    """As much of `pathlib.Path` as the readers use."""

    name: str
    size: int
    opener: Opener | None  # None for a file that is not there
    with_name: Callable[[str], Any]  # the file of that name beside this one

    @classmethod
    def of(cls, name: str, content: bytes) -> "Packed":
        """A file that is in memory, with no other beside it."""
        return cls(name, len(content), lambda: io.BytesIO(content), lambda other: cls(other, 0, None, str))

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix

    def is_file(self) -> bool:
        return self.opener is not None

    def stat(self) -> Status:
        return Status(self.size)

    @contextmanager
    def open(self, mode: str = "rb") -> Iterator[IO[bytes]]:
        assert self.opener is not None
        with unpacking(), self.opener() as stream:
            yield stream

    def read_bytes(self) -> bytes:
        with self.open() as stream:
            return stream.read()


@contextmanager
def unpacking() -> Iterator[None]:
    """Turns the complaints of the libraries that unpack into ours."""
    try:
        yield
    except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError) as error:
        if isinstance(error, OSError) and error.errno not in (None, 22):  # the disk's fault, not the file's
            raise
        raise InputError("it is compressed, but damaged or cut short. Copy it again") from None
