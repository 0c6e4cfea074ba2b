"""AliveCor Kardia's .atc files: a signature, then blocks of (name, size, content, checksum)."""

import struct
from collections.abc import Iterator

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.dates import parse_start
from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.limits import MAX_ATC_BYTES, check_claim, check_size
from edgeecg.io.recording import Recording, Request, Source, warn

_LEADS = {b"ecg ": "I", b"ecg2": "II", b"ecg3": "III", b"ecg4": "aVR", b"ecg5": "aVL", b"ecg6": "aVF"}
_INT16 = 1
_DATE_BYTES = 32  # at the start of the info block


def open_kardia(request: Request) -> list[Source]:
    check_size(request.path.stat().st_size, MAX_ATC_BYTES, "a Kardia file", "Export it again")
    blocks = dict(_blocks(request.path.read_bytes()))
    if len(blocks.get(b"fmt ", b"")) < 5:
        raise InputError("this Kardia file is damaged: it has no format block")
    sample_format, rate_hz, nv_per_count = struct.unpack_from("<BHH", blocks[b"fmt "])
    if sample_format != _INT16:
        raise InputError(f"Kardia sample format {sample_format} is unknown")
    present = [name for name in _LEADS if name in blocks]
    channel = choose_lead([Channel(n, _LEADS[name]) for n, name in enumerate(present, 1)], request.lead)
    content = blocks[present[channel.number - 1]]
    signal = np.frombuffer(content, "<i2", len(content) // 2) * (nv_per_count / 1e6)
    start = parse_start(blocks.get(b"info", b"")[:_DATE_BYTES].decode("latin-1"))
    return [Source.of(Recording(signal, request.rate(rate_hz), channel.title, "mV", start), channel.rivals)]


def _blocks(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = 12  # past the signature and the version
    while at + 8 <= len(content):
        name, size = struct.unpack_from("<4sI", content, at)
        end = at + 8 + size
        if name in _LEADS or name == b"fmt ":
            check_claim(end + 4, len(content), "bytes")
            # A plain sum of the bytes, whatever the specification says. Some phones add them up signed.
            sums = [int(np.frombuffer(content[at:end], kind).sum()) % 2**32 for kind in (np.uint8, np.int8)]
            if int.from_bytes(content[end : end + 4], "little") not in sums:
                warn(f"the checksum of block {name.decode().strip()!r} is wrong: the file may be damaged")
            yield name, content[at + 8 : end]
        elif name == b"info":
            yield name, content[at + 8 : end]
        at = end + 4
