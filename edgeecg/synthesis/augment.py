"""Altered copies of a training record, as other leads, hearts and recorders might have given it."""

import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter

from edgeecg.datasets import AnnotatedRecord, load_noise
from edgeecg.errors import InputError, InputWarning

Generator = np.random.Generator


def qrs_height(record: AnnotatedRecord) -> float:
    """The median peak-to-peak size of the record's QRS complexes."""
    reach = np.arange(-round(0.05 * record.fs), round(0.05 * record.fs) + 1)
    windows = record.signal[np.clip(record.sample[:300, None] + reach, 0, record.length - 1)]
    return float(np.median(np.ptp(windows, axis=1))) if len(windows) else 1.0


def excerpt(record: AnnotatedRecord, rng: Generator, seconds: float) -> AnnotatedRecord:
    """A stretch of the record, from anywhere in it."""
    length = min(round(seconds * record.fs), record.length)
    start = int(rng.integers(record.length - length + 1))
    inside = (record.sample >= start) & (record.sample < start + length)
    return replace(
        record,
        signal=record.signal[start : start + length],
        length=length,
        sample=record.sample[inside] - start,
        symbol=record.symbol[inside],
        ignored=tuple((first - start, last - start) for first, last in record.ignored),
    )


def mix_leads(leads: list[AnnotatedRecord], rng: Generator) -> AnnotatedRecord:
    """A lead at a random angle between the first two."""
    if len(leads) < 2:
        return leads[0]
    angle = rng.uniform(-1.2, 1.2)
    first, second = (lead.signal / qrs_height(lead) for lead in leads[:2])
    return replace(leads[0], signal=np.cos(angle) * first + np.sin(angle) * second)


def change_speed(record: AnnotatedRecord, rng: Generator, slowest: float, fastest: float) -> AnnotatedRecord:
    """The same samples, played at another speed."""
    return replace(record, fs=record.fs * float(np.exp(rng.uniform(np.log(slowest), np.log(fastest)))))


def change_tone(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """Another recorder's filters, or taller P and T waves."""
    signal, choice = record.signal - np.median(record.signal), rng.random()
    if choice < 0.3:
        pole = np.exp(-2 * np.pi * rng.uniform(0.5, 4) / record.fs)
        signal = lfilter([1, -1], [1, -pole], signal)
    elif choice < 0.45:
        signal = gaussian_filter1d(signal, rng.uniform(0.004, 0.012) * record.fs)
    elif choice < 0.8:
        near_qrs = np.zeros(record.length)
        near_qrs[np.minimum(record.sample, record.length - 1)] = 1
        near_qrs = gaussian_filter1d(near_qrs, 0.06 * record.fs, truncate=3) * 0.06 * record.fs * 3.2
        slow = gaussian_filter1d(signal, 0.012 * record.fs)
        slow -= lfilter([2 / record.fs], [1, 2 / record.fs - 1], slow)
        signal = signal + rng.uniform(0.3, 2.2) * slow * np.clip(1 - near_qrs, 0, 1)
    return replace(record, signal=signal)


@cache
def _recorded_noise(data: Path | None) -> dict[str, tuple[np.ndarray, float]]:
    """The first half of each noise record, scaled to a power of one as the noise stress test measures it."""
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


def draw_noise(count: int, fs: float, rng: Generator, data: Path | None) -> np.ndarray:
    """`count` samples of one kind of noise, with a power of about one."""
    kind = rng.choice(["em", "ma", "bw", "white"], p=[0.55, 0.2, 0.1, 0.15])
    if kind not in _recorded_noise(data):
        noise = gaussian_filter1d(rng.normal(size=count), rng.uniform(0.0005, 0.02) * fs)
        return 0.4 * noise / (noise.std() or 1)
    samples, noise_fs = _recorded_noise(data)[kind]
    # There and back again, so that there is no jump where the recording runs out.
    steps = rng.integers(2 * len(samples)) + np.arange(count) * noise_fs / fs * rng.uniform(0.8, 1.25)
    at = np.abs(steps.astype(np.int64) % (2 * len(samples) - 2) - len(samples) + 1)
    angle = rng.uniform(0, 2 * np.pi)
    return (samples[at] @ [np.cos(angle), np.sin(angle)]) * (0.7 if kind == "ma" else 1)


def add_noise(record: AnnotatedRecord, rng: Generator, data: Path | None, worst_db: float) -> AnnotatedRecord:
    """Bouts of noise on about half of the record, each with its own signal-to-noise ratio."""
    signal, signal_rms = record.signal.copy(), qrs_height(record) / np.sqrt(8)
    start = 0
    while start < record.length:
        bout = signal[start : start + round(rng.uniform(3, 90) * record.fs)]
        start += len(bout)
        if rng.random() < 0.55:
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


def roughen_qrs(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """Each QRS shrunk and made ragged in its own way, as pacing spikes, clipping or a low rate leave it."""
    signal, reach = record.signal.copy(), round(0.06 * record.fs)
    shrink, roughness, taper = (
        rng.uniform(0.3, 1),
        rng.uniform(0.1, 0.5) * qrs_height(record),
        np.hanning(2 * reach),
    )
    for peak in record.sample[(record.sample >= reach) & (record.sample < record.length - reach)]:
        qrs = signal[peak - reach : peak + reach]
        bulge = qrs - np.linspace(qrs[0], qrs[-1], len(qrs))
        qrs += taper * (roughness * rng.normal(size=len(qrs)) - shrink * bulge)
    return replace(record, signal=signal)


def reshape_ectopics(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """Ventricular beats made smoother, and smaller or larger, as another focus or lead would show them."""
    near = np.zeros(record.length)
    near[np.minimum(record.sample[record.symbol == "V"], record.length - 1)] = 0.4 * record.fs
    near = np.minimum(gaussian_filter1d(near, 0.08 * record.fs, truncate=2.5), 1)
    level = uniform_filter1d(record.signal, round(record.fs))
    smoothed = gaussian_filter1d(record.signal - level, rng.uniform(0.002, 0.022) * record.fs)
    reshaped = level + np.exp(rng.normal(0, 0.4)) * smoothed
    return replace(record, signal=record.signal + near * (reshaped - record.signal))


def add_mishaps(record: AnnotatedRecord, rng: Generator, data: Path | None) -> AnnotatedRecord:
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


def _no_heartbeat(kind: str, count: int, fs: float, rng: Generator, data: Path | None) -> np.ndarray:
    """What is left where there is no heartbeat, in QRS heights."""
    size = np.exp(rng.uniform(-4, 1))
    if kind == "pause":
        return draw_noise(count, fs, rng, data) * rng.uniform(0.003, 0.02)
    if kind == "noise":
        return draw_noise(count, fs, rng, data) * size
    if kind == "hum":
        hum = np.sin(2 * np.pi * rng.choice([50, 60]) * np.arange(count) / fs)
        return 2 * size * (hum + rng.uniform(0, 0.3) * rng.normal(size=count))
    if kind == "steps":
        return 0.02 * np.round(rng.normal(0, rng.uniform(0.2, 0.5), count))
    return np.full(count, rng.normal(0, 5) if kind == "rail" else 0.0)
