"""Noise to add to a training record: recorded, and made up."""

import warnings
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from edgeecg.datasets import AnnotatedRecord, load_noise
from edgeecg.errors import InputError, InputWarning
from edgeecg.synthesis.augment import Generator, qrs_height
from edgeecg.synthesis.data_folder import NO_DATABASES, DataFolder

# How often each is drawn. The first three are nstdb's.
_KINDS = {"em": 0.42, "ma": 0.17, "bw": 0.07, "white": 0.12, "strides": 0.1, "pops": 0.12}
_SWAMPED = 1.2  # in QRS heights


@cache
def recorded_noise(data: DataFolder) -> dict[str, tuple[np.ndarray, float]]:
    """The first half of each noise record, scaled to a power of one as the noise stress test measures it."""
    if data is NO_DATABASES:
        return {}
    try:
        recorded = {kind: load_noise(kind, "train", data) for kind in ("em", "ma", "bw")}
    except InputError as error:
        warnings.warn(
            f"training with made-up noise only, for want of nstdb: {error}", InputWarning, stacklevel=2
        )
        return {}
    return {kind: (samples / noise_size(samples, fs), fs) for kind, (samples, fs) in recorded.items()}


def noise_size(samples: np.ndarray, fs: float) -> np.ndarray:
    """The RMS of each channel within a second, which leaves slow drift out."""
    second = round(fs)
    seconds = samples[: len(samples) // second * second].reshape(-1, second, samples.shape[1])
    return np.sqrt(seconds.var(axis=1).mean(axis=0))


def draw_noise(count: int, fs: float, rng: Generator, data: DataFolder, strides: bool = True) -> np.ndarray:
    """`count` samples of one kind of noise, with a power of about one."""
    kind = rng.choice(list(_KINDS), p=list(_KINDS.values()))
    if kind == "strides" and strides:
        return _strides(count, fs, rng)
    if kind == "pops":
        return _pops(count, fs, rng)
    if kind not in recorded_noise(data):
        noise = gaussian_filter1d(rng.normal(size=count), rng.uniform(0.0005, 0.02) * fs)
        return 0.4 * noise / (noise.std() or 1)
    samples, noise_fs = recorded_noise(data)[kind]
    # There and back again, so that there is no jump where the recording runs out.
    steps = rng.integers(2 * len(samples)) + np.arange(count) * noise_fs / fs * rng.uniform(0.7, 1.6)
    at = np.abs(steps.astype(np.int64) % (2 * len(samples) - 2) - len(samples) + 1)
    angle = rng.uniform(0, 2 * np.pi)
    return (samples[at] @ [np.cos(angle), np.sin(angle)]) * (0.7 if kind == "ma" else 1)


def _strides(count: int, fs: float, rng: Generator) -> np.ndarray:
    """The jolt of each step of a walk or a run, which keeps time as well as a heart does."""
    cadence_hz = rng.uniform(1.5, 3.1) + 0.1 * np.sin(np.arange(count) / (rng.uniform(1, 5) * fs))
    phase = 2 * np.pi * np.cumsum(cadence_hz) / fs
    roll_off = rng.uniform(0.7, 2)
    noise = sum(
        rng.normal() * np.sin(k * phase + rng.uniform(0, 7)) / max(k, 1) ** roll_off
        for k in (0.5, 1, 2, 3, 4)
    )
    knots = np.arange(0, count + fs, 0.3 * fs)
    noise = noise * np.interp(np.arange(count), knots, rng.normal(1, 0.35, len(knots)))
    return 0.8 * noise / (np.std(noise) or 1) + rng.uniform(0, 0.15) * rng.normal(size=count)


def _pops(count: int, fs: float, rng: Generator) -> np.ndarray:
    """A dry electrode that slips: steps and spikes, which the recorder's high-pass drains away."""
    kicks = np.zeros(count)
    at = rng.integers(count, size=1 + round(count / fs * rng.uniform(0.2, 2)))
    kicks[at] = 2 * rng.standard_t(4, len(at))
    pole = np.exp(-1 / (fs * np.exp(rng.uniform(-4, -0.5))))
    return gaussian_filter1d(lfilter([1], [1, -pole], kicks), rng.uniform(0.001, 0.012) * fs)


def add_hiss(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """The faint, even noise of an amplifier and of resting muscle."""
    size = qrs_height(record) * np.exp(rng.uniform(-6.5, -3.2))
    return replace(record, signal=record.signal + size * rng.normal(size=record.length))


def add_noise(record: AnnotatedRecord, rng: Generator, data: DataFolder, worst_db: float) -> AnnotatedRecord:
    """Bouts of noise on about half of the record, each with its own signal-to-noise ratio."""
    signal, signal_rms = record.signal.copy(), qrs_height(record) / np.sqrt(8)
    start = 0
    while start < record.length:
        bout = signal[start : start + round(np.exp(rng.uniform(0.5, 4.5)) * record.fs)]
        start += len(bout)
        if rng.random() < 0.6 and len(bout) > 1:
            noise = draw_noise(len(bout), record.fs, rng, data)
            noise -= np.linspace(noise[0], noise[-1], len(bout))
            bout += noise * signal_rms * 10 ** (-rng.uniform(worst_db, worst_db + 18) / 20)
    return replace(record, signal=signal)


def add_bursts(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """Twitches and knocks: bursts of noise shorter than a beat or two, often taller than the QRS."""
    signal, height = record.signal.copy(), qrs_height(record)
    for start in rng.integers(record.length, size=round(record.length / record.fs * rng.uniform(0.1, 0.9))):
        burst = signal[start : start + round(np.exp(rng.uniform(-3, 0.2)) * record.fs)]
        # Never both short and smooth: that is what a ventricular beat looks like.
        smoothing = np.exp(rng.uniform(-6.5, -4.2 if len(burst) > 0.5 * record.fs else -5.8)) * record.fs
        noise = gaussian_filter1d(rng.normal(size=len(burst) + 8), smoothing)
        burst += (
            noise[: len(burst)]
            / np.abs(noise).max()
            * np.hanning(len(burst))
            * height
            * rng.uniform(0.3, 2.5)
        )
    return replace(record, signal=signal)


def mark_swamped(noisy: AnnotatedRecord, clean: AnnotatedRecord) -> AnnotatedRecord:
    """The beats under added noise taller than the QRS become Q: nobody could say what they were."""
    reach = np.arange(-round(0.09 * clean.fs), round(0.09 * clean.fs) + 1)
    added = (noisy.signal - clean.signal)[np.clip(noisy.sample[:, None] + reach, 0, clean.length - 1)]
    bend = added - np.linspace(added[:, 0], added[:, -1], len(reach)).T
    return replace(
        noisy, symbol=np.where(np.ptp(bend, axis=1) > _SWAMPED * qrs_height(clean), "Q", noisy.symbol)
    )
