"""JSON: plain arrays and tables, Movesense's logs, and Apple Watch ECGs from Health Auto Export."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.dates import parse_start, since_1970
from edgeecg.io.json_tables import table_in
from edgeecg.io.leads import Channel, choose_lead, voltage_unit
from edgeecg.io.limits import MAX_JSON_BYTES, check_size
from edgeecg.io.packed import Packed
from edgeecg.io.recording import Request, Source
from edgeecg.io.text.decoding import line_blocks
from edgeecg.io.text.reader import open_lines
from edgeecg.io.text.rows import Rows
from edgeecg.io.text.timing import timed_source
from edgeecg.io.variables import flattened, open_variables


def open_json(request: Request) -> list[Source]:
    check_size(request.path.stat().st_size, MAX_JSON_BYTES, "JSON", "Export less at a time")
    recordings: list[Source] = []
    try:
        whole = b"".join(line_blocks(request.path))
        # JSON Lines has an object on each line.
        if re.match(rb"\s*\{[^\n]*\}\s*\n\{", whole[: 1 << 16]):
            whole = b"[%b]" % b",".join(line for line in whole.split(b"\n") if line.strip())
        content = json.loads(whole, object_hook=partial(_gather, request, recordings))
        del whole
        packets = list(_ecg_packets(content))
        rows = _packet_rows([packet for _, packet in packets])
        table = None if recordings or packets else table_in(content)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON: the fault is on line {error.lineno:,}") from None
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise InputError("its ECG samples hold something other than numbers") from None
    if recordings:
        return recordings
    if table:
        return open_lines(request, partial(line_blocks, Packed.of(request.path.name, table)))
    if isinstance(content, dict) and {"SamplingFrequency", "Columns"} <= content.keys():
        raise InputError("it only describes a BIDS recording. Give the .tsv.gz file")
    if not packets:
        return open_variables(request, flattened(content))
    channel = choose_lead([Channel(1, "ECG", "mV" * packets[0][0].lower().endswith("mv"))], request.lead)
    return [replace(timed_source(request, channel, rows, 1e-3, None), start=since_1970(rows.stamps[0]))]


def _gather(request: Request, recordings: list[Source], node: dict[str, Any]) -> Any:
    """Called for each object as it is parsed. A recording becomes arrays at once, which take less room."""
    if not (isinstance(samples := node.get("voltageMeasurements"), list) and samples):
        return node
    values = np.array([sample["voltage"] for sample in samples], np.float64).reshape(len(samples))
    dates = [sample.get("date") for sample in samples]
    stamps = np.array([date if isinstance(date, int | float) else np.nan for date in dates], np.float64)
    rate = node.get("samplingFrequency")
    rate = rate.get("qty", rate.get("value")) if isinstance(rate, dict) else rate
    unit = str(samples[0].get("units")).lower().replace("mcv", "uv")
    channel = choose_lead([Channel(1, "Lead I", voltage_unit(unit) or "")], request.lead)
    rows = Rows(values, stamps, np.broadcast_to(1, len(values)))
    source = timed_source(request, channel, rows, None, float(rate) if rate else None)
    start = parse_start(str(node.get("start") or dates[0])) or since_1970(stamps[0])
    recordings.append(replace(source, start=start))
    return None


def _packet_rows(packets: list[dict[str, Any]]) -> Rows:
    """Each Movesense packet has the time of its first sample, in milliseconds."""
    values = np.array([value for packet in packets for value in packet["Samples"]], np.float64)
    stamps = np.full(len(values), np.nan)
    firsts = np.cumsum([0, *(len(packet["Samples"]) for packet in packets)])[:-1]
    stamps[firsts] = [packet.get("Timestamp") for packet in packets]
    return Rows(values.reshape(len(values)), stamps, np.ones(len(values), np.int64))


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
