"""Withings and Fitbit exports: a row for each recording, with all its samples listed in one cell."""

import re
from functools import partial

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.dates import parse_start
from edgeecg.io.leads import Channel, choose_lead, words
from edgeecg.io.recording import Request, Source
from edgeecg.io.text.cells import COMMA, POINT, Grammar, parse_lines
from edgeecg.io.text.decoding import Text

_NAMES = re.compile(rb"(?im)^(?=[^\n]{0,999}?(?:\bwearposition\b|\bwaveform.samples\b))[^\n]{0,2000}$")
_HINTS = {"waveform samples": ". Fitbit and Pixel watches record at 250 Hz", "signal": ""}


def holds_lists(head: bytes) -> bool:
    return _NAMES.search(head[:10_000]) is not None


def open_lists(request: Request, text: Text) -> list[Source]:
    lead = choose_lead([Channel(1, "ECG")], request.lead).title
    lines = enumerate((line for block in text() for line in block.removesuffix(b"\n").split(b"\n")), 1)
    heading = next((line for _, line in lines if _NAMES.match(line)), b"")
    delimiter = max(b",", b";", b"\t", key=heading.count)
    names = [" ".join(words(cell.decode(errors="replace"))) for cell in _cells(heading, delimiter)]
    column = next((name for name in _HINTS if name in names), None)
    if column is None:
        raise InputError("it has no column of samples. Of a Withings export, give signal.csv")
    sources = []
    for number, line in lines:
        row = dict(zip(names, _cells(line, delimiter), strict=False))
        listed = row.get(column, b"").strip(b'"[] \r')
        # Withings keeps its scales' and stethoscopes' recordings in the same file.
        is_other = re.search(rb"(?i)stetho|phono|sound", row.get("type", b""))
        if is_other or not re.search(rb"\d", listed):
            continue
        samples = _samples(listed)
        if len(samples) < 2:
            raise InputError(
                f"the samples on line {number:,} are not in one cell. Put quotes round their list"
            )
        stated = _samples(row.get("frequency", b"").replace(b",", b"."))[0]
        fs = request.rate(None if np.isnan(stated) else float(stated), _HINTS[column])
        start = parse_start((row.get("date") or row.get("reading time", b"")).decode(errors="replace"))
        sources.append(Source(partial(iter, [samples]), fs, lead, None, len(samples), start=start))
    if not sources:
        raise InputError("it holds no samples: there is no recording below the names of the columns")
    return sources


def _cells(line: bytes, delimiter: bytes) -> list[bytes]:
    """The cells of a row. The csv module is no help: it limits a cell's size, and knows no brackets."""
    cell = rb'(?:^|%b) *((?:"[^"]*"?)+|\[[^\]]*\]?|[^%b]*)' % (delimiter, delimiter)
    return re.findall(cell, line)


def _samples(listed: bytes) -> np.ndarray:
    spaced = re.search(rb"\d[\s;]+-?\d", listed)
    cells = re.sub(rb"[\s;]+" if spaced else rb",", b"\n", listed)
    return parse_lines(cells, Grammar(" ", 1, 1), {0: COMMA if spaced and b"," in listed else POINT})[0][0]
