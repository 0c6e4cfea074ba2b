"""NumPy's .npy files: one lead, or one lead in each row or column. Pickled objects are never loaded."""

import math
import warnings
from functools import partial
from tokenize import TokenError

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.arrays import StoredArray
from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.limits import check_channels
from edgeecg.io.recording import File, Request, Source, opener_of
from edgeecg.io.unsigned import Signing

SIGNATURE = b"\x93NUMPY"
_UNUSABLE = "this .npy file is cut short, or holds Python objects. Save a plain array"


def open_npy(request: Request) -> list[Source]:
    array = _stored(request.path)
    check_channels(array.leads)
    channel = choose_lead([Channel(number + 1, "") for number in range(array.leads)], request.lead)
    counts = partial(array.blocks, channel.number - 1)
    return [Source(lambda: map(Signing(), counts()), request.rate(None), channel.title, None, array.length)]


def _stored(path: File) -> StoredArray:
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):  # about an old or damaged header
        try:
            is_first_version = np.lib.format.read_magic(file)[0] == 1
            read_header = (
                np.lib.format.read_array_header_1_0
                if is_first_version
                else np.lib.format.read_array_header_2_0
            )
            shape, is_fortran, dtype = read_header(file)
        except (ValueError, TypeError, SyntaxError, TokenError, OverflowError, EOFError):
            raise InputError(_UNUSABLE) from None
        array = StoredArray(opener_of(path), file.tell(), dtype, shape[::-1] if is_fortran else shape)
    if (
        dtype.hasobject
        or min(array.sides) < 0
        or array.offset + math.prod(shape) * dtype.itemsize > path.stat().st_size
    ):
        raise InputError(_UNUSABLE)
    if dtype.kind not in "fiu":
        raise InputError(f"this .npy file holds {dtype.name}, not real numbers. Save a plain array")
    if math.prod(shape) < 2:
        raise InputError("it holds no samples")
    if len(array.sides) > 2:
        raise InputError(f"its array has shape {shape}. Save one recording, with a lead in each column")
    return array
