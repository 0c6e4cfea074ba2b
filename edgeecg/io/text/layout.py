"""How a table is laid out, judged from its first lines: delimiter, decimal marks, and where samples start."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice, pairwise

from edgeecg.errors import InputError
from edgeecg.io.leads import lead_of
from edgeecg.io.limits import check_channels
from edgeecg.io.text.cells import COMMA, POINT, TIME_OF_DAY, Grammar

_LINES_JUDGED = 2000
_NUMBER = re.compile(r"[-+]?(\d+([.,']\d{3}){0,6}([.,]\d+|\.)?|[.,]\d+)(e[-+]?\d+)?", re.I)
_TIME = re.compile(
    r"\[?([\d./-]{8,11}[ T,]+|[\w ,-]{6,14}\d |\d days? )?\d{1,4}:\d\d[\w:.,+/ -]{0,32}\]?", re.I
)
_MISSING = re.compile(r"!|-?nan|-?inf|#?n/?a|null|none|#[a-z/0]+[!?]", re.I)
_NEARLY_A_NUMBER = re.compile(r"\(-?[\d.,]+\)|-?[\d.,]+(-| ?\w?V)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_LONE_DIGIT = re.compile(r"(?<![^\W\d])\d")
_TWO_OR_ONE = re.compile(r"(-?\d+),(\d+)")


@dataclass(frozen=True)
class Layout:
    preamble: list[str]  # the lines above the first sample
    delimiter: str
    width: int  # the most cells that a row has
    styles: dict[int, int]  # how each column of numbers is written
    misspelt: dict[int, int]  # for each column in which many numbers cannot be read, the first such line

    def grammar(self, names: int) -> Grammar:
        # Between blanks an empty cell cannot be seen, and would move the later ones a column to the left.
        return Grammar(self.delimiter, self.width if self.delimiter == " " else 1, max(self.width, names))


def split_cells(line: str, delimiter: str) -> list[str]:
    """A line's cells, without quotes, padding, or the empty ones at its end."""
    if line.isdigit():
        return [line]
    line = " ".join(line.split()) if delimiter == " " else line.replace("\r", "")
    try:
        quoted = '"' in line
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if quoted else None
    except csv.Error:
        cells = None
    cells = [cell.strip(" \t\0'\"") for cell in cells or line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_layout(head: bytes) -> Layout:
    text = head.decode(errors="replace")
    for most in (2 * _LINES_JUDGED, 50 * _LINES_JUDGED):  # the first is nearly always enough
        lines = text.split("\n", most)[:most]
        numbered = list(islice((n for n, line in enumerate(lines) if _may_hold_samples(line)), _LINES_JUDGED))
        if len(numbered) == _LINES_JUDGED and numbered[-1] + 5 < most:
            break
    if not numbered:
        raise InputError("it holds no samples")
    # The later half, because a header has numbers in it too.
    delimiter = _find_delimiter([lines[number] for number in numbered[len(numbered) // 2 :]])
    layout = _layout_with(delimiter, lines, numbered)
    if delimiter == "," and _commas_are_decimal(layout, lines[len(layout.preamble) : numbered[-1] + 1]):
        return _layout_with(" ", lines, numbered)
    return layout


def _may_hold_samples(line: str) -> bool:
    return not line.startswith(("#", "%")) and _LONE_DIGIT.search(line) is not None


def _find_delimiter(lines: list[str]) -> str:
    def share(pattern: str) -> float:
        return sum(map(bool, map(re.compile(pattern).search, lines))) / len(lines)

    for delimiter in ";|":
        if share(re.escape(delimiter)) > 0.5:
            return delimiter
    if share(r"[^,\s] *\t|^\t") > 0.5:
        return "\t"
    spaced_decimal_commas = share(r"^\s*-?\d+(,\d+)?( +-?\d+(,\d+)?)+\s*$") > 0.5
    return "," if share(",") > 0.5 and not spaced_decimal_commas else " "


def _layout_with(delimiter: str, lines: list[str], numbered: list[int]) -> Layout:
    later = [split_cells(lines[number], delimiter) for number in numbered[len(numbered) // 2 :]]
    # A garbled line or a footer is no measure of the table, but an occasional extra column is.
    widths = Counter(len(row) for row in later if delimiter == " " or all(map(_is_value, row[-1:])))
    usual = Counter(map(len, later)).most_common(1)[0][0]
    width = max([usual, *(width for width, count in widths.items() if count > 3 and delimiter != " ")])
    check_channels(width)
    numeric = [column for column in range(width) if _holds_numbers(_column(later, column))]
    if not numeric or (delimiter == " " and len(numeric) < width / 2):  # the latter is prose
        raise InputError("it holds no samples: no column is made of numbers")
    start = _find_start(lines, delimiter, numeric, usual)
    rows = {number + 1: split_cells(lines[number], delimiter) for number in numbered if number >= start}
    styles = {column: _find_style(_column(rows.values(), column)) for column in numeric}
    misspelt = {column: line for column in numeric if (line := _first_misspelt(rows, column))}
    # A column of whole numbers goes by its neighbours, for the day that it grows a fraction.
    usual_style = COMMA if COMMA in styles.values() else POINT
    known = {column: usual_style if style is None else style for column, style in styles.items()}
    return Layout([line.rstrip("\r") for line in lines[:start]], delimiter, width, known, misspelt)


def _column(rows: Iterable[list[str]], column: int) -> list[str]:
    return [row[column] for row in rows if column < len(row) and row[column] not in ("", "-")]


def _is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _MISSING.fullmatch(cell) or _TIME.fullmatch(cell))


def _holds_numbers(cells: list[str]) -> bool:
    cells = cells[:: len(cells) // 100 + 1]
    return sum(map(_is_value, cells)) > len(cells) / 3 or sum(map(_is_misspelt, cells)) > len(cells) / 2


def _is_misspelt(cell: str) -> bool:
    """Whether the cell is a number in a form that is not read, such as `(12)`, `12-` or `12 mV`."""
    return _NEARLY_A_NUMBER.fullmatch(cell) is not None and not _is_value(cell)


def _first_misspelt(rows: dict[int, list[str]], column: int) -> int | None:
    lines = [line for line, row in rows.items() if column < len(row) and _is_misspelt(row[column])]
    return lines[0] if len(lines) > max(3, len(rows) / 10) else None


def _find_start(lines: list[str], delimiter: str, numeric: list[int], width: int) -> int:
    """The first line that looks like those after it, and is not a title or a setting with a number in it."""

    def are_names(cells: list[str]) -> bool:
        fits = lead_of(" ".join(cells)) is not None if width == 1 else len(cells) >= width
        return fits and not any(map(_is_value, cells))

    below_names = False
    for number, line in enumerate(lines):
        if line.startswith(("# ", "%")):
            below_names = True
        elif cells := split_cells(line, delimiter):
            values = [_is_value(cells[c]) or _is_misspelt(cells[c]) for c in numeric if c < len(cells)]
            # `rate,250` has a number too, so a row with a bad first cell counts only right below the names.
            if delimiter == " " and len(cells) != width:
                is_row = cells == ["!"]
            else:
                is_row = any(values[:1]) or (below_names and any(values) and len(cells) >= width)
            is_whole = len(cells) >= max(2, width) and all(map(_is_value, cells))
            later = (split_cells(line, delimiter) for line in lines[number + 1 : number + 5])
            if is_row and (is_whole or not any(map(are_names, later))):
                return number
            below_names = are_names(cells) and len(numeric) > 1
    raise InputError("it holds no samples")


def _find_style(cells: list[str]) -> int | None:
    """How a column's numbers are written, or None if it has only whole ones."""
    if sum(":" in cell for cell in cells) > len(cells) / 2:
        return TIME_OF_DAY
    numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
    marked = {
        mark: [cell for cell in numbers if cell.rfind(mark) > cell.rfind(other)]
        for mark, other in (".,", ",.")
    }
    decimals = {mark: sum(not _GROUPED[mark].fullmatch(cell) for cell in marked[mark]) for mark in marked}
    if any(decimals.values()):
        return COMMA if decimals[","] > decimals["."] else POINT
    if not (marked["."] or marked[","]):
        return None
    # Always three digits after the mark. Beside 995, 1.011 is a thousand; alone, only its scale is at stake.
    mark = max(marked, key=lambda mark: len(marked[mark]))
    groups = any(cell.count(mark) > 1 or (mark not in cell and len(cell) >= 3) for cell in numbers)
    return COMMA if (mark == ",") != groups else POINT


def _commas_are_decimal(layout: Layout, lines: list[str]) -> bool:
    """Whether lines such as `-180,596` are one number each. Some apps write them so, without quotes."""
    rows = [line.strip() for line in lines if _may_hold_samples(line)]
    pairs = [match for match in map(_TWO_OR_ONE.fullmatch, rows) if match]
    others = sum(bool(re.search(r",[-\s]|\.\d|,\d+,", row)) for row in rows)
    if len(pairs) < len(rows) / 2 or others > len(rows) / 100:
        return False
    wholes = [int(pair[1][:18]) for pair in pairs]
    in_order = sum(later >= earlier for earlier, later in pairwise(wholes)) >= 0.99 * (len(wholes) - 1)
    if in_order and 0 <= wholes[0] <= wholes[-1] - (len(wholes) - 1) / 100:
        return False  # the first number counts the rows, or tells their time
    if any(pair[1] == "-0" or (pair[2][0] == "0" and len(pair[2]) > 1) for pair in pairs):
        return True
    above = [cells for line in layout.preamble if (cells := split_cells(line, ","))]
    if above:
        # One name means one column. So does a watch's block of settings, which an empty line ends.
        return len(above[-1]) == 1 or (len(above) > 4 and not layout.preamble[-1].strip())
    raise InputError(
        f"line {len(layout.preamble) + 1:,} could be two columns, or one number with a decimal comma. "
        "Add a first line that names the column, or both columns"
    )
