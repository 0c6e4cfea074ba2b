"""What every reader is asked for, and what it gives back."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from edgeecg.errors import InputError, InputWarning
from edgeecg.io.packed import Packed

File = Path | Packed

BLOCK_SAMPLES = 1 << 18
MV_PER_UNIT = {"V": 1e3, "mV": 1.0, "uV": 1e-3, "nV": 1e-6}


@dataclass(frozen=True, eq=False)
class Recording:
    """One lead in memory. `signal` is sampled at `fs` Hz, and NaN is a missing sample.

    `unit` is "V", "mV", "uV" or "nV", or None where the file does not say. `start` is the time of the
    first sample as the file states it, or None. It has a zone if the file gives one, or counts from 1970.
    """

    signal: np.ndarray
    fs: float
    lead: str
    unit: str | None = None
    start: datetime | None = None

    @property
    def mv_per_unit(self) -> float | None:
        return MV_PER_UNIT.get(self.unit or "")

    def blocks(self) -> Iterator[np.ndarray]:
        for start in range(0, len(self.signal), BLOCK_SAMPLES):
            yield self.signal[start : start + BLOCK_SAMPLES]


@dataclass(frozen=True)
class Source:
    """One lead still in its file: like a `Recording`, but each call of `blocks()` reads it afresh."""

    blocks: Callable[[], Iterator[np.ndarray]]
    fs: float
    lead: str
    unit: str | None
    expected_samples: int  # for progress bars: only an estimate in text files
    rivals: tuple[int, ...] = ()  # unless the caller named the lead: the numbers of the other ECG leads
    start: datetime | None = None
    open_rival: "Callable[[int], Source] | None" = None
    was_named: bool = False  # by the caller, who thereby insists on it
    member: str = ""  # the name of its file, if that is in an archive

    @property
    def mv_per_unit(self) -> float | None:
        return MV_PER_UNIT.get(self.unit or "")

    @classmethod
    def of(cls, recording: Recording, rivals: tuple[int, ...] = ()) -> "Source":
        length = len(recording.signal)
        return cls(
            recording.blocks, recording.fs, recording.lead, recording.unit, length, rivals, recording.start
        )


@dataclass(frozen=True)
class Request:
    """The file to read, and the rate and lead that the caller named, if any."""

    path: File
    fs: float | None = None
    lead: str | int | None = None  # an int is a channel's number, whatever the channels are called
    raw: str | None = None  # the type of the samples, if the file has nothing else

    def rate(self, stated: float | None, hint: str = "") -> float:
        """The rate to use, in Hz: the caller's, else the one `stated` by the file. Never a guess."""
        rate = stated if self.fs is None else self.fs
        if rate is None:
            raise InputError(f"the file holds no sampling rate. Give it with --fs (fs= in Python){hint}")
        if not (math.isfinite(rate) and rate > 0):
            raise InputError(f"the sampling rate must be a positive number of Hz, not {rate:g}")
        if stated is not None and not math.isclose(rate, stated, rel_tol=0.01):
            warn(f"using the {rate:g} Hz that was asked for, although the file says {stated:g} Hz")
        return float(rate)


def missing_blocks(count: int) -> Iterator[np.ndarray]:
    """A gap of `count` samples, in pieces so that a long one takes no more memory than a short one."""
    for start in range(0, count, BLOCK_SAMPLES):
        yield np.full(min(BLOCK_SAMPLES, count - start), np.nan)


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
