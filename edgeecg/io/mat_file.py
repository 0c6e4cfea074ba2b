"""The variables of a MATLAB file of version 4 to 7. Their numbers stay in the file until they are wanted.

SciPy's reader would load them all, at whatever size the file claims. The tests read what SciPy writes.
"""

import math
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import IO, Any

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.arrays import StoredArray
from edgeecg.io.limits import MAX_VARIABLES, check_unpacked
from edgeecg.io.packed import Opener
from edgeecg.io.recording import File, opener_of

# Named as MATLAB would, such as `data.ecg` or `labels{2}`. Text is a list of its rows.
Variable = tuple[str, StoredArray | list[str]]

_V4_TYPES = ["f8", "f4", "i4", "i2", "u2", "u1"]
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TYPES |= {16: "u1", 17: "u2", 18: "u4"}  # UTF-8, -16 and -32
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _TEXT, _NUMBERS = 1, 2, 4, range(6, 16)
_COMPLEX_OR_LOGICAL = 0xA00
_DEEPEST = 8
_LONGEST_TEXT = 1 << 16


def is_mat_file(start: bytes) -> bool:
    return (start[124:128] in (b"\0\1IM", b"\1\0MI")) or _v4_order(start) is not None


def read_variables(path: File) -> dict[str, StoredArray | list[str]]:
    """The arrays of real numbers and the texts, also those within structs and cells."""
    try:
        with path.open("rb") as file:
            start = file.read(128)
            order = _v4_order(start)
            found = _v4(path, file, order) if order else _v5(path, file, "<" if start[126:] == b"IM" else ">")
            variables = list(islice(found, MAX_VARIABLES + 1))
    except InputError:
        raise
    except (struct.error, ValueError, LookupError, OverflowError):
        raise InputError("this MATLAB file is damaged or cut short. Save it again") from None
    if len(variables) > MAX_VARIABLES:
        raise InputError(f"it holds more variables than the limit of {MAX_VARIABLES:,}. Save the ECG alone")
    return {name: value for name, value in variables if value}


def _v4_order(start: bytes) -> str | None:
    """Version 4 has no signature, but starts with five small numbers and a name."""
    for order, machine in (("<", 0), (">", 1000)) if len(start) > 21 else ():
        kind, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", start)
        is_named = re.fullmatch(rb"[A-Za-z]\w*\0", start[20 : 20 + length])
        if is_named and 0 <= kind - machine <= 52 and imaginary < 2 and rows * columns:
            return order
    return None


def _v4(path: File, file: IO[bytes], order: str) -> Iterator[Variable]:
    at = 0
    while at + 20 < path.stat().st_size:
        file.seek(at)
        kind, rows, columns, imaginary, length = struct.unpack(f"{order}5I", file.read(20))
        name = _name(file.read(min(length, 256)))
        dtype = np.dtype(order + _V4_TYPES[kind // 10 % 10])
        array = StoredArray(opener_of(path), at + 20 + length, dtype, (columns, rows))
        at = array.offset + rows * columns * dtype.itemsize * (1 + imaginary)
        if at > path.stat().st_size:
            raise ValueError
        if kind % 10 == 1 and 0 < rows * columns < _LONGEST_TEXT:
            yield name, _rows_of(np.frombuffer(file.read(rows * columns * dtype.itemsize), dtype), rows)
        else:
            yield name, array if rows * columns and not (imaginary or kind % 10) else []


def _v5(path: File, file: IO[bytes], order: str) -> Iterator[Variable]:
    at, unpacked = 128, 0
    while at + 8 <= path.stat().st_size:
        file.seek(at)
        kind, size = struct.unpack(f"{order}2I", file.read(8))
        if at + 8 + size > path.stat().st_size:
            raise ValueError
        if kind == _COMPRESSED:
            stream = _Inflated(file)
            unpacked += struct.unpack(f"{order}2I", stream.read(8))[1]
            check_unpacked(unpacked, path.stat().st_size)
            file.seek(at + 8)
            yield from _Elements(_Inflated(file), partial(_inflated, path, at + 8), order).matrix("")
        else:
            file.seek(at)
            yield from _Elements(file, opener_of(path), order).matrix("")
        at += 8 + size


class _Elements:
    """Reads the tagged elements of one variable, forwards only. `opener` gives the same stream afresh."""

    def __init__(self, stream: Any, opener: Opener, order: str) -> None:
        self._stream, self._opener, self._order = stream, opener, order

    def matrix(self, name: str, depth: int = 0, limit: float = math.inf) -> Iterator[Variable]:
        """What is not read is given as empty, so that it still counts towards the limit on variables."""
        kind, size = self._tag()
        if (end := self._stream.tell() + size) > limit:
            raise ValueError
        yield from (
            self._content(name, depth, end) if kind == _MATRIX and size and depth < _DEEPEST else [("", [])]
        )
        if depth:
            self._stream.seek(end)

    def _content(self, name: str, depth: int, end: int) -> Iterator[Variable]:
        flags = int(self._small()[0])
        if flags & 0xFF not in (_CELL, _STRUCT, _TEXT, *_NUMBERS) or flags & _COMPLEX_OR_LOGICAL:
            yield "", []
            return
        shape, own_name = self._small().astype(int).tolist(), _name(self._small().tobytes())
        name, count = name or own_name, math.prod(shape)
        if flags & 0xFF in (_CELL, _STRUCT):
            fields = [""]
            if flags & 0xFF == _STRUCT:
                length = int(self._small()[0])
                fields = [f".{_name(each.tobytes())}" for each in self._small().reshape(-1, length)]
            yield "", []
            for number in range(count if fields else 0):
                for field in fields:
                    place = f"{{{number + 1}}}" if not field else f"({number + 1})" * (count > 1)
                    yield from self.matrix(name + place + field, depth + 1, end)
        elif flags & 0xFF == _TEXT:
            yield name, _rows_of(self._small(), shape[0]) if 0 < count < _LONGEST_TEXT // 4 else []
        else:
            kind, size = self._tag()
            array = StoredArray(self._opener, self._stream.tell(), self._dtype(kind), tuple(shape[::-1]))
            if size != count * array.dtype.itemsize or array.offset + size > end or min(shape) < 0:
                raise ValueError
            yield name, array if count else []

    def _tag(self) -> tuple[int, int]:
        """The next element's type and size. Up to four bytes share their eight with a short tag."""
        (kind,) = struct.unpack(f"{self._order}I", self._stream.read(4))
        if kind >> 16:
            return kind & 0xFFFF, kind >> 16
        return kind, struct.unpack(f"{self._order}I", self._stream.read(4))[0]

    def _small(self) -> np.ndarray:
        start = self._stream.tell()
        kind, size = self._tag()
        if size > _LONGEST_TEXT:
            raise ValueError
        content = self._stream.read(size)
        self._stream.read((start - self._stream.tell()) % 8)
        return np.frombuffer(content, self._dtype(kind))

    def _dtype(self, kind: int) -> np.dtype:
        return np.dtype(self._order + _TYPES[kind])


class _Inflated:
    """A zlib stream that starts where `file` stands, as a file that can only move forwards."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._inflater, self._at = file, zlib.decompressobj(), 0

    def tell(self) -> int:
        return self._at

    def seek(self, to: int) -> None:
        while self._at < to and self.read(min(1 << 20, to - self._at)):
            pass

    def read(self, size: int) -> bytes:
        content = bytearray()
        while len(content) < size and not self._inflater.eof:
            packed = self._inflater.unconsumed_tail or self._file.read(1 << 16)
            try:
                part = self._inflater.decompress(packed, size - len(content))
            except zlib.error:
                raise InputError("this MATLAB file is damaged. Save it again") from None
            if not (packed or part):
                break
            content += part
        self._at += len(content)
        return bytes(content)


@contextmanager
def _inflated(path: File, offset: int) -> Iterator[_Inflated]:
    with path.open("rb") as file:
        file.seek(offset)
        yield _Inflated(file)


def _name(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("ascii", errors="replace")


def _rows_of(codes: np.ndarray, rows: int) -> list[str]:
    """Text is stored column by column."""
    text = (
        codes.tobytes().decode(errors="replace")
        if codes.itemsize == 1
        else "".join(chr(int(c)) for c in codes)
    )
    return [text[row::rows].strip(" \0") for row in range(rows)]
