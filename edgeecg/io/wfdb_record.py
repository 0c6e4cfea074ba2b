"""WFDB records, of one segment or of many."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.leads import Channel, choose_lead, voltage_unit
from edgeecg.io.limits import check_claim, check_gaps
from edgeecg.io.recording import MV_PER_UNIT, Request, Source, missing_blocks
from edgeecg.io.wfdb_header import Header, Signal, read_header
from edgeecg.io.wfdb_signal import SignalFile

_GAP = "~"


def open_wfdb(request: Request) -> list[Source]:
    header = read_header(request.path)
    segments = {name: _segment_header(header, name) for name, _ in header.segments if name != _GAP}
    # The first segment lists every signal, whether it is a layout header or has samples of its own.
    signals = next(iter(segments.values()), header).signals
    channels = [Channel(number, signal.name, signal.unit) for number, signal in enumerate(signals, 1)]
    channel = choose_lead(channels, request.lead)
    index = channel.number - 1
    signal = signals[index]
    fs = request.rate(header.frame_rate * signal.per_frame)
    if not header.segments:
        file = SignalFile(header, index)
        total = file.frames * signal.per_frame
        return [Source(file.blocks, fs, channel.title, channel.voltage_unit, total, channel.rivals)]

    parts = [
        (_segment_file(segments.get(name), frames, signal, index), frames * signal.per_frame)
        for name, frames in header.segments
        if frames
    ]
    total = sum(count for _, count in parts)
    present = sum(count for part, count in parts if part)
    check_gaps(total - present, present)

    def blocks() -> Iterator[np.ndarray]:
        for part, count in parts:
            if part is None:
                yield from missing_blocks(count)
            else:
                scale = _mv_per_unit(part.signal) / _mv_per_unit(signal)
                yield from (block * scale for block in part.blocks())

    return [Source(blocks, fs, channel.title, channel.voltage_unit, total, channel.rivals)]


def record_files(path: Path) -> list[Path]:
    """Every file of the record whose header is `path`, as far as its headers can be read."""
    files = [path]
    with suppress(InputError, OSError):
        header = read_header(path)
        segments = [_segment_header(header, name) for name, _ in header.segments if name != _GAP]
        files += [segment.path for segment in segments]
        names = {signal.file for part in (header, *segments) for signal in part.signals}
        files += [header.beside(name) for name in sorted(names - {_GAP})]
    return files


def _segment_header(record: Header, name: str) -> Header:
    segment = read_header(record.beside(f"{name}.hea"))
    if segment.segments or segment.frame_rate != record.frame_rate:
        raise InputError(f"segment {name} has another rate than its record, or segments of its own")
    return segment


def _segment_file(segment: Header | None, frames: int, signal: Signal, index: int) -> SignalFile | None:
    """Where a segment keeps `signal`, or None if it was not recorded there."""
    names = [other.name for other in segment.signals] if segment else []
    if segment is None or signal.name not in names:
        return None
    file = SignalFile(
        segment, index if names[index : index + 1] == [signal.name] else names.index(signal.name)
    )
    if file.signal.per_frame != signal.per_frame:
        raise InputError(f"the rate of {signal.name} changes in {segment.path.name}. Read that segment alone")
    check_claim(frames, file.frames, f"samples in {segment.path.stem}")
    file.frames = frames
    return file


def _mv_per_unit(signal: Signal) -> float:
    return MV_PER_UNIT[voltage_unit(signal.unit) or "mV"]
