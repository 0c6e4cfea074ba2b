"""WFDB annotation files, decoded with NumPy: the wfdb package takes a minute over a database of whole days.

A file is 16-bit words, each a 6-bit code and a 10-bit value. For a mark, the value is the time since the one
before. The five highest codes are no marks, and two of them are followed by words of other data.
"""

import re
from dataclasses import dataclass

import numpy as np

from edgeecg.errors import InputError

_SKIP, _SUBTYPE, _NOTE = 59, 61, 63
_UNDEFINED = " "
_SYMBOL_OF_CODE = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'.ljust(_SKIP)


@dataclass(frozen=True, eq=False)
class Marks:
    """Everything that a file marks, in time order."""

    tick: np.ndarray
    symbol: np.ndarray
    subtype: np.ndarray
    note: np.ndarray  # of str objects, empty for most marks
    ticks_per_s: float | None  # None: the file does not say, and a tick is a frame of its record


def decode_marks(content: bytes) -> Marks:
    """The marks in the bytes of an annotation file."""
    # The format has no signature, so this is all that keeps text or a cut-off file from being read as beats.
    if len(content) % 2 or not content.endswith(b"\0\0"):
        raise InputError("it is cut short, or of another kind. Write it with wfdb.wrann")
    words = np.frombuffer(content, "<u2").astype(np.int64)
    code, value = words >> 10, words & 0x3FF
    is_data, skips, notes = _longer_entries(content, code)
    is_mark = (code < _SKIP) & ~is_data
    steps = np.where(is_mark, value, 0)
    steps[list(skips)] = list(skips.values())
    tick, mark_code = np.cumsum(steps)[is_mark], code[is_mark]

    owner = np.cumsum(is_mark) - 1  # a subtype or a note belongs to the mark before it
    subtype, note = np.zeros(len(tick), np.int8), np.full(len(tick), "", object)
    has_subtype = (code == _SUBTYPE) & ~is_data
    subtype[owner[has_subtype]] = value[has_subtype].astype(np.int8)
    note[owner[list(notes)]] = list(notes.values())

    in_preamble = (tick == 0) & (mark_code == _SYMBOL_OF_CODE.index('"'))  # comments on the file itself
    preamble = "\n".join(note[in_preamble])
    kept = np.flatnonzero((mark_code > 0) & ~in_preamble)  # code 0 only passes time, or ends the file
    kept = kept[np.argsort(tick[kept], kind="stable")]
    symbol = _symbols(preamble)[mark_code[kept]]
    if np.any(symbol == _UNDEFINED):
        raise InputError("it has codes that WFDB does not define. Write it with wfdb.wrann")
    rate = re.search(r"## time resolution: (\d+\.?\d*)", preamble)
    return Marks(tick[kept], symbol, subtype[kept], note[kept], (float(rate[1]) or None) if rate else None)


def _longer_entries(content: bytes, code: np.ndarray) -> tuple[np.ndarray, dict[int, int], dict[int, str]]:
    """Which words are data, and by the place of their word, the long steps in time and the notes."""
    is_data = np.zeros(len(code), bool)
    skips, notes = {}, {}
    for place in np.flatnonzero((code == _SKIP) | (code == _NOTE)).tolist():
        if is_data[place]:
            continue
        size = 4 if code[place] == _SKIP else content[2 * place]
        end = place + 1 + (size + 1) // 2
        if end >= len(code):
            raise InputError("it is cut short. Copy it again")
        is_data[place + 1 : end] = True
        data = content[2 * place + 2 : 2 * place + 2 + size]
        if code[place] == _SKIP:  # the high word comes first
            skips[place] = int.from_bytes(data[2:] + data[:2], "little", signed=True)
        else:
            notes[place] = data.partition(b"\0")[0].decode("latin-1")
    return is_data, skips, notes


def _symbols(preamble: str) -> np.ndarray:
    """The symbol of each code, with those that the file defines for itself."""
    symbols = list(_SYMBOL_OF_CODE)
    definitions = preamble.partition("## annotation type definitions")[2].partition("## end")[0]
    for code, symbol in re.findall(r"(?m)^([1-4]?\d) (\S+)", definitions):
        symbols[int(code)] = symbol
    return np.array(symbols)
