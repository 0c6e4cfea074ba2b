"""Writing results: tables of beats and of findings, RR intervals, and a WFDB annotation file."""

import csv
import heapq
import math
import struct
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgeecg.files import written_whole
from edgeecg.results.episodes import NOTICE, RhythmStatus
from edgeecg.results.findings import Finding
from edgeecg.results.intervals import finely_timed, intervals_s, preceding_intervals_ms
from edgeecg.results.kinds import BEATLESS_KINDS, KINDS, PATTERN_KINDS
from edgeecg.results.phrases import size_of, title_of
from edgeecg.results.rhythm_changes import annotated_beats, rhythm_changes

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats

FINDINGS_SUFFIX, RR_SUFFIX = ".findings.csv", ".rr.txt"
BEAT_COLUMNS = ("sample", "time_s", "label", "confidence", "rr_ms")
_BLOCK_ROWS = 4096
_FORMULA_SIGNS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")  # and their wide forms
# Unicode has pictures of ASCII's control characters. The rest are other controls, line separators, overrides
# of the direction of writing, and the bytes of a file's name that are no text.
_SYMBOLS = {code: 0x2400 + code for code in range(0x20)} | dict.fromkeys(
    [*range(0x7F, 0xA0), *range(0x2028, 0x202F), *range(0x2066, 0x206A), *range(0xD800, 0xE000)], 0xFFFD
)

# WFDB's annotation codes.
_BEAT_CODES = {symbol: code for code, symbol in enumerate("NLRaVFJASEj/Q", 1)} | {"e": 34, "f": 38}
_NOISE, _NOTE, _SKIP, _SUBTYPE, _TEXT = 14, 22, 59, 61, 63
_RHYTHM, _VF_STARTS, _VF_ENDS = 28, 32, 33
# WFDB has no mark for an unknown rhythm, but its programs end an episode at any other mark.
_NO_FINDING, _UNKNOWN_RHYTHM = "(N", "(U"
_LONGEST_INTERVAL = 0x3FF
_LONGEST_SKIP = 0x7FFFFFFF
_ALL_SIGNALS_UNREADABLE = 0xFF


def write_beat_table(path: Path, beats: "Beats", unlabelled: np.ndarray | bool = False) -> None:
    """Write `sample,time_s,label,confidence,rr_ms`, a row for each beat. Some may be left `unlabelled`."""
    labels = np.where(unlabelled, "", beats.label)
    columns = beats.sample, beats.time, labels, beats.confidence, preceding_intervals_ms(beats)
    rows = (
        (sample, f"{time:.4f}", as_text_cell(label), f"{sure:.4f}", "" if math.isnan(rr) else f"{rr:.1f}")
        for sample, time, label, sure, rr in _rows_of(*columns)
    )
    _write_table(path, BEAT_COLUMNS, rows)


def write_finding_table(path: Path, beats: "Beats", start: datetime | None) -> None:
    """Write a row for each finding. Its clock times count from the first sample if `start` is not known."""

    def clock(time_s: float) -> str:
        if start:
            return (start + timedelta(seconds=time_s)).isoformat(" ", "seconds")
        return "{:02}:{:02}:{:02}".format(int(time_s // 3600), *divmod(int(time_s % 3600), 60))

    rows = (
        (*each.to_dict().values(), round(each.duration_s, 3), *map(clock, each[1:3]), title_of(each))
        for each in beats.findings
    )
    _write_table(path, [*Finding._fields, "duration_s", "start_time", "end_time", "description"], rows)


def write_rr_intervals(path: Path, beats: "Beats") -> None:
    """Write each measured interval in milliseconds, one a line with no heading, as Kubios HRV reads them."""
    rr_ms = 1000 * finely_timed(intervals_s(beats), beats)
    with written_whole(path) as scratch, scratch.open("w", encoding="ascii", newline="") as file:
        file.writelines(f"{each:.1f}\n" for [each] in _rows_of(rr_ms[~np.isnan(rr_ms)]))


def _rows_of(*columns: np.ndarray) -> Iterator[tuple[Any, ...]]:
    """As Python's own values, which are quicker to write. In blocks, so that days take little memory."""
    for first in range(0, len(columns[0]), _BLOCK_ROWS):
        yield from zip(*(column[first : first + _BLOCK_ROWS].tolist() for column in columns), strict=True)


def _write_table(path: Path, heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with written_whole(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(heading)
        table.writerows(rows)


def as_text_cell(text: str) -> str:
    """`text` as a CSV cell on one line, which no spreadsheet takes for a formula."""
    text = visible(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text


def visible(text: str) -> str:
    """`text` with a symbol for each character that would break a line, steer a terminal or turn it round."""
    return text.translate(_SYMBOLS)


def write_annotations(path: Path, beats: "Beats") -> None:
    """Write a WFDB annotation file, in which `~` marks where each unreadable stretch starts and ends.

    `+` marks each change of rhythm, and `[` and `]` enclose VF, as `epicmp` wants. A pause or a rate,
    which has no rhythm mark, is a comment at its start.
    A class that WFDB has no symbol for is written as Q, with its name as the annotation's text.
    """
    with written_whole(path) as scratch, scratch.open("wb") as file:
        # The rate is stated because it need not be the frame rate in the record's header.
        file.write(_word(_NOTE, 0) + _text(f"## time resolution: {beats.fs:.12g}"))
        # With "#", WFDB's readers take a note for a comment on the file, and not for a mark or a definition.
        file.write(_word(_NOTE, 0) + _text(f"# Model-labelled. {_status(beats)}. {NOTICE}"))
        if corrections := beats.changes.in_words():
            file.write(_word(_NOTE, 0) + _text(f"# {corrections}"))
        previous, marks = 0, (_rhythm_marks(beats), _noise_marks(beats), _beat_marks(beats), _comments(beats))
        for sample, code, extra in heapq.merge(*marks, key=lambda mark: mark[0]):
            interval, previous = sample - previous, sample
            while interval > _LONGEST_INTERVAL:
                skip = min(interval, _LONGEST_SKIP)
                file.write(_word(_SKIP, 0) + struct.pack("<HH", skip >> 16, skip & 0xFFFF))
                interval -= skip
            file.write(_word(code, interval) + extra)
        file.write(_word(0, 0))


def _status(beats: "Beats") -> str:
    if not beats.is_ecg:
        return "The signal is no ECG. Rhythm not judged"
    subject = "AF" if beats.rhythm_status == RhythmStatus.NOT_LOOKED_FOR else "Rhythm"
    return f"{subject} {beats.rhythm_status.replace('_', ' ')}"


def _beat_marks(beats: "Beats") -> Iterator[tuple[int, int, bytes]]:
    for sample, label in compress(_rows_of(beats.sample, beats.label), annotated_beats(beats)):
        known = label in _BEAT_CODES
        yield sample, _BEAT_CODES[label if known else "Q"], b"" if known else _text(label)


def _rhythm_marks(beats: "Beats") -> Iterator[tuple[int, int, bytes]]:
    judged, was_vf = beats.rhythm_status == RhythmStatus.JUDGED, False
    for sample, kind in rhythm_changes(beats):
        if kind:
            yield sample, _RHYTHM, _text(KINDS[kind].wfdb_mark)
        elif judged or sample:
            yield sample, _RHYTHM, _text(_NO_FINDING if judged else _UNKNOWN_RHYTHM)
        if was_vf != (kind in BEATLESS_KINDS):
            yield sample, _VF_ENDS if was_vf else _VF_STARTS, b""
            was_vf = not was_vf


def _comments(beats: "Beats") -> Iterator[tuple[int, int, bytes]]:
    for finding in beats.findings:
        if not KINDS[finding.kind].wfdb_mark and finding.kind not in PATTERN_KINDS:
            # A comment at sample 0 would be taken for one on the file.
            sample = max(1, round(finding.start_s * beats.fs))
            yield sample, _NOTE, _text(f"{title_of(finding)}: {size_of(finding)}")


def _noise_marks(beats: "Beats") -> Iterator[tuple[int, int, bytes]]:
    for start_s, end_s in beats.unreadable:
        yield round(start_s * beats.fs), _NOISE, _word(_SUBTYPE, _ALL_SIGNALS_UNREADABLE)
        yield round(end_s * beats.fs), _NOISE, b""


def _word(code: int, value: int) -> bytes:
    return struct.pack("<H", code << 10 | value)


def _text(text: str) -> bytes:
    content = text.encode()[:255]
    return _word(_TEXT, len(content)) + content + bytes(len(content) % 2)
