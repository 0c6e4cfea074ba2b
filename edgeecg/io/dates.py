"""When a recording began, from the ways that files write it. A date that could be read two ways is None."""

import re
from datetime import UTC, datetime, timedelta, timezone

from dateutil import parser

# What a text leaves out comes from one of these, so two results that differ show that it is incomplete.
_DEFAULTS = datetime(2000, 1, 1), datetime(2004, 3, 3)


def parse_start(text: str, *, day_first: bool = False) -> datetime | None:
    """The date and time of day in `text`, with a zone only if it names one. Both must be there."""
    if not (re.search(r"\d:\d", text := text[:200]) and re.search(r"(?<![\d:])\d{4}", text)):
        return None
    readings = set(filter(None, date_readings(text)[: 1 if day_first else 2]))
    # A clock that was never set counts from 1970.
    return start if len(readings) == 1 and 1970 < (start := readings.pop()).year < 9000 else None


def date_readings(text: str) -> tuple[datetime | None, datetime | None]:
    """The date with the day first, and with the month first. None is a reading that it cannot have."""
    # dateutil reads GMT+1 as POSIX does, an hour behind.
    text = re.sub(r"(?i)(utc|gmt)(?=[-+])|[\0\"\[\]]", " ", text).strip(" ,;\t")
    numbers = re.search(r"(?<![\d:])(\d+)([-/.])(\d+)\2\d+", text)
    if not numbers or len(numbers[1]) == 4:
        return (_parse(text, day_first=not numbers),) * 2
    is_day_first = numbers[2] == "." or int(numbers[1]) > 12
    return (
        _parse(text, day_first=True) if int(numbers[3]) <= 12 else None,
        _parse(text, day_first=False) if not is_day_first or int(numbers[3]) > 12 else None,
    )


def _parse(text: str, day_first: bool) -> datetime | None:
    try:
        one, other = (
            parser.parse(text, default=default, dayfirst=day_first, fuzzy=True, tzinfos=_zone)
            for default in _DEFAULTS
        )
    except (ValueError, ArithmeticError):
        return None
    return one if one == other else None


def _zone(name: str | None, offset_s: int | None) -> timezone | None:
    return None if offset_s is None else timezone(timedelta(seconds=offset_s))


def from_spreadsheet(days: float) -> datetime | None:
    """The time, if `days` is a spreadsheet's date from 1982 to 2119."""
    return datetime(1899, 12, 30) + timedelta(seconds=round(86400 * days, 3)) if 3e4 < days < 8e4 else None


def since_1970(stamp: float) -> datetime | None:
    """The time in UTC, if `stamp` falls in 2001 to 2065 in some unit from nanoseconds to seconds."""
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        if 1e9 < stamp * unit_s < 3e9:
            return datetime.fromtimestamp(stamp * unit_s, UTC)
    return None
