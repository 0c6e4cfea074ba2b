"""The gate: the small learned network that decides which of the detector's candidates are beats."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.detector.features import GATE_FEATURES
from edgeecg.dsp.kernels import LANES, Floats, Record, dot, inlined
from edgeecg.dsp.records import as_floats

GATE_FILE = Path(__file__).with_name("gate.json")
WIDTHS = (len(GATE_FEATURES), 64, 16, 1)
_INPUTS, _FIRST, _SECOND = WIDTHS[:-1]
assert not any(width % LANES for width in WIDTHS[:-1]), "`dot` needs widths that are multiples of LANES"
HIDDEN = np.dtype([("first", "f4", _FIRST), ("second", "f4", _SECOND)], align=True)


@cache
def _stored() -> dict[str, Any]:
    return json.loads(GATE_FILE.read_text())


@cache
def bundled_weights() -> Floats:
    """Layer after layer: the weights, one row a unit, then the biases."""
    return np.array(_stored()["weights"], np.float32)


def trained_on() -> tuple[str, ...]:
    """The records that the gate was fitted on, such as "mitdb/101"."""
    return tuple(_stored()["trained_on"])


@inlined
def _hidden_layer(weights: Floats, at: int, values: Floats, inputs: int, out: Floats, units: int) -> int:
    """Run the layer whose weights begin at `at`, and return where the next one's do."""
    biases = at + inputs * units
    for unit in range(units):
        total = dot(weights, at + unit * inputs, values, 0, inputs) + weights[biases + unit]
        out[unit] = max(total, np.float32(0))
    return biases + units


@inlined
def log_odds(weights: Floats, features: Record, hidden: Record) -> float:
    """The log odds that the candidate with these features is a beat. `hidden` is room to work in."""
    at = _hidden_layer(weights, 0, as_floats(features), _INPUTS, hidden.first, _FIRST)
    at = _hidden_layer(weights, at, hidden.first, _FIRST, hidden.second, _SECOND)
    return dot(weights, at, hidden.second, 0, _SECOND) + weights[at + _SECOND]
