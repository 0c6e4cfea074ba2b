"""What goes wrong with a recording, and hides beats."""

from dataclasses import replace

import numpy as np

from edgeecg.datasets import AnnotatedRecord
from edgeecg.synthesis.augment import Generator, qrs_height
from edgeecg.synthesis.data_folder import DataFolder
from edgeecg.synthesis.noise import draw_noise


def add_signal_faults(record: AnnotatedRecord, rng: Generator, data: DataFolder) -> AnnotatedRecord:
    """Lost electrodes, saturation, spikes, changes of gain and pauses. The beats they hide are removed."""
    height, fs = qrs_height(record), record.fs
    signal, kept = record.signal - np.median(record.signal), np.ones(len(record.sample), bool)
    beat = int(rng.integers(8))
    while beat < len(kept) - 2:
        kind = rng.choice(["gain", "spike", "pause", "flat", "rail", "noise", "hum", "steps"])
        last = min(beat + int(rng.integers(1, 5 if kind == "pause" else 40)), len(kept) - 2)
        # From the end of one beat's T wave to just before a later beat's P wave, or its QRS.
        start = (2 * record.sample[beat] + 3 * record.sample[beat + 1]) // 5
        stop = (record.sample[last] + 3 * record.sample[last + 1]) // 4
        stretch = signal[start:stop]
        if kind == "gain":
            gain = np.exp(rng.normal(0, 0.9))
            later = signal[start : start + round(rng.uniform(5, 40) * fs)]
            later[:] = later[0] + gain * (later - later[0])
        elif kind == "spike":
            decay = np.exp(-np.arange(len(stretch)) / (rng.uniform(0.02, 0.6) * fs))
            stretch += rng.choice([-1, 1]) * height * np.exp(rng.uniform(0, 4)) * decay
        elif len(stretch) > 1:
            kept[beat + 1 : last + 1] = False
            line = np.linspace(stretch[0], stretch[-1], len(stretch))
            stretch[:] = line + height * _no_heartbeat(kind, len(stretch), fs, rng, data)
            if kind in ("flat", "rail"):
                stretch[:] = stretch[0]
        beat = last + int(rng.integers(10, 80))
    return replace(record, signal=signal, sample=record.sample[kept], symbol=record.symbol[kept])


def _no_heartbeat(kind: str, count: int, fs: float, rng: Generator, data: DataFolder) -> np.ndarray:
    """What is left where there is no heartbeat, in QRS heights."""
    size = np.exp(rng.uniform(-4, 1))
    if kind == "pause":
        return draw_noise(count, fs, rng, data) * rng.uniform(0.003, 0.02)
    if kind == "noise":
        return draw_noise(count, fs, rng, data, strides=False) * size
    if kind == "hum":
        hum = np.sin(2 * np.pi * rng.choice([50, 60]) * np.arange(count) / fs)
        return 2 * size * (hum + rng.uniform(0, 0.3) * rng.normal(size=count))
    if kind == "steps":
        return 0.02 * np.round(rng.normal(0, rng.uniform(0.2, 0.5), count))
    return np.full(count, rng.normal(0, 5) if kind == "rail" else 0.0)
