"""Timestamps that wrap round: a counter that is full, or midnight."""

import numpy as np

from edgeecg.io.text.rows import Mends, Rows, never_falls, out_of_line

_DAY_S = 86400
# Counters, also after a division into milliseconds or seconds, and days of seconds or milliseconds.
_NUMBER_PERIODS = [2.0**bits / scale for bits in (16, 24, 31, 32) for scale in (1, 1e3, 1e6)]
_NUMBER_PERIODS = [*(period for period in _NUMBER_PERIODS if period > 60), _DAY_S, 1e3 * _DAY_S]
# A clock of 12 hours; one that shows only minutes and seconds, or leaves summer time.
_CLOCK_PERIODS = [_DAY_S, _DAY_S / 2, 3600.0]


def _starts_summer_time(times: np.ndarray, spans: np.ndarray, slack_s: float) -> np.ndarray:
    """Which jumps are of just an hour, on the hour, from midnight to three, and in spring if dated."""
    hour = np.round(times / 3600)
    month = times.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 + 1
    in_spring = (times < 1e8) | np.isin(month, (3, 4, 9, 10))  # of either hemisphere
    on_the_hour = (np.abs(times - 3600 * hour) <= slack_s) & (hour % 24 <= 3)
    return on_the_hour & in_spring & (np.abs(spans - 3600) <= slack_s)


class Unwrapper:
    """Called on each block in turn, it gives the rows with timestamps that go on counting."""

    def __init__(self, mends: Mends, *, time_of_day: bool, counts_rows: bool) -> None:
        self._mends, self._time_of_day, self._counts_rows = mends, time_of_day, counts_rows
        self._seen: set[float] = {_DAY_S} if time_of_day else set()
        self._recent = np.empty(0)  # the last stamps, as the file has them
        self._shift = 0.0

    def __call__(self, rows: Rows) -> Rows:
        stamps, before = rows.stamps, len(self._recent)
        may_spring = self._time_of_day and (np.diff(np.append(self._recent, stamps)) > 3500).any()
        if not (self._shift or may_spring) and never_falls(stamps) and (stamps[0] >= self._recent).all():
            self._recent = stamps[-2:]
            return rows
        at = np.flatnonzero(np.abs(stamps) < 1e30)
        at, times = np.append(np.full(before, -1), at), np.append(self._recent, stamps[at])
        sound = ~out_of_line(times)
        at, times = at[sound], times[sound]
        self._recent = times[-2:]
        turns = self._counter_turns(times) if self._counts_rows else self._clock_turns(times)
        turned = (turns != 0) & (at[1:] >= 0)
        at, turns = at[1:][turned], turns[turned]
        # Row numbers that start again, and a time of day that passes midnight, are as they should be.
        faults = (turns > 0) & ~(self._time_of_day & (turns == _DAY_S)) & (not self._counts_rows)
        self._mends.add("wraps of the clock undone: {:,}", rows.lines[at[faults]])
        self._mends.add("a change to summer time undone", rows.lines[at[turns == -3600]])
        shifts = self._shift + np.cumsum(np.bincount(at, turns, len(stamps)))
        self._shift = float(shifts[-1])
        return rows._replace(stamps=stamps + shifts)

    def _clock_turns(self, times: np.ndarray) -> np.ndarray:
        """What to add from each step on."""
        spans = np.diff(times)
        turns = np.zeros(len(spans))
        if not (spans > 0).any():
            return turns
        step = np.median(spans[spans > 0][:999])
        jumps = np.flatnonzero(np.abs(spans) > 3 * step)
        spans, earlier = spans[jumps], times[jumps]
        periods = _CLOCK_PERIODS if self._time_of_day else _NUMBER_PERIODS
        for period in (period for period in periods if period > 4 * step):
            slack = max(0.02 * period, min(4 * step, period / 4))
            # A counter is at its top when it wraps. With a sign, that is half its period.
            at_top = self._time_of_day | ((earlier <= period) & (earlier > 0.4 * period))
            wraps = at_top & (np.abs(spans + period) <= slack)
            if wraps.any():
                self._seen.add(period)
            if period in self._seen:
                # Now it may also wrap within a gap, and a late packet may come from before a wrap.
                wraps |= (
                    (turns[jumps] == 0) & (earlier <= period) & (np.abs(spans + 0.75 * period) < period / 4)
                )
                turns[jumps[wraps]] = period
                turns[jumps[(np.abs(spans - period) <= slack) & (earlier < slack)]] = -period
        if self._time_of_day:
            turns[jumps[_starts_summer_time(earlier, spans, min(2.0, max(4 * step, 0.1)))]] = -3600
        return turns

    def _counter_turns(self, times: np.ndarray) -> np.ndarray:
        """Row numbers may start again from any height. Only from a large power of two can a loss be seen."""
        least = np.maximum(times[:-1] + 1 - times[1:], 1)
        whole = 2 ** np.ceil(np.log2(least))
        periods = np.where((whole >= 4096) & (least > 0.98 * whole), whole, least)
        from_the_top = (least > 0.9 * whole) & (times[:-1] <= whole)
        return periods * ((times[1:] < times[:-1]) & ((times[1:] <= 1) | from_the_top))
