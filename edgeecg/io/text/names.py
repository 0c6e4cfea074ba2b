"""The names and units of a table's columns, from the lines above it.

Those lines may also hold a person's name or date of birth. Nothing is taken from them that could be either.
"""

import re
from dataclasses import dataclass

from edgeecg.errors import InputError
from edgeecg.io.leads import Channel, lead_of, other_signal, voltage_unit, words
from edgeecg.io.text.layout import Layout, split_cells

SECONDS_PER_UNIT = (
    dict.fromkeys(["ns", "nsec", "nanos", "nanosec", "nanoseconds"], 1e-9)
    | dict.fromkeys(["us", "usec", "micros", "microsec", "microseconds"], 1e-6)
    | dict.fromkeys(["ms", "msec", "millis", "millisec", "milliseconds"], 1e-3)
    | dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0)
    | dict.fromkeys(["min", "minutes"], 60.0)
)
_TIME_WORD = re.compile(r"\w*time(stamps?)?|times|t|ts|elapsed|zeit\w*|tempo|temps|tiempo|tijd")
RATE_NAME = re.compile(
    r"(ecg|ekg)?(fs|sr|sfreq|srate|hz|sampl(e|ing)?(rate|freq(uency)?))(ecg|ekg|(in)?hz)?"
    r"|(freq(uency)?|rate|abtastrate|abtastfrequenz)(hz)?"
)
_COUNT_WORDS = {"index", "idx", "n", "nr", "no", "point", "counter", "sample", "samples", "seq"}
_PLAIN_WORDS = {
    "value",
    "values",
    "signal",
    "data",
    "raw",
    "adc",
    "voltage",
    "amplitude",
    "lead",
    "heart",
    "rate",
}
_PERSONAL = re.compile(r"name|nom|patient|subject|birth|\bdob\b|geburt|naiss|nacim|\b(19|20)\d\d\b", re.I)


@dataclass(frozen=True)
class Heading:
    """`familiar` says that the names are surely those of columns, and so may be shown in results."""

    names: list[str]
    units: list[str]
    familiar: bool

    def channel(self, column: int) -> Channel:
        name, unit = ("".join(row[column : column + 1]) for row in (self.names, self.units))
        return Channel(column + 1, name, unit)


def names_time(name: str) -> bool:
    parts = words(name)
    return any(map(_TIME_WORD.fullmatch, parts)) or (len(parts) == 1 and parts[0] in SECONDS_PER_UNIT)


def names_count(name: str) -> bool:
    return bool(_COUNT_WORDS.intersection(words(name))) and not names_time(name)


def find_heading(layout: Layout, wanted: str | int | None) -> Heading:
    """The names row is the nearest that looks like one. `wanted` is the lead that the caller asked for."""
    lines = [line.lstrip("#% ") for line in layout.preamble if _may_be_names(line)][-3:]
    rows = [cells for line in lines if (cells := _name_cells(line, layout))]
    # Times alone, below two names, are a table whose first samples are missing.
    if layout.width == 1 and not any(len(row) > 1 and _names_clock(row[0]) for row in rows[-2:]):
        return _single_heading([split_cells(line, _any_delimiter(layout)) for line in lines], wanted)
    for index in reversed(range(len(rows))):
        names = rows[index]
        if any(map(_is_familiar, names)) and not _is_personal(names) and not (index and _are_units(names)):
            if len(names) < layout.width and layout.delimiter == "," and len(names) > 1:
                raise InputError(
                    f"line {len(layout.preamble) + 1:,} has more cells than the {len(names)} names above it. "
                    "If some of its commas are decimal, save the table with semicolons or decimal points"
                )
            return Heading(names, next(iter(rows[index + 1 :]), []), familiar=True)
    units = rows.pop() if rows and _are_units(rows[-1]) else []
    fits = rows and len(rows[-1]) >= layout.width and not _is_personal(rows[-1])
    return Heading(rows[-1] if fits else [], units, familiar=False)


def _may_be_names(line: str) -> bool:
    """Not a line without words, a setting such as `# Labels:= ECG`, or a row of counts."""
    return bool(re.search(r"\w", line)) and not re.search(r":=|^\W*(\d+ samples\W*)+$", line)


def _names_clock(name: str) -> bool:
    return (names_time(name) or names_count(name)) and not re.search("(?i)rate|freq|start|record", name)


def _any_delimiter(layout: Layout) -> str:
    return "," if layout.delimiter == " " else layout.delimiter


def _name_cells(line: str, layout: Layout) -> list[str]:
    """The line's cells, or none if it cannot be a row of names."""
    if layout.delimiter != " ":
        cells = split_cells(line, layout.delimiter)
        return cells if len(cells) > 1 else []
    # Between blanks, a name may have a blank of its own.
    splits = (re.split(gap, line.strip()) for gap in (r"\s+", r"\s+(?![\s(\[#])", r"\s{2,}|\t", r",\s*"))
    return next(([cell.strip("'\"") for cell in cells] for cells in splits if len(cells) == layout.width), [])


def _single_heading(rows: list[list[str]], wanted: str | int | None) -> Heading:
    """Above a single column, a title looks just like a name. So only a name of known words is kept."""
    cells = [row[0] if len(row) == 1 else "" for row in rows]
    unit = cells.pop() if cells and voltage_unit(cells[-1]) else ""
    name = "".join(cells[-1:])
    if not all(map(_is_familiar, words(name))) and words(name) != words(str(wanted)):
        name = "ECG" if lead_of(name) else ""
    return Heading([name], [unit], familiar=True)


def _is_familiar(name: str) -> bool:
    known = _PLAIN_WORDS.intersection(words(name)) or voltage_unit(name) or other_signal(Channel(1, name))
    is_rate = RATE_NAME.fullmatch("".join(words(name)))
    return bool(known or is_rate or lead_of(name) or names_time(name) or names_count(name))


def _is_personal(row: list[str]) -> bool:
    """Whether the row is a key and its value, such as `Name,Ada Time`, or a title with a date in it."""
    plain = [cell for cell in row if cell and all(map(_is_familiar, words(cell)))]
    return not plain and any(map(_PERSONAL.search, row))


def _are_units(row: list[str]) -> bool:
    units = [cell for cell in row if voltage_unit(cell) or "".join(words(cell)[-1:]) in SECONDS_PER_UNIT]
    names = [cell for cell in row if lead_of(cell) or any(map(_TIME_WORD.fullmatch, words(cell)))]
    return bool(units) and all(map(voltage_unit, names))
