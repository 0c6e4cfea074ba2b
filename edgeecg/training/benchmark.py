"""Timing a run's Keras model on a chosen device."""

from typing import Any

import numpy as np

from edgeecg.base.backend import tf
from edgeecg.runtime.benchmark import Latency, benchmark_model, in_batches, network_inputs, time_calls
from edgeecg.runtime.model import Predictor
from edgeecg.training.devices import choose_device, running_on

BATCH = 128
_BATCHES_TIMED = 8


def benchmark_run(run: Predictor, signal: np.ndarray, fs: float, device: str) -> dict[str, Any]:
    """`benchmark_model`, and also the time a beat averaged over a batch, which is what papers report.

    A run's `predict` is a compiled graph whose result is copied to the host, so each call waits for it.
    """
    chosen = choose_device(device)
    inputs = {
        name: np.resize(values, (BATCH * _BATCHES_TIMED, *values.shape[1:]))
        for name, values in network_inputs(run, signal, fs).items()
    }
    with running_on(chosen):
        result = benchmark_model(run, signal, fs)
        batched = Latency.of(time_calls(run.predict, in_batches(inputs, BATCH)))
    return result | {
        "runtime": f"Keras on {_describe(chosen)}",
        "batched": {"size": BATCH, "mean_ms": batched.mean_ms / BATCH},
        # Time spent waiting for a GPU cannot be told from time lost to other programs.
        "disturbed": result["disturbed"] and chosen.startswith("CPU"),
    }


def _describe(device: str) -> str:
    for physical in tf.config.list_physical_devices("GPU"):
        if physical.name.endswith(device):
            details = tf.config.experimental.get_device_details(physical)
            return f"{device} ({details.get('device_name', 'unnamed')})"
    return device
