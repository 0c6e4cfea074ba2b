"""NumPy's .npy files: one lead, or one lead in each row or column. Pickled objects are never loaded."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from tokenize import TokenError

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.limits import check_channels
from edgeecg.io.recording import BLOCK_SAMPLES, Request, Source

SIGNATURE = b"\x93NUMPY"


def open_npy(request: Request) -> list[Source]:
    length, count = _mapped(request.path).shape
    check_channels(count)
    channel = choose_lead([Channel(number + 1, "") for number in range(count)], request.lead)

    def blocks() -> Iterator[np.ndarray]:
        for start in range(0, length, BLOCK_SAMPLES):
            # Mapped anew each time, so that the pages already read are given back.
            block = _mapped(request.path)[start : start + BLOCK_SAMPLES, channel.number - 1]
            with np.errstate(invalid="ignore", over="ignore"):
                samples = np.array(block, np.float64)
            yield samples

    return [Source(blocks, request.rate(None), channel.title, None, length)]


def _mapped(path: Path) -> np.ndarray:
    """The array, shaped (samples, leads) and still on disk."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about how an old or damaged header is written
            array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, TypeError, SyntaxError, TokenError, OverflowError, EOFError):
        raise InputError("this .npy file is cut short, or holds Python objects. Save a plain array") from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"this .npy file holds {array.dtype.name}, not real numbers. Save a plain array")
    if array.size < 2:
        raise InputError("it holds no samples")
    array = array.squeeze()
    if array.ndim > 2:
        raise InputError(f"its array has shape {array.shape}. Save one recording, with a lead in each column")
    array = array.reshape(-1, 1) if array.ndim == 1 else array
    return array if array.shape[0] >= array.shape[1] else array.T
