"""WFDB records, of one segment or of many."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.leads import Channel, choose_lead, other_signal, voltage_unit
from edgeecg.io.limits import check_claim, check_gaps
from edgeecg.io.recording import MV_PER_UNIT, File, Request, Source, missing_blocks, warn
from edgeecg.io.wfdb_header import Header, Signal, read_header
from edgeecg.io.wfdb_signal import Decoded, SignalFile

_GAP = "~"


class WfdbRecord:
    """The channels that a header lists, each of which can be opened."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._segments = {name: _segment_header(header, name) for name, _ in header.segments if name != _GAP}
        # The first segment lists every signal, whether it is a layout header or has samples of its own.
        self._signals = next(iter(self._segments.values()), header).signals
        self.channels = [
            Channel(number, each.name, each.unit) for number, each in enumerate(self._signals, 1)
        ]

    def rate(self, channel: Channel) -> float:
        return self._header.frame_rate * self._signals[channel.number - 1].per_frame

    def recorded_s(self, channel: Channel) -> float:
        """For how long the channel is there, by the headers of the segments."""
        return sum(count for part, count in self._parts(channel.number - 1) if part) / self.rate(channel)

    def source(self, channel: Channel, request: Request, decoded: Decoded | None = None) -> Source:
        fs, parts = request.rate(self.rate(channel)), self._parts(channel.number - 1)
        total = sum(count for _, count in parts)
        present = sum(count for part, count in parts if part)
        check_gaps(total - present, present)

        def blocks() -> Iterator[np.ndarray]:
            for part, count in parts:
                if part is None:
                    yield from missing_blocks(count)
                else:
                    scale = _mv_per_unit(part.signal) / _mv_per_unit(self._signals[channel.number - 1])
                    yield from (block if scale == 1 else block * scale for block in part.blocks(decoded))

        return Source(
            blocks, fs, channel.title, channel.voltage_unit, total, channel.rivals, self._header.start
        )

    def _parts(self, index: int) -> list[tuple[SignalFile | None, int]]:
        """A signal's file in each segment, or None for a gap, and its number of samples there."""
        signal = self._signals[index]
        if not self._header.segments:
            file = SignalFile(self._header, index)
            return [(file, file.frames * signal.per_frame)]
        is_fixed = self._header.segments[0][1] > 0  # else the first segment is a layout, with no samples
        return [
            (
                _segment_file(self._segments.get(name), frames, signal, index, is_fixed),
                frames * signal.per_frame,
            )
            for name, frames in self._header.segments
            if frames
        ]


def open_wfdb(request: Request) -> list[Source]:
    header = read_header(request.path)
    record = WfdbRecord(header)
    channel = choose_lead(record.channels, request.lead)
    if header.segments and header.frame_rate > 0:
        channel = _lasting(record, channel)
    return [record.source(channel, request)]


def _lasting(record: WfdbRecord, first: Channel) -> Channel:
    """The first choice, unless a rival is there twice as long. That needs no look at days of empty signal."""
    lasts_s = {first.number: record.recorded_s(first)}
    for number in first.rivals:
        with suppress(InputError):
            lasts_s[number] = record.recorded_s(record.channels[number - 1])
    best, *others = (number for number, seconds in lasts_s.items() if 2 * seconds >= max(lasts_s.values()))
    if best == first.number:
        return first
    channel = record.channels[best - 1]
    warn(
        f"{first.title} is there for only {lasts_s[first.number]:,.0f} s, so {channel.title} was labelled "
        "instead. To insist on a lead, name it with --lead"
    )
    return replace(channel, rivals=(*others, first.number))


def record_files(path: File) -> list[File]:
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


def _segment_file(
    segment: Header | None, frames: int, signal: Signal, index: int, is_fixed: bool
) -> SignalFile | None:
    """Where a segment keeps `signal`, or None if it was not recorded there."""
    if segment is None:
        return None
    names = [other.name for other in segment.signals]
    if signal.name in names:
        index = index if names[index : index + 1] == [signal.name] else names.index(signal.name)
    # In a fixed layout the place counts, and each segment may describe the signal in its own words.
    elif not (is_fixed and index < len(names) and _kind(segment.signals[index]) == _kind(signal)):
        return None
    file = SignalFile(segment, index)
    if file.signal.per_frame != signal.per_frame:
        raise InputError(f"the rate of {signal.name} changes in {segment.path.name}. Read that segment alone")
    check_claim(frames, file.frames, f"samples in {segment.path.stem}")
    file.frames = frames
    return file


def _kind(signal: Signal) -> str | None:
    return other_signal(Channel(1, signal.name, signal.unit))


def _mv_per_unit(signal: Signal) -> float:
    return MV_PER_UNIT[voltage_unit(signal.unit) or "mV"]
