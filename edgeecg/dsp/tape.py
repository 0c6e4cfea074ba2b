"""A sliding window on a stream, addressed by position in the whole stream."""

import math

import numpy as np

from edgeecg.dsp.kernels import Floats, Integers


class Tape:
    """The latest stretch of a signal, with any signals derived from it as further rows.

    `data[:, i]` is sample `start + i`, and is filled up to sample `end`. At least `keep_s` seconds
    before the newest block are always there; before the stream began they read as zeros.
    """

    def __init__(self, rate_hz: float, keep_s: float, rows: int = 1) -> None:
        self.rate_hz = rate_hz
        self._keep = math.ceil(keep_s * rate_hz)
        self.data: Floats = np.zeros((rows, 2 * self._keep), np.float32)
        self.start = -self._keep
        self.end = 0

    def extend(self, count: int) -> int:
        """Make room for `count` more samples, and return the column where the first one goes."""
        filled = self.end - self.start
        if filled + count > self.data.shape[1]:
            kept = self.data[:, filled - self._keep : filled]
            if self._keep + count > self.data.shape[1]:
                self.data = np.zeros((len(kept), 2 * self._keep + count), np.float32)
            self.data[:, : self._keep] = kept
            self.start, filled = self.end - self._keep, self._keep
        self.end += count
        return filled

    def cut(self, centres: Integers, before: int, after: int) -> Floats:
        """The samples from `centre - before` up to `centre + after`, one row a centre."""
        columns = np.asarray(centres)[:, None] + np.arange(-before - self.start, after - self.start)
        if columns.size and (columns.min() < 0 or columns.max() >= self.end - self.start):
            raise IndexError("this stretch is not on the tape: raise the front end's before_s or after_s")
        return self.data[0][columns]

    def between(self, start_s: float, end_s: float) -> Floats:
        """A view of the signal between two times."""
        first, last = (round(time_s * self.rate_hz) - self.start for time_s in (start_s, end_s))
        return self.data[0, first:last]
