"""Naming a moment of a recording: by the time of day if its start is known, and else by the time since."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from edgeecg.results.wording import as_clock

DAY_S = 86_400


@dataclass(frozen=True)
class Clock:
    start: datetime | None
    duration_s: float

    @property
    def since_midnight_s(self) -> float:
        """At the start, or 0 if that is not known. Ticks and hours are counted from here."""
        if self.start is None:
            return 0.0
        return (self.start - self.start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()

    def moment(self, time_s: float) -> str:
        """Such as 23:04:05, with the day in front if the recording passes midnight."""
        if self.start is None:
            return as_clock(time_s)
        overnight = self.since_midnight_s + self.duration_s > DAY_S
        return f"{self.day(time_s)} " * overnight + self.written(time_s, "%H:%M:%S")

    def day(self, time_s: float) -> str:
        return self.written(time_s, "%d %b").lstrip("0")

    def written(self, time_s: float, pattern: str) -> str:
        assert self.start is not None
        return (self.start + timedelta(seconds=time_s)).strftime(pattern)


def as_start(start: datetime) -> str:
    """Such as "7 Dec 2021, 14:03:09 UTC+01:00". A zone is named only if the file gives one."""
    return f"{start.day} {start:%b %Y, %H:%M:%S %Z}".rstrip()
