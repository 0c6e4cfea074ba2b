"""The pace of live samples, by their time stamps and by their arrival, against the rate that was given."""

import math
from collections.abc import Callable

import numpy as np

# A rate that is off by more than this share makes every interval, and the heart rate, as wrong.
_MOST_ERROR = 0.1
_LONGEST_FILLED_S = 600
_SHORTEST_GAP_S = 0.05


def _complaint(how: str, rate_hz: float, fs: float) -> str:
    return (
        f"{how} about {rate_hz:.0f} a second, but --fs is {fs:g}. If the board samples at that rate, "
        f"every time and heart rate here is wrong: start again with --fs {rate_hz:.0f}"
    )


class Stamps:
    """The numbers that start the rows: a count of seconds, or of a thousandth, millionth or billionth."""

    NEEDED = 10

    def __init__(self, fs: float, tell: Callable[[str], None]) -> None:
        self._fs, self._tell = fs, tell
        self.are_known = self.has_warned = False
        self._step = self._last = self._per_s = math.nan  # they stay so if the stamps are uneven
        self._steps = 0  # that `_step` is the mean of

    def learn(self, stamps: list[float], named: bool) -> bool:
        """Whether these are time stamps, and not a second channel or the part before a decimal comma."""
        steps = np.diff(stamps)
        # One unit of slack is for `millis()`, which rounds.
        even = steps.min() > 0 and steps.max() <= 1.1 * steps.min() + (steps.min() >= 1)
        if even:
            self._step, self._last, self._steps = float(steps.mean()), stamps[-1], len(steps)
            self._per_s = 1000.0 ** round(math.log(self._step * self._fs, 1000))
        # No converter counts as high as a clock does after a while.
        rising = steps.min() >= 0 and stamps[-1] > stamps[0] and stamps[0] > 4096
        self.are_known = even or rising or named or math.isnan(stamps[0]) or min(stamps) > 1e9
        return self.are_known

    def skip(self) -> None:
        """A line without a stamp has stood for a sample."""
        self._last += self._step

    def lost_before(self, stamp: float) -> int:
        """How many rows are missing before this one. A clock that starts again loses none."""
        step, self._last = stamp - self._last, stamp
        if max(_SHORTEST_GAP_S * self._per_s, 3 * self._step) < step < _LONGEST_FILLED_S * self._per_s:
            return round(step / self._step) - 1
        if 0 <= step <= 3 * self._step:
            self._steps += 1
            self._step += (step - self._step) / self._steps
            # Stamps that rise by exactly one may count the samples, and say nothing of time.
            if self._steps == 10 * self.NEEDED and self._step != 1:
                rate_hz = self._per_s / self._step
                if abs(rate_hz / self._fs - 1) > _MOST_ERROR:
                    self.has_warned = True
                    self._tell(_complaint("by their time stamps, the samples are", rate_hz, self._fs))
        return 0


class ArrivalRate:
    """Warns once, when two stretches in a row agree on another rate. A file has no pace to judge."""

    _STRETCH_S = 2.0

    def __init__(self, fs: float, tell: Callable[[str], None]) -> None:
        self._fs, self._tell = fs, tell
        self._since: float | None = None
        self._samples, self._waited_s, self._earlier_hz, self._has_warned = 0, 0.0, math.nan, False

    def count(self, samples: int, asked: float, arrived: float) -> None:
        """Take so many samples, which were waited for between these two times."""
        if self._has_warned or not samples:
            self._waited_s += arrived - asked
            return
        if self._since is None or arrived - asked > self._STRETCH_S:  # a backlog, or the end of a stall
            self._since, self._samples, self._waited_s = arrived, 0, 0.0
            return
        self._samples, self._waited_s = self._samples + samples, self._waited_s + arrived - asked
        if (took_s := arrived - self._since) < self._STRETCH_S:
            return
        rate_hz = self._samples / took_s if self._waited_s > took_s / 2 else math.nan
        steady = abs(rate_hz / self._earlier_hz - 1) < _MOST_ERROR
        if steady and all(abs(each / self._fs - 1) > _MOST_ERROR for each in (rate_hz, self._earlier_hz)):
            self._has_warned = True
            self._tell(_complaint("the samples arrive at", (rate_hz + self._earlier_hz) / 2, self._fs))
        self._since, self._samples, self._waited_s, self._earlier_hz = arrived, 0, 0.0, rate_hz
