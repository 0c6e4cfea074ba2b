"""Reading a WFDB annotation file as beats, and the stretches that EC57 treats specially."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edgeecg.datasets.wfdb_files import reading
from edgeecg.errors import InputError
from edgeecg.results.classes import BEAT_SYMBOLS
from edgeecg.results.matching import match_window

Stretches = tuple[tuple[int, int], ...]  # first and last sample of each

END_OF_TIME = 2**62
_SHUTDOWN_BITS = 0x30


@dataclass(frozen=True, eq=False)
class Annotations:
    """The beats of one record, in time order."""

    fs: float
    length: int  # of the record, in samples
    sample: np.ndarray
    symbol: np.ndarray  # WFDB's beat symbols
    ignored: Stretches = ()  # where nothing counts: ventricular flutter, or signal that nobody annotated
    unreadable: Stretches = ()


def read_annotations(path: Path, fs: float, length: int) -> Annotations:
    """Read the annotation file of a record of `length` samples, converting from the file's own rate."""
    import wfdb

    with reading(path, "annotation file"):
        content = path.read_bytes()
        # The format has no signature, so wfdb would read text or a cut-off file as beats.
        if len(content) % 2 or not content.endswith(b"\0\0"):
            raise InputError(f"{path} is not a whole WFDB annotation file. Write it with wfdb.wrann.")
        if not path.suffix:
            raise InputError(f"{path} has no extension. Name it as WFDB does, such as {path.name}.tst.")
        marks = wfdb.rdann(str(path.absolute().with_suffix("")), path.suffix[1:])
        symbol = np.array(marks.symbol, dtype=str)
    if "nan" in symbol:
        raise InputError(f"{path} has codes that WFDB does not define. Write it with wfdb.wrann.")
    sample = np.rint(marks.sample * (fs / (marks.fs or fs))).astype(np.int64)
    order = np.argsort(sample, kind="stable")
    sample, symbol, subtype = sample[order], symbol[order], np.asarray(marks.subtype, dtype=int)[order]

    flutter = _flutter(sample, symbol)
    is_beat = np.isin(symbol, list(BEAT_SYMBOLS)) & ~within(sample, flutter)
    unreadable = _shutdowns(sample, symbol, subtype, is_beat, match_window(fs))
    return Annotations(fs, length, sample[is_beat], symbol[is_beat], flutter, unreadable)


def within(sample: np.ndarray, stretches: Stretches) -> np.ndarray:
    """Which samples lie in any of the stretches, ends included."""
    inside = np.zeros(len(sample), dtype=bool)
    for first, last in stretches:
        inside |= (first <= sample) & (sample <= last)
    return inside


def _flutter(sample: np.ndarray, symbol: np.ndarray) -> Stretches:
    ends = np.append(sample[symbol == "]"], END_OF_TIME)
    return tuple((int(start), int(ends[np.searchsorted(ends, start)])) for start in sample[symbol == "["])


def _shutdowns(
    sample: np.ndarray, symbol: np.ndarray, subtype: np.ndarray, is_beat: np.ndarray, window: int
) -> Stretches:
    starts = (symbol == "~") & (subtype & _SHUTDOWN_BITS == _SHUTDOWN_BITS)
    stretches = []
    for start in np.flatnonzero(starts):
        following = start + 1
        if following == len(sample):
            stretches.append((int(sample[start]), END_OF_TIME))
        elif symbol[following] == "~" and not starts[following]:
            stretches.append((int(sample[start]), int(sample[following])))
        else:  # A lone mark stands for the whole gap between its neighbours.
            last_beat = sample[:start][is_beat[:start]].max(initial=0)
            stretches.append((int(last_beat) + window, int(sample[following]) - window))
    return tuple(stretches)
