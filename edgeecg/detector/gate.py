"""The gate: the small learned network that decides which of the detector's candidates are beats."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.detector.evidence import FEATURES
from edgeecg.dsp.kernels import Floats, dot, inlined

GATE_FILE = Path(__file__).with_name("gate.json")
WIDTHS = (FEATURES, 64, 16, 1)
_FIRST, _SECOND = WIDTHS[1:3]
SCRATCH = FEATURES + _FIRST + _SECOND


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
def _hidden_layer(weights: Floats, at: int, values: Floats, first: int, inputs: int, units: int) -> int:
    biases = at + inputs * units
    for unit in range(units):
        total = dot(weights, at + unit * inputs, values, first, inputs) + weights[biases + unit]
        values[first + inputs + unit] = max(total, np.float32(0))
    return biases + units


@inlined
def log_odds(weights: Floats, values: Floats) -> float:
    """The log odds of a beat. `values` starts with the features, and has room for SCRATCH numbers."""
    at = _hidden_layer(weights, 0, values, 0, FEATURES, _FIRST)
    at = _hidden_layer(weights, at, values, FEATURES, _FIRST, _SECOND)
    return dot(weights, at, values, FEATURES + _FIRST, _SECOND) + weights[at + _SECOND]
