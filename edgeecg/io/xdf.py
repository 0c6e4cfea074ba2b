"""Lab Streaming Layer's XDF files, through pyxdf."""

import logging
from typing import Any

import numpy as np

from edgeecg.io.leads import Channel, choose_lead, lead_of, other_signal
from edgeecg.io.libraries import library, reading
from edgeecg.io.limits import check_channels
from edgeecg.io.recording import Request, Source, warn
from edgeecg.io.text.rows import Rows
from edgeecg.io.text.timing import timed_source

# No clock reads more, or finer than a nanosecond. Such a timestamp is damaged.
_LATEST_S = 1e11


class _Complaints(logging.Handler):
    """pyxdf skips what is damaged, and only logs that."""

    count = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.count += record.levelno >= logging.ERROR


def open_xdf(request: Request) -> list[Source]:
    pyxdf, complaints = library("pyxdf", "XDF"), _Complaints()
    logging.getLogger("pyxdf").addHandler(complaints)
    try:
        with reading("XDF"), request.path.open("rb") as file:
            # Its own smoothing of the timestamps would close the shorter gaps.
            streams, _ = pyxdf.load_xdf(file, synchronize_clocks=False, dejitter_timestamps=False)
            signals = [each for each in streams if isinstance(each["time_series"], np.ndarray)]
            leads = [(each, n) for each in signals for n in range(each["time_series"][:1].size)]
            check_channels(len(leads))
            channels = [_channel(number, each["info"], n) for number, (each, n) in enumerate(leads, 1)]
    finally:
        logging.getLogger("pyxdf").removeHandler(complaints)
    if complaints.count:
        warn("parts of this XDF file are damaged or cut off, and were passed over")
    channel = choose_lead(channels, request.lead)
    stream, column = leads[channel.number - 1]
    with np.errstate(invalid="ignore"):
        values = stream["time_series"][:, column].astype(np.float64)
        times_s = np.where(np.abs(stream["time_stamps"]) < _LATEST_S, stream["time_stamps"], np.nan).round(9)
    rows = Rows(values, times_s, 1 + np.arange(len(values)))
    stated = float(stream["info"]["nominal_srate"][0]) or None
    return [timed_source(request, channel, rows, 1.0, stated)]


def _channel(number: int, info: dict[str, Any], index: int) -> Channel:
    """A channel's own label, or where that does not say what it is, the type or the name of its stream."""

    def first(node: Any, key: str) -> Any:
        return ((node or {}).get(key) or [None])[0]

    listed = (first(first(info, "desc"), "channels") or {}).get("channel", [])
    own = listed[index] if index < len(listed) else None
    names = [str(name) for name in (first(own, "label"), first(own, "type"), first(info, "type")) if name]
    names += ["ECG"] if lead_of(str(first(info, "name"))) else []
    name = next(
        (name for name in names if lead_of(name) or other_signal(Channel(1, name))), "".join(names[:1])
    )
    return Channel(number, name, str(first(own, "unit") or ""))
