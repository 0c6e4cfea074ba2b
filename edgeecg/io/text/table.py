"""The table reader: any delimited text with a column of samples."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import islice

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.dates import parse_start, since_1970
from edgeecg.io.leads import other_signal
from edgeecg.io.recording import Request, Source
from edgeecg.io.text.body import Body
from edgeecg.io.text.cells import POINT, ROW, TIME_OF_DAY, parse_lines
from edgeecg.io.text.columns import choose_columns
from edgeecg.io.text.decoding import Text
from edgeecg.io.text.dialects import Facts, read_facts
from edgeecg.io.text.layout import Layout, find_layout, split_cells
from edgeecg.io.text.names import Heading, find_heading, names_time
from edgeecg.io.text.timing import TimeColumn, keep_time
from edgeecg.io.text.totals import counts_the_rest

_BYTES_JUDGED = 1 << 19


def open_table(request: Request, text: Text, lead: str = "", facts: Facts | None = None) -> Source:
    """`lead` is the samples' name, and `facts` what the heading says, if those are settled already."""
    head = b"".join(islice(text(), 2))
    layout = find_layout(head)
    wanted = None if lead else request.lead
    heading = (
        Heading([], [], familiar=True)
        if facts and (facts.channels or facts.signals)
        else find_heading(layout, wanted)
    )
    facts = facts or read_facts(layout.preamble, heading.names)
    facts.lead = lead or facts.lead
    if facts.lead:  # then the lines above the samples are settings, not names
        heading = Heading([], [], familiar=True)
    if facts.channels:
        if len(facts.channels) > layout.width:
            raise InputError(
                f"its header lists {len(facts.channels)} channels, but its rows have only {layout.width}. "
                "If they are interleaved, save each in a column of its own"
            )
        facts.signals = dict(enumerate(facts.channels, layout.width - len(facts.channels)))
    if facts.objection and wanted is None and layout.width <= 2:
        raise InputError(f"{facts.objection}. If it is an ECG, name it with --lead")
    grammar = layout.grammar(len(heading.names))
    judged = head.split(b"\n", len(layout.preamble))[-1]
    judged = judged[: judged.find(b"\n", _BYTES_JUDGED) + 1 or None]
    numbers, kinds = parse_lines(judged, grammar, layout.styles)
    channel, time = choose_columns(heading, facts, layout.styles, numbers, wanted)
    if line := layout.misspelt.get(channel.number - 1):
        raise InputError(f"from line {line:,} on, many samples are not plain numbers. Write them like -0.125")
    if not (
        heading.familiar or isinstance(wanted, str) or facts.lead or facts.signals or other_signal(channel)
    ):
        channel = replace(channel, name="")

    expected = len(kinds) * request.path.stat().st_size // max(1, len(judged))
    is_whole = len(judged) < _BYTES_JUDGED
    by_column = dict(zip(layout.styles, numbers, strict=True))
    rows = int(np.count_nonzero(kinds == ROW)) if is_whole else expected
    skipped = int(counts_the_rest(by_column.get(channel.number - 1, np.empty(0)), rows, is_whole))
    columns = [channel.number - 1, *([time.column] if time else [])]
    styles = {column: layout.styles.get(column, POINT) for column in columns}
    body = Body(text, len(layout.preamble) + skipped, grammar, styles, facts.first_line)
    timed, stated = (
        keep_time(request, body.timed_rows, time, facts.rate_hz) if time else (None, facts.rate_hz)
    )

    def blocks() -> Iterator[np.ndarray]:
        return timed() if timed else body.samples()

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
