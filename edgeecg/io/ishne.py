"""ISHNE Holter files: a fixed header, then 16-bit samples of each lead in turn. The patient is never read."""

import struct
from collections.abc import Iterator

import numpy as np

from edgeecg.io.arrays import interleaved
from edgeecg.io.dates import parse_start
from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.libraries import reading
from edgeecg.io.limits import check_claim
from edgeecg.io.recording import Request, Source, warn

_HEADER_BYTES, _LEAD_FAULT = 522, -32768
_NAMES = ["ECG", "ECG", "ECG X", "ECG Y", "ECG Z", "I", "II", "III", "aVR", "aVL", "aVF"]
_LEADS = dict(enumerate([*_NAMES, *(f"V{n}" for n in range(1, 7)), "ECG ES", "ECG AS", "ECG AI"]))


def open_ishne(request: Request) -> list[Source]:
    with request.path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    check_claim(_HEADER_BYTES, len(header), "bytes of header")
    claimed, _, offset = struct.unpack_from("<3I", header, 14)
    day, month, year, _, _, _, hour, minute, second, count = struct.unpack_from("<10h", header, 138)
    codes, nv_per_count = (struct.unpack_from("<12h", header, at) for at in (158, 206))
    with reading("ISHNE", "Export it again"):
        if not (1 <= count <= 12 and _HEADER_BYTES <= offset <= request.path.stat().st_size):
            raise ValueError
    channel = choose_lead([Channel(n + 1, _LEADS.get(codes[n], "ECG")) for n in range(count)], request.lead)
    stored, gain = (request.path.stat().st_size - offset) // (2 * count), nv_per_count[channel.number - 1]
    # Some programs count the samples of one lead, and others those of all.
    if claimed > stored and claimed != stored * count:
        warn(f"its end is cut off: {stored:,} samples a lead are there, and its header says {claimed:,}")

    def blocks() -> Iterator[np.ndarray]:
        for counts in interleaved(request.path, "<i2", channel.number - 1, count, offset):
            yield np.where(counts == _LEAD_FAULT, np.nan, counts * gain / 1e6 if gain > 0 else counts)

    fs = request.rate(max(0, struct.unpack_from("<h", header, 272)[0]) or None)
    start = (
        parse_start(f"{year}-{month}-{day} {hour}:{minute:02}:{second:02}") if min(hour, day) >= 0 else None
    )
    return [Source(blocks, fs, channel.title, "mV" if gain > 0 else None, stored, channel.rivals, start)]
