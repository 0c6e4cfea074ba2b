"""The table reader: any delimited text with a column of samples."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.leads import other_signal
from edgeecg.io.recording import Request, Source, warn
from edgeecg.io.text.body import Body
from edgeecg.io.text.cells import POINT, parse_lines
from edgeecg.io.text.clock import Clock, guess_unit_s, measure_clock, with_gaps
from edgeecg.io.text.columns import TimeColumn, choose_columns
from edgeecg.io.text.decoding import Text
from edgeecg.io.text.dialects import read_facts
from edgeecg.io.text.layout import find_layout
from edgeecg.io.text.names import Heading, find_heading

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
    return Source(blocks, request.rate(stated), channel.title, unit, expected, channel.rivals)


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
