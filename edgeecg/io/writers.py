"""Writing beats: as a table, and as a WFDB annotation file."""

import csv
import heapq
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from edgeecg.files import written_whole
from edgeecg.results.episodes import NOTICE, RhythmStatus

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats

# WFDB's annotation codes.
_BEAT_CODES = {symbol: code for code, symbol in enumerate("NLRaVFJASEj/Q", 1)} | {"e": 34, "f": 38}
_NOISE, _NOTE, _SKIP, _SUBTYPE, _TEXT = 14, 22, 59, 61, 63
_RHYTHM, _VF_STARTS, _VF_ENDS = 28, 32, 33
_RHYTHM_NAMES = {"AF": "(AFIB", "VT": "(VT", "VF": "(VF"}
_NO_EPISODE = "(N"
_LONGEST_INTERVAL = 0x3FF
_LONGEST_SKIP = 0x7FFFFFFF
_ALL_SIGNALS_UNREADABLE = 0xFF


def write_beat_table(path: Path, beats: "Beats") -> None:
    """Write `sample,time_s,label,confidence`, a row for each beat."""
    rows = zip(beats.sample, beats.time, beats.label, beats.confidence, strict=True)
    with written_whole(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["sample", "time_s", "label", "confidence"])
        table.writerows(
            (sample, f"{time:.4f}", as_text_cell(label), f"{confidence:.4f}")
            for sample, time, label, confidence in rows
        )


def as_text_cell(text: str) -> str:
    """`text` as a CSV cell that no spreadsheet takes for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_annotations(path: Path, beats: "Beats") -> None:
    """Write a WFDB annotation file, in which `~` marks where each unreadable stretch starts and ends.

    `+` marks each change of rhythm, if that was judged, and `[` and `]` enclose VF, as `epicmp` wants.
    A class that WFDB has no symbol for is written as Q, with its name as the annotation's text.
    """
    with written_whole(path) as scratch, scratch.open("wb") as file:
        # The rate is stated because it need not be the frame rate in the record's header.
        file.write(_word(_NOTE, 0) + _text(f"## time resolution: {beats.fs:.12g}"))
        status = beats.rhythm_status.replace("_", " ")
        file.write(_word(_NOTE, 0) + _text(f"Model-labelled. Rhythm {status}. {NOTICE}"))
        previous, marks = 0, (_rhythm_marks(beats), _noise_marks(beats), _beat_marks(beats))
        for sample, code, extra in heapq.merge(*marks, key=lambda mark: mark[0]):
            interval, previous = sample - previous, sample
            while interval > _LONGEST_INTERVAL:
                skip = min(interval, _LONGEST_SKIP)
                file.write(_word(_SKIP, 0) + struct.pack("<HH", skip >> 16, skip & 0xFFFF))
                interval -= skip
            file.write(_word(code, interval) + extra)
        file.write(_word(0, 0))


def _beat_marks(beats: "Beats") -> Iterator[tuple[int, int, bytes]]:
    for sample, label in zip(beats.sample, beats.label, strict=True):
        known = label in _BEAT_CODES
        yield int(sample), _BEAT_CODES[label if known else "Q"], b"" if known else _text(label)


def _rhythm_marks(beats: "Beats") -> Iterator[tuple[int, int, bytes]]:
    if beats.rhythm_status != RhythmStatus.JUDGED:
        return
    changes = {0: _NO_EPISODE}  # an episode's start replaces the end of the one before, if they meet
    for kind, start_s, end_s in beats.episodes:
        changes |= {round(start_s * beats.fs): _RHYTHM_NAMES[kind], round(end_s * beats.fs): _NO_EPISODE}
    length, was_vf = round(beats.duration_s * beats.fs), False
    for sample, name in changes.items():
        if sample < length:
            yield sample, _RHYTHM, _text(name)
            if was_vf != (name == _RHYTHM_NAMES["VF"]):
                yield sample, _VF_ENDS if was_vf else _VF_STARTS, b""
                was_vf = not was_vf


def _noise_marks(beats: "Beats") -> Iterator[tuple[int, int, bytes]]:
    for start_s, end_s in beats.unreadable:
        yield round(start_s * beats.fs), _NOISE, _word(_SUBTYPE, _ALL_SIGNALS_UNREADABLE)
        yield round(end_s * beats.fs), _NOISE, b""


def _word(code: int, value: int) -> bytes:
    return struct.pack("<H", code << 10 | value)


def _text(text: str) -> bytes:
    content = text.encode()[:255]
    return _word(_TEXT, len(content)) + content + bytes(len(content) % 2)
