"""Named arrays, as in MATLAB, HDF5, .npz and JSON files: which are signals, and which describe them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.arrays import Array
from edgeecg.io.dates import parse_start, since_1970
from edgeecg.io.leads import Channel, choose_lead, lead_of, other_signal, words
from edgeecg.io.limits import MAX_VARIABLES, check_channels, check_variables
from edgeecg.io.recording import Request, Source
from edgeecg.io.text.columns import refuse_rr_intervals
from edgeecg.io.text.decoding import Text, as_line
from edgeecg.io.text.names import RATE_NAME, SECONDS_PER_UNIT, names_count, names_time
from edgeecg.io.text.reader import open_lines
from edgeecg.io.text.rows import Rows
from edgeecg.io.text.stacked import is_key
from edgeecg.io.text.timing import TimeColumn, keep_time
from edgeecg.io.unsigned import Signing

# Named as MATLAB would, such as `data.ecg` or `labels{2}`. Text is a list of its rows.
Variable = tuple[str, Array | list[str]]
Variables = dict[str, Array | list[str]]
Lead = tuple[str, Array, int]  # a variable's name, its array, and which of its leads

_DEEPEST = 8
_SHORTEST_SIGNAL = 100
_LABELS = re.compile(
    r"(channel|chan|ch|lead|sig|signal)?(labels?|names|titles)|leads?|channels?|signame|columns"
)
_PROCESSING = re.compile("(?i)raw|filt|clean|process")
_START = re.compile(r"start(time|date|datetime)?|(recording)?date(time)?")


def flattened(node: Any) -> Variables:
    variables = list(islice(flatten(node), MAX_VARIABLES + 1))
    check_variables(len(variables))
    return dict(variables)


def flatten(node: Any, name: str = "", depth: int = 0) -> Iterator[Variable]:
    """The real numbers and the texts in nested mappings, lists, structs and cells."""
    if depth > _DEEPEST:
        return
    if isinstance(node, dict):
        for key, child in node.items():
            yield from flatten(child, f"{name}.{key}" if name else str(key), depth + 1)
        return
    values = _as_array(node)
    if values.dtype.names and values.size >= _SHORTEST_SIGNAL and not values.dtype.hasobject:
        yield from flatten({field: values[field] for field in values.dtype.names}, name, depth + 1)
    elif values.dtype.names:
        for number, record in enumerate(values.ravel("F"), 1):
            fields = {field: record[field] for field in values.dtype.names}
            yield from flatten(fields, name + f"({number})" * (values.size > 1), depth + 1)
    elif values.dtype.kind in "fiu" and values.size:
        yield name or "data", Array.of(values)
    elif values.dtype.kind == "M":
        yield f"{name} seconds", Array.of((values - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    elif values.dtype.kind in "US":
        yield name, _texts_or_codes(name, values.ravel())
    elif values.dtype.hasobject and values.ndim:
        for number, child in enumerate(values.ravel("F"), 1):
            yield from flatten(child, f"{name}{{{number}}}", depth + 1)


def _texts_or_codes(name: str, texts: np.ndarray) -> Array | list[str]:
    """A person's name for each sample becomes a number for each."""
    codes = np.unique(texts, return_inverse=True)[1]
    if len(codes) >= _SHORTEST_SIGNAL and is_key(name.rpartition(".")[2], codes):
        return Array.of(codes)
    rows = texts[:MAX_VARIABLES].tolist()
    return [(each.decode(errors="replace") if isinstance(each, bytes) else each).strip() for each in rows]


def _as_array(node: Any) -> np.ndarray:
    """A list of numbers becomes floats, with None or a rare word as a missing one. Others become cells."""
    if not isinstance(node, list):
        return np.asarray(node)
    try:
        return np.array(node, np.float64)
    except (ValueError, TypeError, OverflowError):
        numbers = np.array(
            [each if type(each) in (int, float) and abs(each) < 1e300 else np.nan for each in node]
        )
        return numbers if np.isnan(numbers).mean() < 0.1 else np.fromiter(node, object)


def open_variables(request: Request, variables: Variables) -> list[Source]:
    if {"data", "datastart", "dataend", "titles", "samplerate"} <= variables.keys():
        return _labchart(request, variables)
    arrays = {name: each for name, each in variables.items() if isinstance(each, Array)}
    arrays = {
        name: each for name, each in arrays.items() if each.length >= _SHORTEST_SIGNAL and len(each.sides) < 3
    }
    longest = max((array.length for array in arrays.values()), default=0)
    # Far shorter arrays are the places of beats, or the like.
    arrays = {name: each for name, each in arrays.items() if each.length > longest / 20 or lead_of(name)}
    check_channels(sum(array.leads for array in arrays.values()))
    if table := _long_table(variables, arrays):
        return open_lines(request, table)
    leads = [(name, array, lead) for name, array in arrays.items() for lead in range(array.leads)]
    clocks = [lead for lead in leads if lead[2] == 0 and _keeps_time(lead)]
    if not (leads := [lead for lead in leads if lead not in clocks]):
        raise InputError(
            "it holds no signal. Save the ECG as a plain array of numbers, not in a table or object"
        )
    channels = [_channel(number, lead, variables) for number, lead in enumerate(leads, 1)]
    channel = choose_lead(channels, request.lead)
    chosen = [channel] if request.lead else _of_each_person(channel, channels, leads)
    return [_source(request, variables, each, leads[each.number - 1], clocks) for each in chosen]


def _of_each_person(chosen: Channel, channels: list[Channel], leads: list[Lead]) -> list[Channel]:
    """`anna.ecg` and `bob.ecg` are two recordings, and not two leads of one. Those names are not shown."""
    name, _, index = leads[chosen.number - 1]
    own, alike = name.rpartition(".")[2], {}
    for channel, (other, _, place) in zip(channels, leads, strict=True):
        if (folder := other.removesuffix(f".{own}")) != other and place == index:
            is_signal = lead_of(folder) not in (None, "ecg") or other_signal(Channel(1, folder))
            if lead_of(own) and not (is_signal or _PROCESSING.search(folder.rpartition(".")[2])):
                alike[other] = replace(channel, name=channel.name.removeprefix(f"{folder}."), rivals=())
    return [*alike.values()] if len(alike) > 1 and name in alike else [chosen]


def _long_table(variables: Variables, arrays: dict[str, Array]) -> Text | None:
    """The vectors as the columns of a table, if one of them says whose sample each place holds."""
    vectors = {name: each for name, each in arrays.items() if each.leads == 1}
    for key, codes in vectors.items():
        own, first = key.rpartition(".")[2], _values(codes)
        columns = {name: each for name, each in vectors.items() if each.length == codes.length}
        # A `signal` that starts flat is no key, and one person needs no table.
        later = (part[(part != first[0]) & ~np.isnan(part)] for part in codes.blocks(0))
        if len(columns) > 1 and is_key(own, first) and is_key(own, next(filter(len, later), first[:0])):
            return partial(_lines, columns, _rate_hz(variables, key))
    return None


def _lines(columns: dict[str, Array], fs: float | None) -> Iterator[bytes]:
    heading = (b"# fs: %a\n" % fs if fs else b"") + as_line(name.rpartition(".")[2] for name in columns)
    for parts in zip(*(each.blocks(0) for each in columns.values()), strict=True):
        yield heading + b"".join(map(as_line, np.column_stack(parts).tolist()))
        heading = b""


def _source(
    request: Request, variables: Variables, channel: Channel, lead: Lead, clocks: list[Lead]
) -> Source:
    name, array, index = lead
    stated, timed = _rate_hz(variables, name), None
    start = parse_start("".join(_texts(variables, name, _START)[:1]))
    fitting = [each for each in clocks if each[1].length == array.length]
    if clock := max(fitting, key=partial(_merits, name), default=None):
        parts = words(_spaced(clock[0]))
        unit_s = next((SECONDS_PER_UNIT[word] for word in parts if word in SECONDS_PER_UNIT), None)
        time = TimeColumn(0, unit_s, counts_rows=_counts_rows(clock[0]))
        timed, stated = keep_time(request, lambda: _rows(array, index, clock[1]), time, stated)
        start = start or (since_1970(_values(clock[1])[0]) if unit_s in (None, 1) else None)
    if stated is None or stated < 5:
        refuse_rr_intervals(request, array.part(index, 0, 5000), channel)
    blocks, fs = timed or (lambda: map(Signing(), array.blocks(index))), request.rate(stated)
    return Source(blocks, fs, channel.title, channel.voltage_unit, array.length, channel.rivals, start)


def _merits(signal: str, clock: Lead) -> tuple[bool, bool, int]:
    """Best is a clock beside the signal, of times and not of row numbers, with a time for each sample."""
    is_beside = clock[0].rpartition(".")[0] == signal.rpartition(".")[0]
    return is_beside, not _counts_rows(clock[0]), len(np.unique(_values(clock[1])))


def _spaced(name: str) -> str:
    """The last part of a name, with `ecgTime` as two words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.rpartition(".")[2])


def _counts_rows(name: str) -> bool:
    return names_count(_spaced(name)) and not {"sample", "samples"} & set(words(_spaced(name)))


def _labchart(request: Request, variables: Variables) -> list[Source]:
    """One long vector holds every channel of every block. Tables of channels by blocks say where."""
    titles, data = variables["titles"], variables["data"]
    firsts, lasts, rates = (_table(variables[name]) for name in ("datastart", "dataend", "samplerate"))
    if not (isinstance(titles, list) and isinstance(data, Array) and len(firsts) == len(lasts) == len(rates)):
        raise InputError("this LabChart export is damaged. Export it again")
    channel = choose_lead([Channel(n, title) for n, title in enumerate(titles, 1)], request.lead)
    sources = []
    for first, last, rate in islice(
        zip(firsts, lasts, rates, strict=True), channel.number - 1, None, len(titles)
    ):
        if 1 <= first < last <= data.length:
            blocks = partial(data.blocks, 0, int(first) - 1, int(last))
            sources.append(Source(blocks, request.rate(rate), channel.title, None, int(last - first) + 1))
    if not sources:
        raise InputError(f"{channel.title} holds no samples")
    return sources


def _values(array: Array) -> np.ndarray:
    """The first samples of the first lead."""
    return array.part(0, 0, 2000)


def _table(variable: Array | list[str]) -> list[float]:
    """A small array's numbers, column by column."""
    if isinstance(variable, list):
        return [float(text) for text in variable if re.fullmatch(r"\d+(\.\d*)?", text)]
    return np.ravel(variable.read(()), "F").tolist() if variable.length * variable.leads < 1 << 20 else []


def _keeps_time(lead: Lead) -> bool:
    name, array, _ = lead
    values = _values(array)
    rises, falls = np.sum(values[1:] > values[:-1]), np.sum(values[1:] < values[:-1])
    # The samples of a packet may share one time. So what tells is that times do not fall, as a signal does.
    is_named = names_time(_spaced(name))
    if array.leads == 1 and _counts_rows(name) and rises > 0.8 * len(values):
        return True
    if is_named and array.leads == 1 and np.mean(values[50:] > values[:-50]) > 0.98:  # however they jitter
        return True
    if rises >= 8 and falls <= rises / 50:
        return bool(is_named or rises > 0.98 * len(values) or not lead_of(name) or not falls)
    return array.leads == 1 and is_named and not lead_of(name)


def _rows(samples: Array, lead: int, times: Array) -> Iterator[Rows]:
    stamps, pending, done = times.blocks(0), np.empty(0), 0
    for values in map(Signing(), samples.blocks(lead)):
        while len(pending) < len(values):
            pending = np.append(pending, next(stamps))
        yield Rows(values, pending[: len(values)], done + 1 + np.arange(len(values)))
        pending, done = pending[len(values) :], done + len(values)


def _nearest(variables: Variables, signal: str, key: re.Pattern[str]) -> list[Array | list[str]]:
    """The variables of such a name that are in the nearest struct round the signal, or else all."""
    named = {
        name: value
        for name, value in variables.items()
        if key.fullmatch("".join(words(re.sub(r".*\.|\{\d+\}", "", name))))
    }
    within = {name: name.rpartition(".")[0] for name in named}
    shared = {
        name: len(path) + 1 if f"{signal}.".startswith(f"{path}.") else int(not path)
        for name, path in within.items()
    }
    return [value for name, value in named.items() if shared[name] == max(shared.values())]


def _texts(variables: Variables, signal: str, key: re.Pattern[str]) -> list[str]:
    return [row for value in _nearest(variables, signal, key) if isinstance(value, list) for row in value]


def _channel(number: int, lead: Lead, variables: Variables) -> Channel:
    name, array, index = lead
    labels, units = (_texts(variables, name, key) for key in (_LABELS, re.compile("units?")))
    unit = units[index] if len(units) == array.leads else "".join(units) if len(units) == 1 else ""
    # A name may be a person's, so it counts only if it is a signal's.
    named = [
        each
        for each in _texts(variables, name, re.compile("name|type|sensor"))
        if lead_of(each) or other_signal(Channel(1, each))
    ]
    labels = [array.label] if array.label else labels or named
    if len(labels) == array.leads and (
        array.leads > 1 or not (lead_of(name) or other_signal(Channel(1, name)))
    ):
        return Channel(number, labels[index], unit)
    if lead_of(own := name.rpartition(".")[2]) and not (lead_of(name) or other_signal(Channel(1, name))):
        name = own
    return Channel(number, name if array.leads == 1 else f"{name} {index + 1}", unit)


def _rate_hz(variables: Variables, signal: str) -> float | None:
    """The rate, if the file gives just one. AcqKnowledge gives the interval, `isi`, and its unit."""
    rates = {rate for value in _nearest(variables, signal, RATE_NAME) for rate in _table(value)}
    if not rates:
        unit_s = SECONDS_PER_UNIT.get("".join(_texts(variables, signal, re.compile("isiunits"))), 0)
        rates = {1 / (each * unit_s) for each in _table(variables.get("isi", [])) if each * unit_s > 0}
    return float(rates.pop()) if len(rates) == 1 else None
