"""The detector's gate, laid out as `library/src/eecg_detector_gate.c` reads it."""

import numpy as np

from edgeecg.detector.gate import FIRST_WIDTHS, SECOND_WIDTHS, bundled_layers
from edgeecg.firmware.layers import in_blocks

GATE_ROOM = {
    "MOST_GATE_INPUTS": max(FIRST_WIDTHS + SECOND_WIDTHS),
    "MOST_GATE_UNITS": max(FIRST_WIDTHS[1:] + SECOND_WIDTHS[1:]),
}


def gate_tables() -> dict[str, np.ndarray]:
    """For each look, its widths, and each part of its layers, one layer after another."""
    layers, split = bundled_layers(), len(FIRST_WIDTHS)
    looks = {"first": (FIRST_WIDTHS, layers[:split]), "second": (SECOND_WIDTHS, layers[split:])}
    tables: dict[str, np.ndarray] = {}
    for name, (widths, look) in looks.items():
        tables |= {
            f"eecg_{name}_look_widths": np.array(widths, np.int16),
            f"eecg_{name}_look_levels": np.concatenate([in_blocks(layer.levels) for layer in look]),
            f"eecg_{name}_look_steps": np.concatenate([layer.steps for layer in look]),
            f"eecg_{name}_look_biases": np.concatenate([layer.biases for layer in look]),
        }
    return tables
