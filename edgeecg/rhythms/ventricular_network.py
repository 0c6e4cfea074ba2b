"""The small learned network that says whether a few seconds of signal are a ventricular rhythm."""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgeecg.dsp.kernels import LANES, Floats, Record, compiled, dot
from edgeecg.dsp.records import as_floats
from edgeecg.rhythms.waveform_features import WAVEFORM_FEATURES

NETWORK_FILE = Path(__file__).with_name("ventricular.json")
WIDTHS = (len(WAVEFORM_FEATURES), 32, 16, 1)
assert not any(width % LANES for width in WIDTHS[:-1]), "`dot` needs widths that are multiples of LANES"
UNITS = sum(WIDTHS[1:])


class Network(NamedTuple):
    """Unit after unit, through all the layers. A weight is its level times its unit's step."""

    levels: np.ndarray
    """Whole numbers that fit an int8, which is how the C library holds them."""
    steps: Floats
    biases: Floats


def round_network(weights: Sequence[np.ndarray], biases: Sequence[np.ndarray]) -> Network:
    """From each layer's weights, one row a unit, and its biases."""
    rows = [row for layer in weights for row in layer]
    steps = np.array([max(np.abs(row).max(), 1e-3) / 127 for row in rows], np.float32)
    levels = [np.rint(row / step) for row, step in zip(rows, steps, strict=True)]
    return Network(np.concatenate(levels, dtype=np.float32), steps, np.concatenate(biases, dtype=np.float32))


@cache
def _stored() -> dict[str, Any]:
    return json.loads(NETWORK_FILE.read_text())


@cache
def bundled_network() -> Network:
    return Network(*(np.array(_stored()[name], np.float32) for name in Network._fields))


def trained_on() -> tuple[str, ...]:
    """The records that the network was fitted on, such as "cudb/cu01"."""
    return tuple(_stored()["trained_on"])


@compiled
def log_odds(levels: Floats, steps: Floats, biases: Floats, features: Record, outputs: Floats) -> float:
    """The log odds of flutter, fibrillation or fast tachycardia. `outputs` is room for UNITS numbers."""
    values, at, unit, total = as_floats(features), 0, 0, np.float32(0)
    for width in WIDTHS[1:]:
        for _ in range(width):
            total = dot(levels, at, values, 0, len(values)) * steps[unit] + biases[unit]
            outputs[unit] = max(total, np.float32(0))
            at, unit = at + len(values), unit + 1
        values = outputs[unit - width : unit]
    return float(total)
