"""Reading recordings, and writing the beats found in them."""

import os
from pathlib import Path

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.formats import open_sources
from edgeecg.io.limits import MAX_SAMPLES_IN_MEMORY
from edgeecg.io.recording import Recording, Source

__all__ = ["Recording", "read"]


def read(path: str | os.PathLike[str], *, fs: float | None = None, lead: str | None = None) -> Recording:
    """Read one ECG lead from a file. docs/recordings.md lists the formats.

    `fs`, in Hz, is needed where the file holds no rate. `lead` is a channel's name, or its number from 1;
    the default is lead II, then lead I, then the first ECG lead.
    """
    try:
        return _load(open_sources(Path(path), fs=fs, lead=lead)[0])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _load(source: Source) -> Recording:
    if source.expected_samples > MAX_SAMPLES_IN_MEMORY:
        raise InputError("it is too long to hold in memory. `edgeecg classify` reads it in blocks")
    signal = np.concatenate([np.empty(0), *source.blocks()])
    if not len(signal):
        raise InputError("it holds no samples")
    return Recording(signal, source.fs, source.lead, source.unit)
