"""Tables in JSON, as `json.dump` and pandas write them, turned into the text of a table."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from edgeecg.io.leads import words
from edgeecg.io.limits import check_channels, check_unpacked
from edgeecg.io.text.decoding import as_line
from edgeecg.io.text.names import RATE_NAME, names_time

_FEWEST_ROWS = 20


def table_in(node: Any, settings: bytes = b"") -> bytes | None:
    """The first table in `node`, below a line for the rate if one is stated beside it."""
    if isinstance(node, dict):
        for key, value in chain(
            node.items(), *(each.items() for each in node.values() if isinstance(each, dict))
        ):
            if isinstance(value, int | float) and RATE_NAME.fullmatch("".join(words(key))):
                settings = b"# fs: %a\n" % value
    if table := _table(node):
        check_channels(len(table[0]))
        text = bytearray(settings)
        for row in chain(table[:1], table[1]):
            text += as_line(row)
            check_unpacked(len(text), 0)
        return bytes(text)
    children = (
        node.values() if isinstance(node, dict) else node[:_FEWEST_ROWS] if isinstance(node, list) else ()
    )
    return next(filter(None, (table_in(child, settings) for child in children)), None)


def _are_rows(objects: list[dict[str, Any]]) -> bool:
    """Samples or packets, as against a few objects that each hold a lead or a recording."""
    lists = [len(each) for each in objects[0].values() if isinstance(each, list)]
    is_timed = any(names_time(key) and not isinstance(value, list) for key, value in objects[0].items())
    return len(objects) >= _FEWEST_ROWS or (
        is_timed and len(objects) > 2 and 0 < max(lists, default=0) < 1000
    )


def _table(node: Any) -> tuple[Sequence[str], Iterable[Sequence[Any]]] | None:
    """The names and the rows. Plain arrays of numbers are no table: they are read as variables."""
    if isinstance(node, list) and node and all(isinstance(row, dict) for row in node) and _are_rows(node):
        names = list(dict.fromkeys(key for row in node[:1000] for key in row))
        return names, ([row.get(name) for name in names] for row in node)
    if not isinstance(node, dict) or not node:
        return None
    if len(node) >= 100 and all(key[:1].isdigit() for key in node):  # a series, or rows by their index
        return _table(
            [{"": key} | (row if isinstance(row, dict) else {"value": row}) for key, row in node.items()]
        )
    if isinstance(node.get("columns"), list) and isinstance(rows := node.get("data"), list):
        index = node.get("index") or range(len(rows))
        return ["", *node["columns"]], ([at, *row] for at, row in zip(index, rows, strict=True))
    if all(isinstance(column, dict) and len(column) >= 100 for column in node.values()):
        keys = next(iter(node.values()))
        return ["", *node], ([key, *(column.get(key) for column in node.values())] for key in keys)
    longest = max(len(each) if isinstance(each, list) else 0 for each in node.values())
    columns = {
        name: each for name, each in node.items() if isinstance(each, list) and len(each) == longest >= 100
    }
    if len(columns) > 1 and any(isinstance(each[0], str) for each in columns.values()):
        return list(columns), zip(*columns.values(), strict=True)
    return None
