"""When a recording began, from the ways that files write it. A date that could be read two ways is None."""

import re
from datetime import UTC, datetime, timedelta, timezone

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_TIME_OF_DAY = re.compile(
    r"(?<![\d:])(?P<hour>\d\d?):(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?(?: ?(?P<zone>z\b|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?\b|utc|gmt))?",
    re.I,
)
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)([-/.])(\d\d?)\2(\d{4})(?!\d)")
_MONTH_NAME = re.compile(rf"\b({'|'.join(_MONTHS)})[a-z]*", re.I)


def parse_start(text: str, *, day_first: bool = False) -> datetime | None:
    """The date and time of day in `text`, with a zone only if it names one. Both must be there."""
    time = _TIME_OF_DAY.search(text := text[:200])
    date = time and _date(f"{text[: time.start()]} {text[time.end() :]}", day_first)
    if not (time and date):
        return None
    hour, seconds = int(time["hour"]), float((time["second"] or "0").replace(",", "."))
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"].lower() == "p")
    try:
        start = datetime(*date, hour, int(time["minute"]), tzinfo=_zone(time["zone"]))
    except ValueError:
        return None
    # A clock that was never set counts from 1970.
    return start + timedelta(seconds=seconds) if 1970 < start.year < 9000 and seconds < 61 else None


def since_1970(stamp: float) -> datetime | None:
    """The time in UTC, if `stamp` falls in 2001 to 2065 in some unit from nanoseconds to seconds."""
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        if 1e9 < stamp * unit_s < 3e9:
            return datetime.fromtimestamp(stamp * unit_s, UTC)
    return None


def _date(text: str, day_first: bool) -> tuple[int, int, int] | None:
    if match := _YEAR_FIRST.search(text):
        return int(match[1]), int(match[2]), int(match[3])
    if match := _YEAR_LAST.search(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        if day_first or match[2] == "." or first > 12 or first == second:
            return year, second, first
        return (year, first, second) if second > 12 else None
    numbers = sorted(re.findall(r"\d+", text), key=len)
    if (month := _MONTH_NAME.search(text)) and len(numbers) == 2 and len(numbers[1]) == 4:
        return int(numbers[1]), _MONTHS.index(month[1].casefold()) + 1, int(numbers[0])
    return None


def _zone(text: str | None) -> timezone | None:
    if text is None:
        return None
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return timezone(-offset if "-" in text else offset)
