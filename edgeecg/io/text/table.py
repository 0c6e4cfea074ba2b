"""The table reader: any delimited text with a column of samples."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import islice

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.dates import from_spreadsheet, parse_start, since_1970
from edgeecg.io.leads import Channel, UnclearLead, choose_lead, other_signal, words
from edgeecg.io.recording import Request, Source
from edgeecg.io.text.body import Body
from edgeecg.io.text.calendar_days import with_iso_dates
from edgeecg.io.text.cells import POINT, ROW, parse_lines
from edgeecg.io.text.columns import adds_up, choose_columns, rate_column, refuse_rr_intervals
from edgeecg.io.text.decoding import Text
from edgeecg.io.text.dialects import Facts, read_facts
from edgeecg.io.text.layout import find_layout, split_cells
from edgeecg.io.text.names import Heading, find_heading, names_time
from edgeecg.io.text.stacked import Group, Labels, find_groups, key_columns, restarting_columns
from edgeecg.io.text.timing import TimeColumn, keep_time
from edgeecg.io.text.totals import counts_the_rest

_BYTES_JUDGED = 1 << 19


def open_table(request: Request, text: Text, lead: str = "", facts: Facts | None = None) -> list[Source]:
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
    grammar = layout.grammar(max([len(heading.names), *(column + 1 for column in facts.signals)]))
    judged = head.split(b"\n", len(layout.preamble))[-1]
    judged = judged[: judged.find(b"\n", _BYTES_JUDGED) + 1 or None]
    numbers, kinds = parse_lines(judged, grammar, layout.styles)
    by_column = dict(zip(layout.styles, numbers, strict=True))
    people, lead_column = ([], None) if facts.signals else key_columns(judged, layout, heading, by_column)
    if not (people or facts.signals) and lead_column is None:
        people = restarting_columns(text, judged, layout, grammar, heading, by_column)
    groups: list[Group] = []
    if keys := [*people, *([] if lead_column is None else [lead_column])]:
        grammar = grammar._replace(has_totals=0 not in keys)
        groups = find_groups(text, layout, grammar, keys)
        hashes = Labels(grammar, keys)(judged)
        own = next((group.among(hashes) for group in groups[:1] if group.first_line < len(kinds)), kinds >= 0)
        by_column = {column: values[own] for column, values in by_column.items() if column not in keys}
    if lead_column is not None and len({group.hashes[lead_column] for group in groups}) < 2:
        lead_column = None
    wanted_lead = None
    if lead_column is not None and not (
        isinstance(wanted, str) and words(wanted) in map(words, heading.names)
    ):
        wanted_lead, wanted = wanted, None
    cells = split_cells(judged[:20_000].partition(b"\n")[0].decode(errors="replace"), layout.delimiter)
    rate_at = rate_column(heading, cells, by_column)
    styles = {column: layout.styles[column] for column in by_column if column != rate_at} or layout.styles
    try:
        channel, time = choose_columns(heading, facts, styles, by_column, wanted, [*keys, rate_at])
    except UnclearLead as doubt:  # the signal settles doubt among leads, and here those are not the columns
        raise doubt if lead_column is None else InputError(str(doubt)) from None
    column = channel.number - 1
    if line := layout.misspelt.get(column):
        raise InputError(f"from line {line:,} on, many samples are not plain numbers. Write them like -0.125")
    if not (
        heading.familiar or isinstance(wanted, str) or facts.lead or facts.signals or other_signal(channel)
    ):
        channel = replace(channel, name="")

    expected = len(kinds) * request.path.stat().st_size // max(1, len(judged))
    is_whole, values = len(judged) < _BYTES_JUDGED, by_column.get(column, np.empty(0))
    rows = int(np.count_nonzero(kinds == ROW)) if is_whole else expected
    skipped = int(counts_the_rest(values, rows, is_whole))
    if time and adds_up(by_column.get(time.column, values[:0]), values):
        refuse_rr_intervals(request, values, channel)
    if time and time.time_of_day:
        text = with_iso_dates(text, judged, len(layout.preamble))
    styles = {each: layout.styles.get(each, POINT) for each in [column, *([time.column] if time else [])]}
    body = Body(text, len(layout.preamble) + skipped, grammar, styles, facts.first_line)

    def source(group: Group | None, lead: Channel) -> Source:
        part, first_row = replace(body, group=group), group.cells if group else cells
        stated = (
            facts.rate_hz if rate_at is None else _rate_in(first_row, rate_at) or _rate_in(cells, rate_at)
        )
        timed, stated = keep_time(request, part.timed_rows, time, stated) if time else (None, stated)
        if stated and (divider := _rate_divider(part, facts.counts, column)) > 1:
            timed, stated = partial(_first, part.filled, facts.counts[column]), stated / divider
        if stated is None or stated < 5:
            refuse_rr_intervals(request, values, channel)
        is_first = group is None or group.first_line <= groups[0].first_line + len(groups)
        start = _first_row_time(first_row, heading, by_column if is_first and len(values) else {}, time)
        return Source(
            timed or part.samples,
            request.rate(stated),
            lead.title,
            lead.voltage_unit or channel.voltage_unit or facts.unit,
            group.rows if group else expected,
            lead.rivals,
            facts.start or start,
        )

    if len(groups) < 2:
        return [source(groups[0] if groups else None, channel)]
    if lead_column is None:
        return [source(group, channel) for group in groups]
    return [source(*chosen) for chosen in _lead_of_each(groups, people, lead_column, wanted_lead)]


def _lead_of_each(
    groups: list[Group], people: list[int], column: int, wanted: str | int | None
) -> Iterator[tuple[Group, Channel]]:
    """One lead of each person. The channels are numbered through the whole table."""
    channels: dict[float, Channel] = {}
    by_person: dict[tuple[float, ...], dict[Channel, Group]] = {}
    for group in groups:
        new = Channel(len(channels) + 1, "".join(group.cells[column : column + 1]))
        own = by_person.setdefault(tuple(group.hashes[each] for each in people), {})
        own[channels.setdefault(group.hashes[column], new)] = group
    for own in by_person.values():
        chosen = choose_lead(list(own), wanted if len(own) > 1 or isinstance(wanted, str) else None)
        yield own[replace(chosen, rivals=())], chosen


def _rate_in(cells: list[str], column: int) -> float | None:
    number = re.match(r"\d{1,9}([.,]\d+)?", "".join(cells[column : column + 1]))
    return float(number[0].replace(",", ".")) if number else None


def _rate_divider(body: Body, counts: dict[int, int], column: int) -> int:
    """How many times slower than the table's rows a channel is, by AcqKnowledge's row of sample counts."""
    if column not in counts:
        return 1
    count, most = counts[column], max(counts.values())
    divider, done = round(most / count), 0
    if divider < 2 or abs(most / divider - count) > 1 + count / 1000:
        return 1
    for block in body.filled():
        if len(beyond := block[max(0, count - done) :]) and np.ptp(beyond):
            return 1  # the export has filled it in to the rate of the rows
        done += len(block)
    return divider


def _first(blocks: Callable[[], Iterator[np.ndarray]], count: int) -> Iterator[np.ndarray]:
    for block in blocks():
        yield block[: max(0, count)]
        count -= len(block)


def _first_row_time(
    cells: list[str],
    heading: Heading,
    numbers: dict[int, np.ndarray],
    time: TimeColumn | None,
) -> datetime | None:
    """A date and time in the first row, or else a timestamp there that counts from 1970 or in days."""
    names = [heading.channel(column).name for column in range(len(cells))]
    dates = [cell for cell, name in zip(cells, names, strict=True) if name.lower() in ("date", "datum")]
    clocks = [n for n, name in enumerate(names) if names_time(name) or (time and n == time.column)]
    for column in clocks:
        # PhysioNet's [17:27:45.000 15/08/1994] has the day first.
        if start := parse_start(
            " ".join([*dates[:1], cells[column]]), day_first=cells[column].startswith("[")
        ):
            return start
    for stamps in (numbers[column] for column in clocks if column in numbers and ":" not in cells[column]):
        for convert in (since_1970, from_spreadsheet):
            start, last = convert(stamps[0]), convert(stamps[:50][-1])
            # A board's count of microseconds passes through the same numbers as the seconds since 1970.
            if start and last and abs((last - start).total_seconds()) < 10:
                return start
    return None
