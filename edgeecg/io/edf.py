"""EDF, EDF+ and BDF, read a few data records at a time. The patient's field is never read.

Ten days must take under 400 MB, and edfio alone takes more: 624 MB for lazy slices of one lead at 360 Hz.
Opening the file anew for each slice avoids that only for plain EDF. It loads BDF whole, at 507 MB for one day
at 250 Hz, and so it does a stream from an archive.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.dates import parse_start
from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.limits import check_channels, check_claim, check_gaps
from edgeecg.io.packing import PACKINGS, Packing
from edgeecg.io.recording import File, Request, Source, missing_blocks, warn
from edgeecg.io.text.decoding import NARROW_ENCODINGS, decoded

_BLOCK_BYTES = 1 << 20
_ONSET = re.compile(rb"[-+]\d{1,12}(\.\d+)?(?=\x14)")
# The header has each of these fields once for every signal, at this width, one field after the other.
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "filters": 80,
    "samples per record": 8,
}


def is_edf(start: bytes) -> bool:
    has_sizes = re.fullmatch(rb"[ \d]{8}.{44}[-\d ]{8}[-+.,\deE ]{8}[ \d]{4}", start[184:256], re.S)
    if start.startswith((b"0       ", b"\xffBIOSEMI")):
        return has_sizes is not None or b"\n" not in start[:256]
    # Some recorders put other things in the version field. Then the header's size must fit its signals.
    size, signals = start[184:192].strip(), start[252:256].strip()
    return bool(has_sizes and size.isdigit() and signals.isdigit() and int(size) == 256 * (int(signals) + 1))


@dataclass(frozen=True)
class _Records:
    """Where the data records are, and where each signal's bytes start in one."""

    path: File
    header_size: int
    count: int
    starts: list[int]

    def of_signal(self, *indices: int) -> Iterator[list[np.ndarray]]:
        """The bytes of those signals, each shaped (records, bytes)."""
        size = self.starts[-1]
        step = max(1, _BLOCK_BYTES // size)
        with self.path.open("rb") as file:
            file.seek(self.header_size)
            for first in range(0, self.count, step):
                records = np.frombuffer(file.read(min(step, self.count - first) * size), np.uint8)
                yield [records.reshape(-1, size)[:, self.starts[i] : self.starts[i + 1]] for i in indices]


def open_edf(request: Request) -> list[Source]:
    with request.path.open("rb") as file:
        fixed = file.read(256)
        count = int(_number(fixed[252:256], "number of signals", least=0))
        check_channels(count)
        check_claim(256 * (count + 1), request.path.stat().st_size, "bytes of header")
        fields = {name: [file.read(width) for _ in range(count)] for name, width in _SIGNAL_FIELDS.items()}
    labels = [_text(label) for label in fields["label"]]
    notes = [index for index, label in enumerate(labels) if label.lower().endswith("df annotations")]
    channels = [Channel(i + 1, labels[i], _text(fields["unit"][i])) for i in range(count) if i not in notes]
    if notes and not channels:
        raise InputError("it holds only annotations, and no signal. Look for the recording beside it")
    channel = choose_lead(channels, request.lead)
    index = channel.number - 1

    packing = PACKINGS[24 if fixed[0] == 0xFF or fixed[192:197] == b"24BIT" else 16]
    sizes = [int(_number(size, "samples per record", least=1)) for size in fields["samples per record"]]
    starts = [packing.size * int(start) for start in np.cumsum([0, *sizes])]
    stored = (request.path.stat().st_size - 256 * (count + 1)) // starts[-1]
    claimed = int(_number(fixed[236:244], "number of records", least=-1))
    check_claim(min(claimed, 1), stored, "data records")
    # A recorder that was not stopped properly leaves the count at -1, at 0, or as it last wrote it.
    records = _Records(request.path, 256 * (count + 1), stored, starts)
    stated = sizes[index] / _number(fixed[244:252], "record duration", least=1e-6)
    kept_s, promised_s = (number * sizes[index] / stated for number in (stored, claimed))
    if claimed > stored:
        warn(f"its end is cut off: {kept_s:,.0f} s are there, of the {promised_s:,.0f} s in its header")
    elif 0 < claimed < stored:
        warn(f"its header says {promised_s:,.0f} s, but it holds {kept_s:,.0f} s. All of that was read")
    gain, offset = _calibration(fields, index)
    has_gaps = fixed[193:197] == b"DF+D" and bool(notes)

    def blocks() -> Iterator[np.ndarray]:
        if has_gaps:
            return (block * gain + offset for block in _with_gaps(records, index, notes[0], packing, stated))
        return (packing.unpack(data.tobytes()) * gain + offset for (data,) in records.of_signal(index))

    total = records.count * sizes[index]
    fs, start = request.rate(stated), _start(fixed, records, notes)
    return [Source(blocks, fs, channel.title, channel.voltage_unit, total, channel.rivals, start)]


def _start(fixed: bytes, records: _Records, notes: list[int]) -> datetime | None:
    """The header's date and time, and in EDF+ the first record's delay after them."""
    fields = re.fullmatch(rb"([ \d]\d)\D([ \d]\d)\D(\d\d|yy)([ \d]\d)\D([ \d]\d)\D([ \d]\d)", fixed[168:184])
    full_year = re.match(rb"Startdate \d\d-\w{3}-(\d{4})", fixed[88:168])
    # 1 January 1985 is what stands in for a date that is unknown or was removed.
    if not fields or (not full_year and (fields[3] == b"yy" or fixed[168:176] == b"01.01.85")):
        return None
    year = int(full_year[1]) if full_year else 1985 + (int(fields[3]) - 85) % 100
    day, month, hour, minute, second = (int(fields[group]) for group in (1, 2, 4, 5, 6))
    start = parse_start(f"{year}-{month}-{day} {hour}:{minute}:{second}")
    if start and notes and records.count:
        [annotations] = next(records.of_signal(notes[0]))
        if (onset := _ONSET.match(annotations[0].tobytes())) and abs(float(onset[0])) < 1e9:
            start += timedelta(seconds=float(onset[0]))
    return start


def _with_gaps(
    records: _Records, index: int, notes: int, packing: Packing, fs: float
) -> Iterator[np.ndarray]:
    """In EDF+D, each record's first annotation says when it starts."""
    present = missing = 0
    origin_s = None
    for data, annotations in records.of_signal(index, notes):
        counts = packing.unpack(data.tobytes()).reshape(len(data), -1)
        start = 0
        for record, annotation in enumerate(annotations):
            onset = _ONSET.match(annotation.tobytes())
            if onset is None:
                raise InputError("a data record of this discontinuous EDF+ file does not say when it starts")
            origin_s = float(onset[0]) if origin_s is None else origin_s
            lost = round((float(onset[0]) - origin_s) * fs) - present - missing
            if lost < -counts.shape[1] / 2:
                raise InputError(f"its data records are out of order at {float(onset[0]):g} s")
            if lost > 0:
                missing += lost
                check_gaps(missing, counts.shape[1] * records.count)
                yield counts[start:record].ravel()
                yield from missing_blocks(lost)
                start = record
            present += counts.shape[1]
        yield counts[start:].ravel()


def _calibration(fields: dict[str, list[bytes]], index: int) -> tuple[float, float]:
    """The gain and the offset that turn counts into the signal's unit."""
    low, high, least, most = (_number(fields[name][index], name) for name in list(_SIGNAL_FIELDS)[3:7])
    if low == high or least == most:
        raise InputError("the EDF header gives the signal a range of zero, so it has no scale")
    gain = (high - low) / (most - least)
    return gain, low - least * gain


def _text(field: bytes) -> str:
    return decoded(field, NARROW_ENCODINGS).strip(" \0")  # the standard asks for ASCII, but µV is common


def _number(field: bytes, name: str, least: float = -1e12) -> float:
    try:
        number = float(field.strip(b" \0").replace(b",", b"."))
    except ValueError:
        number = math.nan
    if not (least <= number < 1e12 and (number == 0 or abs(number) > 1e-12)):
        raise InputError(f"the EDF header is damaged: it has no usable {name}")
    return number
