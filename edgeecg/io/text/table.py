"""The table reader: any delimited text with a column of samples."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import islice

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.dates import parse_start, since_1970
from edgeecg.io.leads import other_signal
from edgeecg.io.recording import Request, Source, warn
from edgeecg.io.text.body import Body
from edgeecg.io.text.cells import POINT, TIME_OF_DAY, parse_lines
from edgeecg.io.text.clock import Clock, guess_unit_s, measure_clock, with_gaps
from edgeecg.io.text.columns import TimeColumn, choose_columns
from edgeecg.io.text.decoding import Text
from edgeecg.io.text.dialects import read_facts
from edgeecg.io.text.layout import Layout, find_layout, split_cells
from edgeecg.io.text.names import Heading, find_heading, names_time

_BYTES_JUDGED = 1 << 19


def open_table(request: Request, text: Text, lead: str = "") -> Source:
    """`lead` is the samples' name, if that is settled already."""
    head = b"".join(islice(text(), 2))
    layout = find_layout(head)
    wanted = None if lead else request.lead
    heading = find_heading(layout, wanted)
    facts = read_facts(layout.preamble, heading.names)
    facts.lead = lead or facts.lead
    if facts.lead:  # then the lines above the samples are settings, not names
        heading = Heading([], [], familiar=True)
    grammar = layout.grammar(len(heading.names))
    judged = head.split(b"\n", len(layout.preamble))[-1]
    judged = judged[: judged.find(b"\n", _BYTES_JUDGED) + 1 or None]
    numbers, kinds = parse_lines(judged, grammar, layout.styles)
    channel, time = choose_columns(heading, facts, layout.styles, numbers, wanted)
    if line := layout.misspelt.get(channel.number - 1):
        raise InputError(f"from line {line:,} on, many samples are not plain numbers. Write them like -0.125")
    if not (heading.familiar or wanted or facts.lead or facts.signals or other_signal(channel)):
        channel = replace(channel, name="")

    columns = [channel.number - 1, *([time.column] if time else [])]
    body = Body(text, len(layout.preamble), grammar, {c: layout.styles.get(c, POINT) for c in columns})
    stamps = body.first_stamps() if time else np.empty(0)
    clock = measure_clock(stamps, time.time_of_day) if time else None
    stated = facts.rate_hz
    if time and clock and not time.counts_rows:
        stated = _best_rate(request, stated, time, clock, float(np.nanmedian(stamps)))

    def blocks() -> Iterator[np.ndarray]:
        if time and clock:
            return with_gaps(body.timed_rows(), clock, counts_rows=time.counts_rows)
        return body.samples()

    expected = len(kinds) * request.path.stat().st_size // max(1, len(judged))
    unit = channel.voltage_unit or facts.unit
    start = facts.start or _first_row_time(judged, layout, heading, numbers, time)
    return Source(blocks, request.rate(stated), channel.title, unit, expected, channel.rivals, start)


def _first_row_time(
    rows: bytes, layout: Layout, heading: Heading, numbers: np.ndarray, time: TimeColumn | None
) -> datetime | None:
    """A date and time in the first row, or else a timestamp there that counts from 1970."""
    cells = split_cells(rows[:20_000].partition(b"\n")[0].decode(errors="replace"), layout.delimiter)
    names = [heading.channel(column).name for column in range(len(cells))]
    dates = [cell for cell, name in zip(cells, names, strict=True) if name.lower() in ("date", "datum")]
    for column, cell in enumerate(cells):
        is_clock = names_time(names[column]) or (time and column == time.column)
        # PhysioNet's [17:27:45.000 15/08/1994] has the day first.
        if is_clock and (start := parse_start(" ".join([*dates[:1], cell]), day_first=cell.startswith("["))):
            return start
    for (column, style), stamps in zip(layout.styles.items(), numbers, strict=True):
        is_clock = names_time(heading.channel(column).name) or (time and column == time.column)
        # A board's count of microseconds passes through the same numbers as the seconds since 1970.
        if is_clock and style != TIME_OF_DAY and (start := since_1970(stamps[0])):
            last = since_1970(stamps[:50][-1])
            if last and abs((last - start).total_seconds()) < 10:
                return start
    return None


def _best_rate(
    request: Request, stated: float | None, time: TimeColumn, clock: Clock, stamp: float
) -> float | None:
    """The header's rate, unless there is none or the timestamps prove it wrong."""
    unit_s, certain = (time.unit_s, True) if time.unit_s else guess_unit_s(clock, stamp)
    if unit_s is None or (stated is not None and not time.unit_s) or (request.fs and not certain):
        return stated
    measured = clock.rate_hz(unit_s)
    if not certain:
        unit = {1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}[unit_s]
        warn(f"column {time.column + 1} was taken for {unit}, which gives {measured:g} Hz. If not, give --fs")
    if stated is not None and abs(measured - stated) <= 0.01 * stated:
        return stated
    if stated is not None and request.fs is None:
        warn(f"using the {measured:g} Hz of the timestamps, although the header says {stated:g} Hz")
    return measured
