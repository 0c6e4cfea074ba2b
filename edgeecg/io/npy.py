"""NumPy's .npy and .npz files. Pickled objects are never loaded."""

import io
from pathlib import Path

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.arrays import Array
from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.libraries import reading
from edgeecg.io.limits import check_channels
from edgeecg.io.packed import Packed
from edgeecg.io.recording import File, Request, Source
from edgeecg.io.text.columns import refuse_rr_intervals
from edgeecg.io.unsigned import Signing
from edgeecg.io.variables import flattened, open_variables


def open_npy(request: Request) -> list[Source]:
    path, values = request.path, _load(request.path)
    if values.dtype.names:
        return open_variables(request, flattened(values))
    # A map that stayed open would hold every page that was read.
    array = (
        Array(values.shape, lambda index: _load(path)[index]) if isinstance(path, Path) else Array.of(values)
    )
    if values.dtype.kind not in "fiu":
        raise InputError(f"this .npy file holds {values.dtype.name}, not real numbers. Save a plain array")
    if values.size < 2:
        raise InputError("it holds no samples")
    if len(array.sides) > 2:
        raise InputError(
            f"its array has shape {values.shape}. Save one recording, with a lead in each column"
        )
    check_channels(array.leads)
    channel = choose_lead([Channel(number + 1, "") for number in range(array.leads)], request.lead)
    refuse_rr_intervals(request, array.part(lead := channel.number - 1, 0, 5000), channel)
    fs = request.rate(None)
    return [Source(lambda: map(Signing(), array.blocks(lead)), fs, channel.title, None, array.length)]


def open_npz(members: list[Packed], request: Request) -> list[Source]:
    """Arrays of Python objects are passed over, unless there are no others."""
    arrays = {}
    for member in members:
        try:
            arrays[member.stem] = _load(member)
        except InputError:
            with member.open() as file:
                if b"'|O'" not in file.read(128) or len(members) == 1:
                    raise
    return open_variables(request, flattened(arrays))


def _load(path: File) -> np.ndarray:
    with reading(".npy", "Or it holds Python objects: save a plain array"):
        if isinstance(path, Path):
            return np.load(path, mmap_mode="r")
        return np.load(io.BytesIO(path.read_bytes()))
