"""Reading a WFDB annotation file as beats, rhythms, and the stretches that EC57 treats specially."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from edgeecg.datasets.reading import reading, record_header
from edgeecg.errors import InputError
from edgeecg.io.recording import warn
from edgeecg.io.wfdb_annotations import Marks, decode_marks
from edgeecg.io.wfdb_header import Header
from edgeecg.results.classes import BEAT_SYMBOLS
from edgeecg.results.matching import match_window

Stretches = tuple[tuple[int, int], ...]  # first and last sample of each
Rhythms = tuple[tuple[int, int, str], ...]  # the same, with a name such as "AFIB"

END_OF_TIME = 2**62
_SHUTDOWN_BITS = 0x30
_USUAL_RHYTHM_NAMES = {"NSR": "N", "VFIB": "VF"}
_BRACKETED = ("VF", "VFL")
_ROOM_FOR_A_BEAT = 1.5  # an interval this many times as long as its neighbours


@dataclass(frozen=True, eq=False)
class Annotations:
    """The beats of one record, in time order."""

    fs: float
    length: int  # of the record, in samples
    sample: np.ndarray
    symbol: np.ndarray  # WFDB's beat symbols
    ignored: Stretches = ()  # where nothing counts: ventricular flutter, or signal that nobody annotated
    unreadable: Stretches = ()
    rhythms: Rhythms = ()  # in time order, never overlapping. Outside them, the rhythm is unknown
    marks_rhythms: bool = True  # False for a table of beats, which cannot, so that no episode is scored

    def cut_to(self, length: int) -> "Annotations":
        """Only what lies in the first `length` samples. A beat marked on the very end stays, as for `bxb`."""
        inside = (self.sample >= 0) & (self.sample <= length)
        return replace(
            self,
            length=length,
            sample=self.sample[inside],
            symbol=self.symbol[inside],
            ignored=tuple(stretch for stretch in self.ignored if stretch[0] < length),
            unreadable=tuple(stretch for stretch in self.unreadable if stretch[0] < length),
            rhythms=tuple(
                (max(first, 0), min(last, length - 1), name)
                for first, last, name in self.rhythms
                if first < length and last >= 0
            ),
        )


def read_annotations(
    path: Path,
    fs: float,
    length: int | None,
    *,
    header: Header | None = None,
    longest_pause_s: float | None = None,
) -> Annotations:
    """Read the annotations of a record of `length` samples at `fs`, or for None, up to their last mark.

    A file that states no rate counts the frames of the header beside it, or else of `header`.
    A time without beats of over `longest_pause_s` is taken for one that nobody annotated.
    """
    with reading(path, "annotation file"):
        marks = decode_marks(path.read_bytes())
    if not path.suffix:
        raise InputError(f"{path} has no extension. Name it as WFDB does, such as {path.name}.tst.")
    sample = np.rint(marks.tick * (fs / _ticks_per_s(marks, path, header, fs))).astype(np.int64)
    symbol, window = np.where(marks.symbol == "?", "Q", marks.symbol), match_window(fs)
    length = int(sample.max(initial=-1)) + 1 if length is None else length

    ignored = _flutter(sample, symbol)
    is_beat = np.isin(symbol, list(BEAT_SYMBOLS)) & ~within(sample, ignored)
    if longest_pause_s:
        ignored += _unmarked(sample[is_beat], sample[symbol == "|"], length, longest_pause_s * fs, window)
    unreadable = _shutdowns(sample, symbol, marks.subtype, is_beat, window)
    rhythms = _rhythms(sample, symbol, marks.note, fs)
    return Annotations(fs, length, sample[is_beat], symbol[is_beat], ignored, unreadable, rhythms)


def within(sample: np.ndarray, stretches: Stretches) -> np.ndarray:
    """Which samples lie in any of the stretches, ends included."""
    inside = np.zeros(len(sample), dtype=bool)
    for first, last in stretches:
        inside |= (first <= sample) & (sample <= last)
    return inside


def _ticks_per_s(marks: Marks, path: Path, header: Header | None, fs: float) -> float:
    if marks.ticks_per_s:
        return marks.ticks_per_s
    if path.with_suffix(".hea").is_file():
        header = record_header(path.with_suffix(""))
    if header is None:
        return fs
    frames, samples = header.frames or 0, header.samples_at(header.fastest_rate) or 0
    # Far past the last frame, yet within the samples: written by a program that knew nothing of frames.
    if 1.5 * frames < marks.tick.max(initial=0) <= samples:
        warn(f"{path} states no rate and outlasts its record, so it is read at {header.fastest_rate:g} Hz")
        return header.fastest_rate
    return header.frame_rate


def _rhythms(sample: np.ndarray, symbol: np.ndarray, note: np.ndarray, fs: float) -> Rhythms:
    """Each rhythm lasts until the next. Brackets mean fibrillation, unless a rhythm's mark says flutter."""
    starts: list[tuple[int, str]] = []
    unnamed = False  # whether the latest start is a bracket's, which a mark just after it may yet name
    for index in np.flatnonzero(np.isin(symbol, ["+", "[", "]"])):
        at, fibrillating = int(sample[index]), bool(starts) and starts[-1][1] in _BRACKETED
        if symbol[index] == "+" and note[index].startswith("("):
            name = note[index][1:].strip()
            name = _USUAL_RHYTHM_NAMES.get(name, name)
            if unnamed and name in _BRACKETED and at - starts[-1][0] < fs:
                at = starts.pop()[0]
            starts.append((at, name))
        elif symbol[index] == "[" and not fibrillating:
            starts.append((at, "VF"))
        elif symbol[index] == "]" and fibrillating:
            starts.append((at + 1, ""))
        unnamed = symbol[index] == "[" and not fibrillating
    ends = [*(start - 1 for start, _ in starts[1:]), END_OF_TIME]
    return tuple(
        (first, last, name)
        for (first, name), last in zip(starts, ends, strict=False)
        if name and first <= last
    )


def _unmarked(
    beats: np.ndarray, artefacts: np.ndarray, length: int, longest: float, window: int
) -> Stretches:
    """Where beats went unmarked: over `longest` samples without one, or an "artefact" where one was due."""
    edges = np.concatenate([[-window], beats, [max(length, beats.max(initial=0)) + window]])
    intervals = np.diff(edges)
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(intervals, 5, "reflect"), 11)
    suspect = np.flatnonzero(np.diff(np.searchsorted(artefacts, edges)))
    unmarked = intervals > longest
    unmarked[suspect] |= intervals[suspect] > _ROOM_FOR_A_BEAT * np.median(nearby[suspect], axis=1)
    return tuple((int(edges[gap]) + window, int(edges[gap + 1]) - window) for gap in np.flatnonzero(unmarked))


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
