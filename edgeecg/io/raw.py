"""Bare 16-bit samples of one lead. Nothing in such a file says what it is, so the caller must."""

from edgeecg.errors import InputError
from edgeecg.io.arrays import interleaved
from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.recording import Request, Source
from edgeecg.io.unsigned import Signing

RAW_TYPES = {"int16": "<i2", "uint16": "<u2", "int16be": ">i2", "uint16be": ">u2"}


def open_raw(request: Request) -> list[Source]:
    if (dtype := RAW_TYPES.get(str(request.raw).lower())) is None:
        raise InputError(
            f"{request.raw!r} is no type of raw sample. Choose --raw from {', '.join(RAW_TYPES)}"
        )
    path, lead = request.path, choose_lead([Channel(1, "")], request.lead).title
    count = path.stat().st_size // 2
    return [Source(lambda: map(Signing(), interleaved(path, dtype)), request.rate(None), lead, None, count)]
