"""MATLAB files: which variables are signals, and which give their names, their rate or their times."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.arrays import StoredArray
from edgeecg.io.dates import parse_start, since_1970
from edgeecg.io.leads import Channel, choose_lead, lead_of, words
from edgeecg.io.limits import check_channels
from edgeecg.io.mat_file import read_variables
from edgeecg.io.recording import Request, Source
from edgeecg.io.text.names import RATE_NAME, SECONDS_PER_UNIT, names_time
from edgeecg.io.text.rows import Rows
from edgeecg.io.text.timing import TimeColumn, keep_time
from edgeecg.io.unsigned import Signing

Variables = dict[str, StoredArray | list[str]]
Lead = tuple[str, StoredArray, int]  # a variable's name, its array, and which of its leads

_SHORTEST_SIGNAL = 100
_LABELS = re.compile(r"(channel|chan|ch|lead|sig|signal)?(labels?|names|titles)|leads|channels|signame")
_START = re.compile(r"start(time|date|datetime)?|(recording)?date(time)?")


def open_matlab(request: Request) -> list[Source]:
    variables = read_variables(request.path)
    if {"data", "datastart", "dataend", "titles", "samplerate"} <= variables.keys():
        return _labchart(request, variables)
    arrays = {name: each for name, each in variables.items() if isinstance(each, StoredArray)}
    arrays = {
        name: each for name, each in arrays.items() if each.length >= _SHORTEST_SIGNAL and len(each.sides) < 3
    }
    longest = max((array.length for array in arrays.values()), default=0)
    # Far shorter arrays are the places of beats, or the like.
    arrays = {name: each for name, each in arrays.items() if each.length > longest / 20 or lead_of(name)}
    check_channels(sum(array.leads for array in arrays.values()))
    leads = [(name, array, lead) for name, array in arrays.items() for lead in range(array.leads)]
    clocks = [lead for lead in leads if lead[2] == 0 and _keeps_time(lead)]
    if not (leads := [lead for lead in leads if lead not in clocks]):
        raise InputError(
            "this MATLAB file holds no signal. Save the ECG as a plain vector, not in a table or object"
        )
    channel = choose_lead([_channel(n, lead, variables) for n, lead in enumerate(leads, 1)], request.lead)
    name, array, index = leads[channel.number - 1]
    stated, timed = _rate_hz(variables, name), None
    start = parse_start("".join(_texts(variables, name, _START)[:1]))
    fitting = [each for each in clocks if each[1].length == array.length]
    if clock := max(fitting, key=lambda each: len(np.unique(_values(each[1])[:2000])), default=None):
        unit_s = next((SECONDS_PER_UNIT[word] for word in words(clock[0]) if word in SECONDS_PER_UNIT), None)
        timed, stated = keep_time(
            request, lambda: _rows(array, index, clock[1]), TimeColumn(0, unit_s), stated
        )
        start = start or (since_1970(_values(clock[1])[0]) if unit_s in (None, 1) else None)

    def blocks() -> Iterator[np.ndarray]:
        return timed() if timed else map(Signing(), array.blocks(index))

    return [
        Source(
            blocks,
            request.rate(stated),
            channel.title,
            channel.voltage_unit,
            array.length,
            channel.rivals,
            start,
        )
    ]


def _labchart(request: Request, variables: Variables) -> list[Source]:
    """One long vector holds every channel of every block. Tables of channels by blocks say where."""
    titles, data = variables["titles"], variables["data"]
    firsts, lasts, rates = (_table(variables[name]) for name in ("datastart", "dataend", "samplerate"))
    if not (
        isinstance(titles, list) and isinstance(data, StoredArray) and len(firsts) == len(lasts) == len(rates)
    ):
        raise InputError("this LabChart export is damaged. Export it again")
    channel = choose_lead([Channel(n, title) for n, title in enumerate(titles, 1)], request.lead)
    sources = []
    for first, last, rate in islice(
        zip(firsts, lasts, rates, strict=True), channel.number - 1, None, len(titles)
    ):
        if 1 <= first < last <= data.length:
            offset = data.offset + (int(first) - 1) * data.dtype.itemsize
            part = replace(data, offset=offset, shape=(int(last - first) + 1,))
            sources.append(
                Source(partial(part.blocks, 0), request.rate(rate), channel.title, None, part.length)
            )
    if not sources:
        raise InputError(f"{channel.title} holds no samples")
    return sources


def _values(array: StoredArray) -> np.ndarray:
    """The first samples of the first lead."""
    return next(array.blocks(0))


def _table(variable: StoredArray | list[str]) -> list[float]:
    """A small array's numbers, column by column."""
    if isinstance(variable, list):
        return []
    return _values(replace(variable, shape=(int(np.prod(variable.shape)),))).tolist()


def _keeps_time(lead: Lead) -> bool:
    name, array, _ = lead
    values = _values(array)[:2000]
    rises, falls = np.sum(values[1:] > values[:-1]), np.sum(values[1:] < values[:-1])
    # The samples of a packet may share one time. So what tells is that times do not fall, as a signal does.
    is_named = names_time(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.rpartition(".")[2]))
    if rises >= 8 and falls <= rises / 50:
        return bool(is_named or rises > 0.98 * len(values) or not lead_of(name) or not falls)
    return array.leads == 1 and is_named and not lead_of(name)


def _rows(samples: StoredArray, lead: int, times: StoredArray) -> Iterator[Rows]:
    stamps, pending, done = times.blocks(0), np.empty(0), 0
    for values in map(Signing(), samples.blocks(lead)):
        while len(pending) < len(values):
            pending = np.append(pending, next(stamps))
        yield Rows(values, pending[: len(values)], done + 1 + np.arange(len(values)))
        pending, done = pending[len(values) :], done + len(values)


def _nearest(variables: Variables, signal: str, key: re.Pattern[str]) -> list[StoredArray | list[str]]:
    """The variables of such a name: those in the signal's own struct, or else all."""
    named = {
        name: value
        for name, value in variables.items()
        if key.fullmatch("".join(words(re.sub(r".*\.|\{\d+\}", "", name))))
    }
    own = [value for name, value in named.items() if name.rpartition(".")[0] == signal.rpartition(".")[0]]
    return own or list(named.values())


def _texts(variables: Variables, signal: str, key: re.Pattern[str]) -> list[str]:
    return [row for value in _nearest(variables, signal, key) if isinstance(value, list) for row in value]


def _channel(number: int, lead: Lead, variables: Variables) -> Channel:
    name, array, index = lead
    labels, units = (_texts(variables, name, key) for key in (_LABELS, re.compile("units?")))
    unit = units[index] if len(units) == array.leads else "".join(units) if len(units) == 1 else ""
    if len(labels) == array.leads and (array.leads > 1 or not lead_of(name)):
        return Channel(number, labels[index], unit)
    return Channel(number, name if array.leads == 1 else f"{name} {index + 1}", unit)


def _rate_hz(variables: Variables, signal: str) -> float | None:
    """The rate, if the file gives just one. AcqKnowledge gives the interval, `isi`, and its unit."""
    rates = {rate for value in _nearest(variables, signal, RATE_NAME) for rate in _table(value)}
    if not rates:
        unit_s = SECONDS_PER_UNIT.get("".join(_texts(variables, signal, re.compile("isiunits"))), 0)
        rates = {1 / (each * unit_s) for each in _table(variables.get("isi", [])) if each * unit_s > 0}
    return rates.pop() if len(rates) == 1 else None
