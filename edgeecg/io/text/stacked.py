"""Long tables, in which a column says whose sample each row holds, or which channel's."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from warnings import catch_warnings

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.leads import Channel, lead_of, other_signal, voltage_unit, words
from edgeecg.io.limits import MAX_VARIABLES, check_count
from edgeecg.io.recording import warn
from edgeecg.io.text.cells import LABEL, Grammar, parse_lines
from edgeecg.io.text.decoding import Text
from edgeecg.io.text.layout import Layout, split_cells
from edgeecg.io.text.names import Heading

_SUFFIX = "(id|name|no|nr|num|number|code|label|index|idx)?"
_PERSON = re.compile(
    "(participant|subject|subj|sub|patient|person|user|volunteer|athlete|proband|sujet|paciente|case|record"
    f"|recording|rec|file|session|exam|individual|wearer|pat|pt|animal|mouse|rat){_SUFFIX}"
    "|(p|s|u|uu|gu|ecg)?id|(first|last|full|sur)?name|mrn|teilnehmer"
)
_PART = re.compile(f"(condition|group|task|trial|run|visit|activity|segment|block){_SUFFIX}")
_PERSON_CODE = re.compile(r"(?i)(p|sub|subj|subject|participant|patient)[-_ ]?\d+")
_CHANNEL = re.compile(f"(ecg)?(lead|channel|chan|ch|signal|sensor|variable|ableitung|kanal){_SUFFIX}")
_SENSOR = re.compile(r"(?i)(ppg|eda|gsr|eeg|emg|eog|resp|rsp|acc|pleth)\w?")
# These may hold I, II and III too.
_STAGE = re.compile("stage|phase|class|grade|group|level|type.*beat|beat|annot|marker|event")
_FEWEST_ROWS = 3  # with fewer, a label is a remark or a row of totals


@dataclass
class Group:
    """The rows that share their labels. Lines count from 0."""

    hashes: dict[int, float]  # of the label in each key column
    cells: list[str]  # of its first row
    first_line: int
    last_line: int = 0
    rows: int = 0

    def among(self, hashes: np.ndarray) -> np.ndarray:
        """Which of the lines with these hashes are its own."""
        return np.equal(hashes.T, list(self.hashes.values())).all(axis=1)


def is_key(name: str, values: np.ndarray) -> bool:
    """Whether numbers of this name say whose sample each row holds, or which channel's."""
    name = "".join(words(name))
    return bool(_PERSON.fullmatch(name) or _CHANNEL.fullmatch(name)) and _are_codes(values)


def key_columns(
    rows: bytes, layout: Layout, heading: Heading, numbers: dict[int, np.ndarray]
) -> tuple[list[int], int | None]:
    """The columns that name the person, and the one that names the channel, judged by the first `rows`."""
    people, channel = [], None
    lines = rows[:20_000].decode(errors="replace").split("\n")[:-1]
    top = [split_cells(line, layout.delimiter) for line in lines[:100]]
    for column in range(max(layout.width, len(heading.names))):
        name = "".join(words(heading.channel(column).name))
        if column in numbers:
            others = (values for other, values in numbers.items() if other != column)
            if not (is_key(name, numbers[column]) and any(map(_rises_and_falls, others))):
                continue
            labels = set()
        else:
            labels = {cell for row in top for cell in row[column : column + 1] if cell}
            if not labels or len(labels) > max(1, len(top) / 2):
                continue
        signals = [each for each in labels if lead_of(each) or other_signal(Channel(1, each))]
        names_leads = any(lead_of(each) and not voltage_unit(each) for each in signals)
        # The ECG's rows may come below another sensor's. `PPG` is a sensor, but `breathing` may be a task.
        names_signals = (names_leads or any(map(_SENSOR.fullmatch, signals))) and len(signals) > len(
            labels
        ) / 2
        if _CHANNEL.fullmatch(name) or (names_signals and not _STAGE.search(name)):
            channel = column if channel is None else channel
        elif _PERSON.fullmatch(name) or (labels and all(map(_PERSON_CODE.fullmatch, labels))):
            people.append(column)
    return people, channel


def restarting_columns(
    text: Text,
    rows: bytes,
    layout: Layout,
    grammar: Grammar,
    heading: Heading,
    numbers: dict[int, np.ndarray],
) -> list[int]:
    """Any other column splits the table too, if the time or the row number restarts with each label."""
    clocks = [column for column, values in numbers.items() if np.sum(np.diff(values[:100]) > 0) > 90]
    restarts = any((np.diff(numbers[column]) < 0).any() for column in clocks)
    for column in range(layout.width) if clocks else ():
        is_likely = _PART.fullmatch("".join(words(heading.channel(column).name)))
        if column in numbers and not ((is_likely or restarts) and _are_codes(numbers[column])):
            continue
        [hashes] = Labels(grammar, [column])(rows)
        if hashes[0] and int(not is_likely) <= np.count_nonzero(np.diff(hashes)) < len(hashes) / 400:
            with catch_warnings(action="ignore"), suppress(InputError):
                groups = find_groups(text, layout, grammar, [column])
                starts = [{"".join(group.cells[at : at + 1]) for group in groups} for at in clocks]
                if len(groups) > 1 and any(len(each) == 1 for each in starts):
                    return [column]
    return []


def _are_codes(values: np.ndarray) -> bool:
    """Whether numbers stay the same for longer than a packet lasts, or take turns."""
    values = values[np.isfinite(values)]
    count = len(np.unique(values))
    takes_turns = 1 < count < len(values) / 50 and np.mean(values[count:] == values[:-count]) > 0.8
    takes_turns = takes_turns and np.mean(values[1:] != values[:-1]) > 0.8
    return bool(takes_turns or np.count_nonzero(np.diff(values)) < len(values) / 400)


def _rises_and_falls(values: np.ndarray) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(min(np.sum(steps > 0), np.sum(steps < 0)) > len(steps) / 100)


class Labels:
    """Called on each block in turn, it gives the lines' hashes. An empty cell has the label above it."""

    def __init__(self, grammar: Grammar, columns: list[int]) -> None:
        self._grammar, self._styles = grammar, dict.fromkeys(columns, LABEL)
        self._last = np.zeros((len(columns), 1))

    def __call__(self, block: bytes) -> np.ndarray:
        hashes = np.hstack([self._last, parse_lines(block, self._grammar, self._styles)[0]])
        filled = np.maximum.accumulate(~np.isnan(hashes) * np.arange(hashes.shape[1]), axis=1)
        hashes = np.take_along_axis(hashes, filled, axis=1)
        self._last = hashes[:, -1:]
        return hashes[:, 1:]


def find_groups(text: Text, layout: Layout, grammar: Grammar, columns: list[int]) -> list[Group]:
    """The groups of the whole table, in the order of their first rows."""
    groups: dict[tuple[float, ...], Group] = {}
    labels, done = Labels(grammar, columns), 0
    for block in text():
        hashes, lines = labels(block), None
        skipped = max(0, len(layout.preamble) - done)
        combined = (hashes.T * np.sqrt(np.arange(len(columns)) + 1)).sum(axis=1)
        for first, last, count in _spans(combined, skipped):
            own = dict(zip(columns, hashes[:, first].tolist(), strict=True))
            if (key := tuple(own.values())) not in groups:
                check_count(len(groups) + 1, MAX_VARIABLES, "people and leads")
                lines = lines or block.split(b"\n")
                cells = split_cells(lines[first].decode(errors="replace"), layout.delimiter)
                groups[key] = Group(own, cells, done + first)
            groups[key].last_line = done + last
            groups[key].rows += count
        done += hashes.shape[1]
    if strays := [each.first_line + 1 for each in groups.values() if each.rows < _FEWEST_ROWS]:
        warn(f"rows with a label of their own were left out, the first at line {min(strays):,}")
    return sorted(
        (each for each in groups.values() if each.rows >= _FEWEST_ROWS), key=lambda each: each.first_line
    )


def _spans(keys: np.ndarray, skipped: int) -> Iterator[tuple[int, int, int]]:
    """The first line, the last line and the count of each distinct key, below the `skipped` lines."""
    _, firsts, counts = np.unique(keys[skipped:], return_index=True, return_counts=True)
    lasts = len(keys) - 1 - np.unique(keys[skipped:][::-1], return_index=True)[1]
    return zip((firsts + skipped).tolist(), lasts.tolist(), counts.tolist(), strict=True)
