"""A record's leads in millivolts, read and chosen as `classify` does."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from edgeecg.datasets.reading import reading, record_header
from edgeecg.errors import InputError
from edgeecg.io import load_source
from edgeecg.io.leads import Channel, choose_lead, other_signal
from edgeecg.io.recording import Request
from edgeecg.io.wfdb_record import WfdbRecord
from edgeecg.io.wfdb_signal import Decoded


class RecordSignals:
    """The signals of a record, given without an extension. Each file is decoded once for all of them."""

    def __init__(self, path: Path) -> None:
        self.path, self.header = path, record_header(path)
        with reading(path, "record"):
            self._record = WfdbRecord(self.header)
        self.channels = self._record.channels
        if not self.channels:
            raise InputError(f"{path} holds no signal. Choose a database that has signals, such as mitdb.")
        self.names = tuple(channel.title for channel in self.channels)
        self._decoded: Decoded = {}

    def choose(self, lead: str | None = None) -> Channel:
        """The lead of that name or number, or else the first choice."""
        with suppress(InputError):
            return choose_lead(self.channels, lead or None)
        if lead:
            record = f"{self.path.parent.name}/{self.path.name}"
            raise InputError(f"{record} has no lead '{lead}'. Choose from {', '.join(self.names)}.")
        # The names do not tell, but a record with marked beats does hold an ECG.
        return next((each for each in self.channels if not other_signal(each)), self.channels[0])

    def companions(self, first: Channel) -> list[Channel]:
        """The other leads that can be mixed with `first`: those at its rate that may be an ECG."""
        return [
            channel
            for channel in self.channels
            if channel.number != first.number
            and self._record.rate(channel) == self._record.rate(first)
            and not other_signal(channel)
        ]

    def millivolts(self, channel: Channel) -> tuple[np.ndarray, float]:
        """A lead and its rate in Hz. One whose unit is no voltage stays in that unit."""
        with reading(self.path, "record"):
            lead = load_source(self._record.source(channel, Request(self.header.path), self._decoded))
        return lead.signal * (lead.mv_per_unit or 1.0), lead.fs
