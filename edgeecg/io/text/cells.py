"""From lines of text to numbers, compiled. A cell that is no number becomes NaN, and keeps its row."""

from typing import NamedTuple

import numpy as np

from edgeecg.dsp.kernels import compiled, inlined
from edgeecg.io.text.totals import summary_lines

# How a column is written: 1,234.5 or 1.234,5 or 12:34:56.7 (read as seconds).
POINT, COMMA, TIME_OF_DAY = 0, 1, 2
LABEL = 3  # any text, read as a hash that ignores its case
# What a line is.
ROW, EMPTY, COMMENT = 0, 1, 2
_WORDED = 3  # a row that starts with a letter, and may be one of totals

_NEWLINE, _RETURN, _SPACE, _QUOTE, _APOSTROPHE, _HASH, _PERCENT, _SEMICOLON = b"\n\r \"'#%;"
_PLUS, _MINUS, _DOT, _COMMA, _COLON, _ZERO, _LOWER_E, _LOWER_A, _LOWER_P = b"+-.,:0eap"
_CASE_BIT, _UPPER_A, _UPPER_T = b" AT"
_POWERS_OF_TEN = 10.0 ** np.arange(300)


class Grammar(NamedTuple):
    """How a table's lines divide into cells. The delimiter " " stands for any run of blanks."""

    delimiter: str
    fewest_cells: int  # in a row with fewer or more, no cell can be trusted to be in its column
    most_cells: int
    has_totals: bool = True  # else a row that starts with Max is a person's


def parse_lines(block: bytes, grammar: Grammar, styles: dict[int, int]) -> tuple[np.ndarray, np.ndarray]:
    """Read the columns that `styles` lists. Returns their numbers (columns, lines), and each line's kind."""
    block = block if block.endswith(b"\n") else block + b"\n"
    slot_of_column = np.full(max(styles) + 1, -1)
    slot_of_column[list(styles)] = range(len(styles))
    text = np.frombuffer(block, np.uint8)
    numbers = np.full((len(styles), np.count_nonzero(text == _NEWLINE)), np.nan)
    kinds = np.empty(numbers.shape[1], np.uint8)
    limits = (grammar.fewest_cells, grammar.most_cells)
    _parse(
        text, ord(grammar.delimiter), *limits, slot_of_column, np.array([*styles.values()]), numbers, kinds
    )
    if len(worded := np.flatnonzero(kinds == _WORDED)):
        kinds[worded] = ROW
        totals = summary_lines(block, worded) if grammar.has_totals else []
        kinds[totals], numbers[:, totals] = COMMENT, np.nan
    return numbers, kinds


@compiled
def _parse(
    text: np.ndarray,
    delimiter: int,
    fewest_cells: int,
    most_cells: int,
    slot_of_column: np.ndarray,
    styles: np.ndarray,
    numbers: np.ndarray,
    kinds: np.ndarray,
) -> None:
    at = 0
    for line in range(len(kinds)):
        # "#N/A" is a spreadsheet's missing cell, not a comment.
        comment = text[at] == _PERCENT or (text[at] == _HASH and text[at + 1] <= _SPACE)
        worded = text[at] >= _UPPER_A or (text[at] == _QUOTE and text[at + 1] >= _UPPER_A)
        column = filled = 0
        while True:
            slot = slot_of_column[column] if column < len(slot_of_column) else -1
            style = styles[slot] if slot >= 0 else TIME_OF_DAY
            mark = _COMMA if style == COMMA else _DOT
            value, end = (np.nan, at) if style >= TIME_OF_DAY else _plain_number(text, at, delimiter, mark)
            if end == at:
                at, end = _find_cell(text, at, delimiter)
                if style == LABEL:
                    value = _hash(text, at, end)
                elif slot >= 0 and end > at:
                    value = _seconds(text, at, end) if style == TIME_OF_DAY else _number(text, at, end, mark)
            # "" is how a table of one column tells a missing sample from an empty row.
            if end > at and not (column and text[at] == _QUOTE and text[at + 1] == _QUOTE):
                filled = column + 1
            if slot >= 0:
                numbers[slot, line] = value
            at = end
            column += 1
            at += 1
            if text[at - 1] == _NEWLINE:
                break
        kinds[line] = COMMENT if comment else _WORDED if worded else ROW if filled else EMPTY
        if comment or not fewest_cells <= filled <= most_cells:
            for slot in range(len(styles)):
                numbers[slot, line] = np.nan


@inlined
def _plain_number(text: np.ndarray, start: int, delimiter: int, mark: int) -> tuple[float, int]:
    """The usual cell, such as -12.5, in one pass: its value and its end. Any other cell ends at `start`."""
    negative = text[start] == _MINUS
    at = first = start + negative
    mantissa, point = 0, -1
    while True:
        byte = text[np.uint64(at)]  # unsigned, which spares the check for an index from the end
        if _is_digit(byte):
            mantissa = 10 * mantissa + (byte - _ZERO)
        elif byte == mark and point < 0 and byte != delimiter:
            point = at
        else:
            break
        at += 1
    end = at + (byte == _RETURN)
    if not (int(point >= 0) < at - first <= 18 and (byte == delimiter or text[end] == _NEWLINE)):
        return np.nan, start
    value = float(mantissa) if point < 0 else mantissa / _POWERS_OF_TEN[at - point - 1]
    return -value if negative else value, end


@compiled
def _find_cell(text: np.ndarray, at: int, delimiter: int) -> tuple[int, int]:
    """Where the next cell starts, past any blanks, and where it ends."""
    while text[at] != _NEWLINE:
        if delimiter != _SPACE:
            blank = text[at] <= _SPACE and text[at] != delimiter
        else:  # a spreadsheet writes an empty row as bare separators
            blank = text[at] <= _SPACE or (text[at] in (_COMMA, _SEMICOLON) and not _is_digit(text[at + 1]))
        if not blank:
            break
        at += 1
    start, quoted = at, False
    while True:
        byte = text[np.uint64(at)]
        if byte == _NEWLINE:
            break
        if byte == _QUOTE:
            quoted = not quoted
        elif not quoted and (byte == delimiter or (delimiter == _SPACE and byte < _SPACE)):
            break
        at += 1
    return start, at


@inlined
def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _ZERO + 9


@compiled
def _is_padding(byte: int) -> bool:
    return byte <= _SPACE or byte in (_QUOTE, _APOSTROPHE)


@compiled
def _hash(text: np.ndarray, start: int, end: int) -> float:
    value = 0
    for at in range(start, end):
        if not _is_padding(text[at]):
            value = (257 * value + (text[at] | _CASE_BIT)) % 35184372088777  # a prime, and exact as a float
    return float(value) if value else np.nan


@compiled
def _integer(text: np.ndarray, at: int, end: int) -> tuple[float, int]:
    """The value of the digits from `at` on, and where they end."""
    value = 0.0
    while at < end and _is_digit(text[at]):
        value = 10 * value + (text[at] - _ZERO)
        at += 1
    return value, at


@compiled
def _number(text: np.ndarray, at: int, end: int, decimal_mark: int) -> float:
    while at < end and _is_padding(text[at]):
        at += 1
    while at < end and _is_padding(text[end - 1]):
        end -= 1
    negative = text[at] == _MINUS
    if at < end and (negative or text[at] == _PLUS):
        at += 1
    mantissa = exponent = digits = 0
    in_fraction = False
    while at < end:
        byte = text[at]
        if _is_digit(byte):
            digits += 1
            if mantissa < 10**17:
                mantissa = 10 * mantissa + (byte - _ZERO)
                exponent -= in_fraction
            else:
                exponent += not in_fraction
        elif in_fraction or byte not in (_DOT, _COMMA, _APOSTROPHE):
            break
        elif byte == decimal_mark:
            in_fraction = True
        elif not mantissa or _integer(text, at + 1, end)[1] != at + 4:  # not a thousands separator either
            break
        at += 1
    if at + 1 < end and text[at] | _CASE_BIT == _LOWER_E and _is_digit(text[end - 1]):
        sign = text[at + 1]
        power, at = _integer(text, at + 1 + (sign in (_PLUS, _MINUS)), end)
        exponent += int(min(power, 1e3)) * (-1 if sign == _MINUS else 1)
    if at < end or not digits or abs(exponent) > 280:
        return np.nan
    value = mantissa / _POWERS_OF_TEN[-exponent] if exponent < 0 else mantissa * _POWERS_OF_TEN[exponent]
    return -value if negative else value


@compiled
def _seconds(text: np.ndarray, start: int, end: int) -> float:
    """[[h:]m:]s, counted from 1970 if a date with the year first precedes it. Other dates are passed over."""
    while start < end and _is_padding(text[start]):
        start += 1
    at = start
    while at < end and text[at] != _COLON:
        at += 1
    if at == end:
        return np.nan
    while at > start and _is_digit(text[at - 1]):
        at -= 1
    if at - start > 11 and text[at - 1] == _UPPER_T:  # an ISO date, after another spelling of it
        start = at - 11
    dated = at - start >= 8
    first, at = _integer(text, at, end)
    seconds, groups = first, 1
    while groups < 3 and at < end and text[at] == _COLON:
        group, after = _integer(text, at + 1, end)
        if after == at + 1 or group > 60:
            return np.nan
        seconds, groups, at = 60 * seconds + group, groups + 1, after
    if at < end and text[at] in (_DOT, _COMMA, _COLON):
        fraction, after = _integer(text, at + 1, min(end, at + 19))
        seconds, at = seconds + fraction / _POWERS_OF_TEN[after - at - 1], after
    elif dated and groups == 2:
        seconds *= 60
    while at < end and text[at] == _SPACE:
        at += 1
    if at < end and text[at] | _CASE_BIT in (_LOWER_A, _LOWER_P):
        seconds += 43200 * (int(text[at] | _CASE_BIT == _LOWER_P) - int(first == 12))
    elif at + 2 < end and text[at] in (_PLUS, _MINUS):
        hours, after = _integer(text, at + 1, at + 3)
        minutes, _ = _integer(text, after + (text[after] == _COLON), end)
        seconds -= (3600 * hours + 60 * minutes) * (1 if text[at] == _PLUS else -1)
    return seconds + 86400 * _days(text, start, end) if dated else seconds


@compiled
def _days(text: np.ndarray, start: int, end: int) -> float:
    year, at = _integer(text, start, end)
    if at != start + 4:
        return 0.0
    month, at = _integer(text, at + 1, end)
    day, _ = _integer(text, at + 1, end)
    # With years that begin in March, the leap day comes last and the months follow a pattern.
    year, month = year - (month < 3), (month + 9) % 12
    return 365 * year + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 + day - 719469
