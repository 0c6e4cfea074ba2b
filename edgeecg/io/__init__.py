"""Reading recordings, and writing the beats found in them."""

import os
from pathlib import Path

import numpy as np

from edgeecg.errors import InputError, describe_os_error
from edgeecg.io.formats import open_sources
from edgeecg.io.lead_quality import use_best_lead
from edgeecg.io.limits import MAX_SAMPLES_IN_MEMORY
from edgeecg.io.recording import Recording, Source, warn

__all__ = ["Recording", "read"]


def read(
    path: str | os.PathLike[str],
    *,
    fs: float | None = None,
    lead: str | None = None,
    recording: int | None = None,
    raw: str | None = None,
) -> Recording:
    """Read one ECG lead from a file. docs/recordings.md lists the formats.

    `fs`, in Hz, is needed where the file holds no rate. `lead` is a channel's name, or its number from 1;
    the default is lead II, then lead I, then the first ECG lead, unless another is clearly more readable.
    `recording` counts from 1, and chooses among the several that an archive or an export may hold.
    `raw` says that the file is bare samples of one lead: "int16", "uint16", "int16be" or "uint16be".
    """
    try:
        return use_best_lead(
            _choose(open_sources(Path(path), fs=fs, lead=lead, raw=raw), recording), load_source
        )[1]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {describe_os_error(error, path)}") from None


def _choose(sources: list[Source], number: int | None) -> Source:
    if number is None and len(sources) > 1:
        warn(f"this is the first of the file's {len(sources)} recordings. Choose one with recording=")
    if number is not None and not 1 <= number <= len(sources):
        raise InputError(f"it has no recording {number}: choose from 1 to {len(sources)}")
    return sources[(number or 1) - 1]


def load_source(source: Source) -> Recording:
    if source.expected_samples > MAX_SAMPLES_IN_MEMORY:
        raise InputError("it is too long to hold in memory. `edgeecg classify` reads it in blocks")
    signal = np.concatenate([np.empty(0), *source.blocks()])
    if not len(signal):
        raise InputError("it holds no samples")
    return Recording(signal, source.fs, source.lead, source.unit, source.start)
