"""Exports of laboratory software, which name their channels in a heading of their own, above a bare table."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice, pairwise

from edgeecg.errors import InputError
from edgeecg.io.dates import from_spreadsheet
from edgeecg.io.leads import Channel, other_signal, words
from edgeecg.io.limits import MAX_BLOCKS, check_channels, check_count
from edgeecg.io.recording import File, Request, Source
from edgeecg.io.sidecar import read_sidecar
from edgeecg.io.text.decoding import Text
from edgeecg.io.text.dialects import Facts, read_facts
from edgeecg.io.text.layout import split_cells
from edgeecg.io.text.names import SECONDS_PER_UNIT
from edgeecg.io.text.table import open_table

_INTERVAL = r"(\d*[.,]?\d+(?:e[-+]?\d\d?)?) ?([a-zμ]*)"
_ACQKNOWLEDGE = re.compile(rf"^\W*{_INTERVAL}/sample.*\n\W*(\d{{1,9}}) channels?\b.*\n", re.I | re.M)
_COUNT = re.compile(r'[ "]*([1-9]\d*( samples)?)?[ "]*', re.I)
_LABCHART = re.compile(rb'^"?Interval=', re.I | re.M)
_LABCHART_SETTING = re.compile(r'"?(\w+)="?[\t,;]?(.*)')
_LABCHART_COMMENT = re.compile(rb'[\t,;]"?#[*\d][^\n]*')
_HEADING_BYTES = 1 << 16

Place = tuple[int, int, int]  # in a text: a block, a byte of it, and the lines before that


def open_lab_export(request: Request, head: bytes, text: Text) -> list[Source]:
    """The recordings, or none if the file is no such export."""
    top = head[:_HEADING_BYTES].decode(errors="replace").replace("\r", "")
    if _LABCHART.search(head[:2000]) and re.search(r"(?i)channeltitle=|timeformat=|range=", top[:4000]):
        return _open_labchart(request, text)
    if facts := _acqknowledge(top) or _biosppy(top) or _bids(request.path):
        below = partial(_between, text, (0, 0, 0), None, facts.heading_lines)
        return open_table(request, below, facts=facts)
    return []


def _acqknowledge(top: str) -> Facts | None:
    """`2 msec/sample`, `3 channels`, a name and a unit for each, then rows of `CH1` and of sample counts."""
    if not (match := _ACQKNOWLEDGE.search(top[:2000])):
        return None
    check_channels(count := int(match[3]))
    above, below = top[: match.start()].splitlines(), top[match.end() :].split("\n")
    pairs = [line.strip(' \t,;"') for line in below[: 2 * count]]
    facts = Facts(_rate_hz(match[1], match[2]), start=read_facts(above, []).start)
    facts.channels = list(zip(pairs[::2], pairs[1::2], strict=False))
    numbers, counts = [*below[2 * count : 2 * count + 2], "", ""][:2]
    cells = [cell.strip(' "') for cell in re.split(r"[\t,;]", numbers.rstrip('\t,; "'))]
    columns = [column for column, cell in enumerate(cells) if re.fullmatch(r"(?i)CH ?\d{1,4}", cell)]
    if (
        columns and columns[0] == 0 and len(cells) > len(columns)
    ):  # the times are not first: columns were moved
        columns.sort(key=lambda column: int(cells[column][2:]))
    if is_numbered := bool(columns):
        if len(columns) != count:
            raise InputError(f"its header lists {count} channels, but it has {len(columns)}. Export it again")
        facts.signals, facts.channels = dict(zip(columns, facts.channels, strict=False)), []
    is_counted = is_numbered and all(map(_COUNT.fullmatch, re.split(r"[\t,;]", counts)))
    if is_counted:
        found = (re.search(r"\d{1,12}", cell) for cell in re.split(r"[\t,;]", counts))
        facts.counts = dict(zip(sorted(columns), (int(each[0]) for each in found if each), strict=False))
    facts.heading_lines = top.count("\n", 0, match.end()) + 2 * count + is_numbered + is_counted
    # The header is exact, while the column of times is rounded to a few digits, often of minutes.
    facts.ignores_times = True
    return facts


def _biosppy(top: str) -> Facts | None:
    """`# Sampling Rate (Hz):= 1000.00`, and so on. Labels and units have a cell for each column."""
    settings = {
        key.lower(): value.strip(' \t,;"') for key, value in re.findall(r"(?m)^\W*# *(.+?):=(.*)", top[:4000])
    }
    if "sampling rate (hz)" not in settings:
        return None
    facts = read_facts([f"{key}: {settings.get(key, '')}" for key in ("sampling rate (hz)", "date")], [])
    labels, units = (re.split(r'[ "]*[\t,;][ "]*', settings.get(key, "")) for key in ("labels", "units"))
    facts.channels = [(label, units[min(n, len(units) - 1)]) for n, label in enumerate(labels) if label]
    facts.ignores_times = True
    return facts


def _bids(path: File) -> Facts | None:
    """A table with no heading. A JSON file names the rate and the columns, and may describe each."""
    if not (sidecar := read_sidecar(path)):
        return None
    try:
        facts = Facts(float(sidecar["SamplingFrequency"]), ignores_times=True)
        for name in sidecar["Columns"]:
            about = sidecar[name] if isinstance(sidecar.get(name), dict) else {}
            # `cardiac` may be an ECG or a pulse wave.
            said = json.dumps([about.get(key) for key in ("MeasureType", "Description", "LongName")])
            is_pulse = other_signal(Channel(1, said)) == "a pulse wave" and not {"ecg", "ekg"} & set(
                words(said)
            )
            facts.channels.append((name + " (PPG)" * is_pulse, str(about.get("Units", ""))))
    except (TypeError, ValueError, OverflowError):
        raise InputError("its JSON file needs a number as SamplingFrequency, and names as Columns") from None
    return facts


def _open_labchart(request: Request, text: Text) -> list[Source]:
    """Each block of recording starts with its own settings, the first of which is `Interval=`."""
    sources = []
    for start, end in pairwise([*_labchart_blocks(text), None]):
        assert start is not None
        top = b"".join(islice(_between(text, start, end, 0), 2))[:_HEADING_BYTES].decode(errors="replace")
        lines = top.replace("\r", "").split("\n")
        settings = {m[1].lower(): m[2] for m in map(_LABCHART_SETTING.match, lines[:40]) if m}
        if not any(re.match(r'\s*"?[-\d]', line) for line in lines[:80]):
            continue  # a block with no samples
        facts = _labchart_facts(settings, "\t" if "\t" in lines[0] else ";" if ";" in lines[0] else ",")
        facts.heading_lines = 1 + max(n for n, line in enumerate(lines[:40]) if _LABCHART_SETTING.match(line))
        facts.first_line = start[2] + 1
        rows = partial(_without_comments, partial(_between, text, start, end, facts.heading_lines))
        sources += open_table(request, rows, facts=facts)
    if not sources:
        raise InputError("it holds no samples")
    return [replace(each, expected_samples=each.expected_samples // len(sources)) for each in sources]


def _labchart_blocks(text: Text) -> list[Place]:
    places, lines = [], 0
    for number, block in enumerate(text()):
        for match in _LABCHART.finditer(block) if b"=" in block else ():
            places.append((number, match.start(), lines + block.count(b"\n", 0, match.start())))
            check_count(len(places), MAX_BLOCKS, "blocks", "Export fewer at a time")
        lines += block.count(b"\n")
    return places


def _labchart_facts(settings: dict[str, str], delimiter: str) -> Facts:
    titles, ranges, units = (
        split_cells(settings.get(key, ""), delimiter) for key in ("channeltitle", "range", "unitname")
    )
    interval = re.search(_INTERVAL, settings.get("interval", ""), re.I)
    facts = Facts(_rate_hz(interval[1], interval[2]) if interval else None)
    for number, title in enumerate(titles):
        # A channel with no unit of its own, shown by a star, is in that of its range.
        own, of_range = ("".join(row[number : number + 1]).strip("*") for row in (units, ranges))
        facts.channels.append((title, own or of_range.rpartition(" ")[2]))
    if days := re.match(r"\d+([.,]\d+)?(e\+?\d\d?)?", settings.get("exceldatetime", ""), re.I):
        facts.start = from_spreadsheet(float(days[0].replace(",", ".")))
    return facts


def _rate_hz(interval: str, unit: str) -> float | None:
    seconds = float(interval.replace(",", ".")) * SECONDS_PER_UNIT.get("".join(words(unit)) or "s", 0)
    if not seconds:
        return None
    # The interval is rounded: 2.77778 msec stands for 360 Hz.
    rate = 1 / seconds
    return float(round(rate)) if abs(rate - round(rate)) < 1e-4 * rate else rate


def _between(text: Text, start: Place, end: Place | None, heading_lines: int) -> Iterator[bytes]:
    """That part of the text. Its first lines are emptied, so that the others keep their numbers."""
    blocks = enumerate(islice(text(), start[0], end[0] + 1 if end else None), start[0])
    parts = (b[start[1] * (n == start[0]) : end[1] if end and n == end[0] else None] for n, b in blocks)
    first = b"".join(islice(parts, 2)).split(b"\n", heading_lines)
    yield from filter(None, chain([b"\n" * heading_lines + b"".join(first[heading_lines:])], parts))


def _without_comments(text: Text) -> Iterator[bytes]:
    return (_LABCHART_COMMENT.sub(b"", block) if b"#" in block else block for block in text())
