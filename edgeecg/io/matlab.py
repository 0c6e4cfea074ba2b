"""MATLAB files of version 4 to 7, through SciPy. Version 7.3 is HDF5."""

import io
import math
import re
import struct
import zlib

from edgeecg.io.libraries import reading
from edgeecg.io.limits import Unpacking, check_variables
from edgeecg.io.recording import Request, Source
from edgeecg.io.variables import flattened, open_variables

_VERSION_5 = {b"\0\1IM": "<", b"\1\0MI": ">"}
_MATRIX, _COMPRESSED, _PLAIN_TYPES = 14, 15, {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CONTAINERS, _TEXT, _SPARSE, _OPAQUE, _COMPLEX = (1, 2, 3, 16), 4, 5, 17, 0x800


def is_mat_file(start: bytes) -> bool:
    """Version 4 has no signature, but starts with five small numbers and a name."""
    for order, machine in (("<", 0), (">", 1000)) if len(start) > 21 else ():
        kind, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", start)
        is_named = re.fullmatch(rb"[A-Za-z]\w*\0", start[20 : 20 + length])
        if is_named and 0 <= kind - machine <= 52 and imaginary < 2 and rows * columns:
            return True
    return start[124:128] in _VERSION_5


def open_matlab(request: Request) -> list[Source]:
    import scipy.io

    content = request.path.read_bytes()
    with reading("MATLAB"):
        if order := _VERSION_5.get(content[124:128]):
            _check_elements(memoryview(content)[128:], order, Unpacking(len(content)), [])
        loaded = scipy.io.loadmat(io.BytesIO(content))
        variables = flattened({name: value for name, value in loaded.items() if not name.startswith("__")})
    return open_variables(request, variables)


def _check_elements(
    content: memoryview, order: str, unpacking: Unpacking, seen: list[int]
) -> list[memoryview | None]:
    """The elements, with None for a matrix. SciPy trusts their types and sizes, and may crash on them."""
    elements: list[memoryview | None] = []
    at = 0
    while at + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}2I", content, at)
        kind, size, start = (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, size, at + 8)
        body, at = (
            content[start : start + size],
            start + size + (-(start + size - at) % 8) * (kind != _COMPRESSED),
        )
        if len(body) < size or kind not in {_MATRIX, _COMPRESSED, *_PLAIN_TYPES}:
            raise ValueError
        elements.append(body if kind in _PLAIN_TYPES else None)
        if kind == _COMPRESSED:
            stated = 8 + struct.unpack(f"{order}2I", zlib.decompressobj().decompress(body, 8))[1]
            unpacking.add(stated)
            _check_elements(memoryview(zlib.decompressobj().decompress(body, stated)), order, unpacking, seen)
        elif kind == _MATRIX:
            seen.append(size)
            check_variables(len(seen))
            if size:
                _check_matrix(_check_elements(body, order, unpacking, seen), order, size)
        check_variables(len(elements))
    return elements


def _check_matrix(parts: list[memoryview | None], order: str, size: int) -> None:
    flags = struct.unpack(f"{order}2I", parts[0] or b"")[0]
    if (kind := flags & 0xFF) == _OPAQUE:
        return
    shape = [side for (side,) in struct.iter_unpack(f"{order}I", parts[1] or b"")]
    count = 4 + bool(flags & _COMPLEX) + 2 * (kind == _SPARSE)
    is_whole = kind in _CONTAINERS or (len(parts) >= count and None not in parts)
    if not is_whole or len(shape) < 2 or (kind != _SPARSE and math.prod(shape) > size):
        raise ValueError
