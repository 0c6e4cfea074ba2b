"""Tables with many samples in a row, a packet or a whole lead, rewritten with one sample in each."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import zip_longest

import numpy as np

from edgeecg.io.leads import lead_of
from edgeecg.io.limits import MAX_JSON_BYTES, check_channels, check_size
from edgeecg.io.text.cells import COMMA, POINT, Grammar, parse_lines
from edgeecg.io.text.decoding import Text
from edgeecg.io.text.names import names_time

_NUMBER = rb"(?:[-+]?[\d.]+(?:[eE][-+]?\d+)?|nan|NaN|null|None)"
_EPOCH_MS = rb'1(?:,\d{3}){4}(?:\.\d+)?"'  # with its thousands marked, it looks like a list
_LIST = re.compile(
    rb'"?[\[({]\s*(%b(?:[,;\s]+%b)++),?\s*[\])}]"?|"(?!%b)(%b(?:[,; ]+%b){3,}+)"'
    % (_NUMBER, _NUMBER, _EPOCH_MS, _NUMBER, _NUMBER)
)
# A list without brackets or quotes has another separator than the cells before it.
_BARE_LISTS = [
    re.compile(rb"(?<=[%b])(%b(?:[%b]%b){7,}+)" % (before, _NUMBER, between, _NUMBER))
    for before, between in ((b",;\t", b" |"), (b";\t", b","))
]
_SHORTEST_LEAD, _SHORTEST_PACKET = 400, 4


def one_sample_a_row(head: bytes, text: Text) -> Text:
    """The rewritten text, or `text` itself if it has one sample of a lead in each row already."""
    lines = [
        line.rstrip(b"\r")
        for line in head[: head.find(b"\n", 1 << 17) + 1 or None].split(b"\n", 300)[:300]
        if line.strip()
    ]
    if not lines:
        return text
    line = max(lines[len(lines) // 2 :][:3], key=len)
    for listed in (_LIST, *_BARE_LISTS):
        if (match := listed.search(line)) and (len(lines) > 1 or match[0] != line):
            return _rewritten(text, partial(_listed_rows, listed))
    delimiter = next((each for each in (b";", b"\t", b",") if each in line), b" ")
    if (width := line.count(delimiter) + 1) < _SHORTEST_PACKET:
        return text
    if packet := _packet_columns(lines[len(lines) // 10 + 1 :], delimiter, width):
        return _rewritten(text, lambda line: _packet_rows(line, delimiter, *packet))
    long = [line for line in lines if line.count(delimiter) >= _SHORTEST_LEAD]
    is_named = bool(long) and lead_of(long[0][:40].split(delimiter)[0].decode(errors="replace")) is not None
    if width > _SHORTEST_LEAD and head.count(b"\n") < width / 4 and (is_named or len(head) > 1.5 * len(line)):
        return _transposed(text, delimiter)
    return text


def _rewritten(text: Text, rows_of: Callable[[bytes], bytes]) -> Text:
    return lambda: (b"".join(map(rows_of, block.splitlines())) for block in text())


def _listed_rows(listed: re.Pattern[bytes], line: bytes) -> bytes:
    """A row for each sample in the line's lists. Its other cells, such as the packet's time, are repeated."""
    if not (matches := list(listed.finditer(line))):
        return line + b"\n"
    ends = [0, *(at for match in matches for at in match.span()), len(line)]
    around = [
        line[start:end][:200].replace(b"%", b"%%") for start, end in zip(ends[::2], ends[1::2], strict=True)
    ]
    lists = (re.split(rb"[,;|\s]+", match[match.lastindex or 0]) for match in matches)
    row = b"%b".join(around) + b"\n"
    return b"".join(row % samples for samples in zip_longest(*lists, fillvalue=b""))


def _packet_columns(lines: list[bytes], delimiter: bytes, width: int) -> tuple[int, int] | None:
    """The range of columns along which a signal runs, to go on in the next row. Channels do not do that."""
    if len(lines) < 8 or width > 2000:
        return None
    style = COMMA if delimiter != b"," and b"," in lines[0] else POINT
    grammar = Grammar(delimiter.decode(), 1, width)
    numbers = parse_lines(b"\n".join(lines), grammar, dict.fromkeys(range(width), style))[0]
    steps = np.diff(np.clip(numbers, -1e30, 1e30))
    moves = np.flatnonzero(np.minimum(np.mean(steps > 0, axis=1), np.mean(steps < 0, axis=1)) > 0.15)
    if len(moves) < _SHORTEST_PACKET or len(moves) != moves[-1] - moves[0] + 1:
        return None
    samples = np.nan_to_num(np.clip(numbers[moves], -1e30, 1e30))
    along, down = (np.abs(np.diff(samples, axis=axis)).mean() for axis in (0, 1))
    onwards = np.abs(samples[0, 1:] - samples[-1, :-1]).mean()
    return (
        (int(moves[0]), int(moves[-1]) + 1)
        if max(along, onwards) < 0.7 * down and onwards < 3 * along
        else None
    )


def _packet_rows(line: bytes, delimiter: bytes, first: int, end: int) -> bytes:
    cells = line.split(delimiter)
    samples = cells[first:end]
    if not samples:
        return line + b"\n"
    is_heading = re.match(rb"\W*[A-Za-z]", samples[0]) and not re.fullmatch(_NUMBER, samples[0].strip())
    if is_heading or samples in ([b"%d" % n for n in range(at, at + end - first)] for at in (0, 1)):
        name = re.sub(rb"[\W\d_]+$|^\W+", b"", samples[0])
        samples = [name if name and not names_time(name.decode()) else b"value"]  # s0, s1 are no seconds
    return b"".join(
        delimiter.join([*cells[:first], each, *cells[end:]]) + b"\n" for each in samples if each.strip()
    )


def _transposed(text: Text, delimiter: bytes) -> Text:
    above: list[bytes] = []
    leads: list[bytes] = []
    size = 0
    for line in (line for block in text() for line in block.splitlines()):
        check_size(size := size + len(line), MAX_JSON_BYTES, "leads in rows", "Save each in a column")
        (leads if line.strip(delimiter).count(delimiter) >= _SHORTEST_LEAD else above).append(line)
        check_channels(len(leads))
    cell = re.compile(rb'(?:^|%b)("[^"]*"|[^%b]*)' % (delimiter + b"+" * (delimiter == b" "), delimiter))

    def blocks() -> Iterator[bytes]:
        rows = zip_longest(
            *((match[1] for match in cell.finditer(lead.strip(b" "))) for lead in leads), fillvalue=b""
        )
        block = bytearray(b"".join(line + b"\n" for line in above))
        for row in rows:
            block += (b"\t" if delimiter == b" " else delimiter).join(row) + b"\n"
            if len(block) > 1 << 20:
                yield bytes(block)
                block.clear()
        if block:
            yield bytes(block)

    return blocks
