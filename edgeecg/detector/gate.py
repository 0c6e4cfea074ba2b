"""The gate: two learned networks that decide which of the detector's candidates are beats.

The first stage is cheap, and settles nearly all. The second sees more, and is asked only in doubt.
"""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgeecg.detector.features import GATE_FEATURES, SECOND_STAGE_FEATURES
from edgeecg.dsp.kernels import LANES, Floats, Record, dot, inlined, outlined
from edgeecg.dsp.records import as_floats

GATE_FILE = Path(__file__).with_name("gate.json")
FIRST_WIDTHS = (len(GATE_FEATURES), 32, 16)
SECOND_WIDTHS = (len(SECOND_STAGE_FEATURES), 96, 32)
assert not any(width % LANES for width in FIRST_WIDTHS + SECOND_WIDTHS), "`dot` needs multiples of LANES"
HIDDEN = np.dtype([("first", "f4", SECOND_WIDTHS[1]), ("second", "f4", SECOND_WIDTHS[2])], align=True)
_SECOND_AT = sum(
    (inputs + 1) * units for inputs, units in zip(FIRST_WIDTHS, (*FIRST_WIDTHS[1:], 1), strict=True)
)


class Layer(NamedTuple):
    """A dense layer as it is stored. A weight is its level times its unit's step."""

    levels: np.ndarray
    """int8, one row a unit: a quarter of the flash that floats would take."""
    steps: Floats
    """Powers of two, so that scaling a weight and scaling a sum round alike."""
    biases: Floats


def round_layer(weights: np.ndarray, biases: np.ndarray) -> Layer:
    """`weights` has one row a unit."""
    steps = 2 ** np.ceil(np.log2(np.maximum(np.abs(weights).max(axis=1), 1e-3) / 127))
    return Layer(np.rint(weights / steps[:, None]).astype(np.int8), steps.astype("f4"), biases.astype("f4"))


def flatten(layers: Sequence[Layer]) -> Floats:
    """Layer after layer, the first stage's and then the second's: the weights, and then the biases."""
    parts = [(layer.levels * layer.steps[:, None], layer.biases) for layer in layers]
    return np.concatenate([values.ravel() for part in parts for values in part], dtype=np.float32)


@cache
def _stored() -> dict[str, Any]:
    return json.loads(GATE_FILE.read_text())


def bundled_layers() -> list[Layer]:
    return [
        Layer(
            np.array(each["levels"], np.int8), np.array(each["steps"], "f4"), np.array(each["biases"], "f4")
        )
        for each in _stored()["layers"]
    ]


@cache
def bundled_weights() -> Floats:
    return flatten(bundled_layers())


def trained_on() -> tuple[str, ...]:
    """The records that the gate was fitted on, such as "mitdb/101"."""
    return tuple(_stored()["trained_on"])


@inlined
def _hidden_layer(weights: Floats, at: int, values: Floats, inputs: int, out: Floats, units: int) -> int:
    """Run the layer whose weights begin at `at`, and return where the next one's do."""
    biases = at + inputs * units
    for unit in range(units):
        total = dot(weights, at + unit * inputs, values, 0, inputs) + weights[np.uint64(biases + unit)]
        out[unit] = max(total, np.float32(0))
    return biases + units


@inlined
def _log_odds(weights: Floats, at: int, widths: tuple[int, ...], features: Record, hidden: Record) -> float:
    at = _hidden_layer(weights, at, as_floats(features), widths[0], hidden.first, widths[1])
    at = _hidden_layer(weights, at, hidden.first, widths[1], hidden.second, widths[2])
    return dot(weights, at, hidden.second, 0, widths[2]) + weights[at + widths[2]]


@inlined
def first_stage_odds(weights: Floats, features: Record, hidden: Record) -> float:
    """The log odds of a beat, from `features.gate` alone. `hidden` is room to work in."""
    return _log_odds(weights, 0, FIRST_WIDTHS, features.gate, hidden)


@outlined
def second_stage_odds(weights: Floats, features: Record, hidden: Record) -> float:
    """The same, from all of SECOND_STAGE_FEATURES."""
    return _log_odds(weights, _SECOND_AT, SECOND_WIDTHS, features, hidden)
