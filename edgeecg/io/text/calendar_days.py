"""Dates that the parser of cells cannot count by itself: with the year last, or in a column of their own."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise

from edgeecg.io.dates import date_readings
from edgeecg.io.limits import MAX_BLOCKS, check_count
from edgeecg.io.recording import warn
from edgeecg.io.text.decoding import Text, rewritten

_DATE = rb"(?<![\w.])(\d{1,4}[-/. ](?:\d\d?|[A-Za-z]{3,9})[-/. ]\d{1,4}|[A-Za-z]{3,9} \d\d?,? \d{4})"
_DATED = re.compile(_DATE + rb"[ T,;|\t\"']{1,4}(?=(\d\d?:\d\d))")


def with_iso_dates(text: Text, rows: bytes, lines_above: int) -> Text:
    """The text with `2024-03-14T` before each time of day, if its `rows` are dated and the date changes."""
    first = _DATED.search(rows[:1000])
    if not first or re.fullmatch(rb"\d{4}\D\d+\D\d+[ T]", first[0]):
        return text
    found: dict[bytes, tuple[str, bytes]] = {}  # each date with its separator, the date, and its first time
    for number, block in enumerate(text()):
        for match in _dates_in(block.split(b"\n", lines_above)[-1] if number == 0 else block):
            found.setdefault(match[0], (match[1].decode(), match[2]))
        check_count(len(found), MAX_BLOCKS, "dates")
    if len(found) < 2 or not (days := _days(list(found.values()))):
        return text
    iso = {date: date + f"{day:%Y-%m-%d}T".encode() for date, day in zip(found, days, strict=True)}

    def with_iso(block: bytes) -> bytes:
        present = {match[0] for match in _dates_in(block)}
        if len(present) == 1 and (date := present.pop()) in iso:
            return block.replace(date, iso[date])
        return _DATED.sub(lambda match: iso.get(match[0], match[0]), block)

    return rewritten(text, with_iso)


def _dates_in(block: bytes) -> Iterator[re.Match[bytes]]:
    """Nearly every block has one date throughout, which its two ends show."""
    first, last = _DATED.search(block[:1000]), _DATED.search(block[-1000:].rstrip().rpartition(b"\n")[2])
    return iter([first]) if first and last and first[0] == last[0] else _DATED.finditer(block)


def _days(dates: list[tuple[str, bytes]]) -> list[datetime]:
    """The dates, all with the day first or all with the month first: whichever gives the shorter span."""
    both = zip(*(date_readings(date) for date, _ in dates), strict=True)
    valid = [days for each in both if len(days := [day for day in each if day]) == len(dates)]
    forwards = [days for days in valid if all(a <= b for a, b in pairwise(days))] or valid
    if not forwards:
        return []
    days, *others = sorted(forwards, key=lambda days: abs(days[-1] - days[0]))
    passes_midnight = dates[1][1] in (b"00:00", b"0:00", b"12:00") and (days[1] - days[0]).days == 1
    if others and others[0] != days and not passes_midnight:
        warn(
            f"its dates read two ways, with the day first or the month first. {dates[-1][0]} was taken for "
            f"{days[-1]:%Y-%m-%d}, which gives the shorter gap. If that is wrong, write the year first"
        )
    return days
