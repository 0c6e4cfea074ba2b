"""Samples as a board prints them to a serial port: one a line, among banners and garbled lines."""

import io
import math
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

_LONGEST_LINE = 256
_LEAD_OFF = b"!"
_SAMPLE = re.compile(rb"(?:[a-z>][\w ]*[:=]\s*)?([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan)[,;]?", re.I)


class SampleLines:
    """Iterates over the samples of a byte stream, in whatever amounts they arrive.

    Text before the first sample is a banner and takes no time. After it, a line that is no number stands
    for a missing sample, so that later beats keep their times. `counts` tallies the lines by kind.
    """

    def __init__(self, stream: io.BufferedIOBase) -> None:
        self._stream = stream
        self.interrupted = False  # Ctrl-C is the usual end of a live stream, and its last beats still count
        self.counts = Counter({"sample": 0, "banner": 0, "lead-off": 0, "garbled": 0})

    def __iter__(self) -> Iterator[np.ndarray]:
        pending = b""
        while chunk := self._wait():
            *lines, pending = (pending + chunk).replace(b"\r", b"\n").split(b"\n")
            # A line without end must not fill the memory. What is kept is still too long to be a sample.
            pending = pending[: _LONGEST_LINE + 1]
            yield self._samples(lines)
        if not self.interrupted:
            yield self._samples([pending])

    def _wait(self) -> bytes:
        try:
            return self._stream.read1(1 << 16)
        except KeyboardInterrupt:
            self.interrupted = True
            return b""

    def _samples(self, lines: list[bytes]) -> np.ndarray:
        samples = []
        for line in lines:
            if text := line.removeprefix(b"\xef\xbb\xbf").strip():
                match = _SAMPLE.fullmatch(text) if len(line) <= _LONGEST_LINE else None
                kind = "sample" if match else self._kind_of(text)
                self.counts[kind] += 1
                if kind != "banner":
                    samples.append(float(match[1]) if match else math.nan)
        return np.array(samples, np.float64)

    def _kind_of(self, text: bytes) -> str:
        if text == _LEAD_OFF:
            return "lead-off"
        return "garbled" if self.counts["sample"] or self.counts["lead-off"] else "banner"
