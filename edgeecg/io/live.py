"""Samples as a board prints them to a serial port: one a line, among banners and garbled lines."""

import math
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from edgeecg.io.leads import Channel, lead_of
from edgeecg.io.live_timing import ArrivalRate, Stamps
from edgeecg.io.recording import warn

WHAT_TO_SEND = "Send one number a line, with a decimal point if any, or `millis,value`"
_LONGEST_LINE = 256
_LONGEST_BANNER = 200  # lines
_LEAD_OFF = "!"
_NUMBER = r"(?:[a-z>][\w ]*[:=]\s*)?([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan)"
_SAMPLE = re.compile(rf"{_NUMBER}[,;]?", re.I | re.A)
_DATE_OR_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d\S*", re.A)


class SampleLines:
    """Iterates over the samples of a byte stream at `fs` Hz, in whatever amounts `read` gives them.

    Text before the first sample is a banner and takes no time. After it, a line that is no number stands
    for a missing sample, so that later beats keep their times. `counts` tallies the lines by kind.
    A line may also be a row that starts with a time stamp. Rows that are lost then become missing samples.
    """

    def __init__(self, read: Callable[[int], bytes], fs: float, tell: Callable[[str], None] = warn) -> None:
        self._read, self._tell = read, tell
        self.interrupted = False  # Ctrl-C is the usual end of a live stream, and its last beats still count
        self.counts = Counter({"sample": 0, "banner": 0, "lead-off": 0, "garbled": 0})
        self.is_lead_off = False  # by the latest line
        self.unit: str | None = None  # if a heading names it
        self._stamps, self._arrivals = Stamps(fs, tell), ArrivalRate(fs, tell)
        self._column: int | None = None  # of the ECG, if a heading names it
        self._rows: list[tuple[float, float]] = []  # held until their first numbers prove to be time stamps

    def __iter__(self) -> Iterator[np.ndarray]:
        pending = b""
        while True:
            asked = time.monotonic()
            if not (chunk := self._wait()):
                break
            *lines, pending = (pending + chunk).replace(b"\r", b"\n").split(b"\n")
            # A line without end must not fill the memory. What is kept is still too long to be a sample.
            pending = pending[: _LONGEST_LINE + 1]
            arrived, samples = time.monotonic(), self._samples(lines)
            if not self._stamps.has_warned:
                self._arrivals.count(len(samples), asked, arrived)
            yield samples
        if not self.interrupted:
            yield np.r_[self._samples([pending]), self._release_rows()]

    def _wait(self) -> bytes:
        try:
            return self._read(1 << 16)
        except KeyboardInterrupt:
            self.interrupted = True
            return b""

    def _samples(self, lines: list[bytes]) -> np.ndarray:
        samples: list[float] = []
        for line in lines:
            text = line.decode("utf-8-sig", "replace").strip() if len(line) <= _LONGEST_LINE else "?"
            if not text:
                continue
            self.is_lead_off = text.endswith(_LEAD_OFF) and not any(map(str.isalpha, text))
            # Among rows, a lone number is a row that was cut short.
            if not self._stamps.are_known and (match := _SAMPLE.fullmatch(text)):
                samples += [*self._release_rows(), float(match[1])]
                self.counts["sample"] += 1
            elif row := self._row(text):
                samples += self._take_row(*row)
            else:
                samples += self._release_rows() + self._no_sample(
                    "lead-off" if self.is_lead_off else "", text
                )
        return np.array(samples, np.float64)

    def _row(self, text: str) -> tuple[float, float] | None:
        """Its time stamp, NaN if that is no number, and its value."""
        cells = _cells(text)
        # Polar Sensor Logger's rows have the phone's time, the sensor's stamps, and then the value.
        dated = bool(_DATE_OR_TIME.fullmatch(cells[0]))
        column = self._column or (len(cells) - 1 if dated else 1)
        if not 0 < column < len(cells):
            return None
        stamp = "nan" if dated and column == 1 else cells[dated]
        numbers = [_SAMPLE.fullmatch(cell.replace(",", ".")) for cell in (stamp, cells[column])]
        return (float(numbers[0][1]), float(numbers[1][1])) if numbers[0] and numbers[1] else None

    def _take_row(self, stamp: float, value: float) -> list[float]:
        if self._stamps.are_known:
            self.counts["sample"] += 1
            return [*[math.nan] * self._stamps.lost_before(stamp), value]
        self._rows.append((stamp, value))
        if len(self._rows) < Stamps.NEEDED:
            return []
        if not self._stamps.learn([stamp for stamp, _ in self._rows], named=self._column is not None):
            del self._rows[0]
            return self._no_sample()
        values, self._rows = [value for _, value in self._rows], []
        self.counts["sample"] += len(values)
        return values

    def _release_rows(self) -> list[float]:
        """Too few came in a row to tell them from garbled lines."""
        rows, self._rows = self._rows, []
        return [missing for _ in rows for missing in self._no_sample()]

    def _no_sample(self, kind: str = "", text: str = "") -> list[float]:
        kind = kind or ("garbled" if self.counts["sample"] or self.counts["lead-off"] else "banner")
        self.counts[kind] += 1
        if kind != "banner":
            self._stamps.skip()
            return [math.nan]
        if self.counts[kind] == _LONGEST_BANNER:
            self._tell(f"{_LONGEST_BANNER} lines have come, and none held a sample. {WHAT_TO_SEND}")
        names = _cells(text)
        if re.search("time|millis|micros", names[0], re.I):
            self._column = next((place for place, name in enumerate(names) if place and lead_of(name)), None)
            self.unit = Channel(1, names[self._column]).voltage_unit if self._column else None
        return []


def _cells(text: str) -> list[str]:
    separator = next((each for each in ";\t," if each in text), None)
    return [cell.strip() for cell in text.split(separator)] or [""]
