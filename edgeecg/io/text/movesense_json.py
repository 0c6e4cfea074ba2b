"""Movesense's JSON logs: packets of samples, each with the time of its first in milliseconds."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.dates import since_1970
from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.limits import MAX_JSON_BYTES
from edgeecg.io.recording import Request, Source
from edgeecg.io.text.clock import Rows, measure_clock, with_gaps
from edgeecg.io.text.decoding import Text


def open_movesense_json(request: Request, text: Text) -> Source:
    if request.path.stat().st_size > MAX_JSON_BYTES:
        raise InputError(f"it is over the limit of {MAX_JSON_BYTES >> 20} MB for JSON. Export it as CSV")
    try:
        packets = list(_ecg_packets(json.loads(b"".join(text()))))
        values = np.array([value for _, packet in packets for value in packet["Samples"]], np.float64)
        starts = np.cumsum([0, *(len(packet["Samples"]) for _, packet in packets)])[:-1]
        stamps = np.full(len(values), np.nan)
        stamps[starts] = [packet.get("Timestamp") for _, packet in packets]
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON: the fault is on line {error.lineno:,}") from None
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise InputError("its ECG packets hold something other than numbers") from None
    if not packets or values.ndim != 1:
        raise InputError("it is JSON, but holds no Movesense ECG packets. Save the samples as a table")
    lead = choose_lead([Channel(1, "ECG")], request.lead).title
    clock = measure_clock(stamps)
    rows = Rows(values, stamps, np.ones(len(values), np.int64))

    def blocks() -> Iterator[np.ndarray]:
        return with_gaps([rows], clock) if clock else iter([values])

    unit = "mV" if packets[0][0].lower().endswith("mv") else None
    fs = request.rate(clock.rate_hz(1e-3) if clock else None)
    return Source(blocks, fs, lead, unit, len(values), start=since_1970(stamps[0]))


def _ecg_packets(node: Any, sensor: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    """Each packet that stands under a key with "ECG" in it, and that key."""
    if isinstance(node, list):
        for child in node:
            yield from _ecg_packets(child, sensor)
    elif isinstance(node, dict):
        if sensor and isinstance(node.get("Samples"), list) and node["Samples"]:
            yield sensor, node
        else:
            for key, child in node.items():
                yield from _ecg_packets(child, key if "ecg" in key.lower() else sensor)
