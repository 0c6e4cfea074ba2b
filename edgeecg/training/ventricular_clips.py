"""What the ventricular judge learns from: clips of the training patients, altered, and its look-alikes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter, sawtooth

from edgeecg.datasets import AnnotatedRecord, Strip, load_noise
from edgeecg.datasets.annotations import within
from edgeecg.datasets.catalogue import NOISE_KINDS

Generator = np.random.Generator
Noises = dict[str, tuple[np.ndarray, float]]

VENTRICULAR_RHYTHMS = ("VT", "VFL", "VF")
# Elsewhere VT is slow enough for its beats to be labelled, and the judge is taught nothing about it.
ARREST_DATABASES = ("cudb", "vfdb")
VENTRICULAR = "ventricular"
CLIP_S = 16.0
_SHORTEST_S = 6.0
# The marks at an episode's ends are loose, and it may begin with tachycardia that has no mark.
_UNSURE_S = 6.0


class Clip(NamedTuple):
    kind: str
    """VENTRICULAR, or the name of a kind of look-alike."""
    source: str
    """The record's id, or nothing for noise."""
    signal: np.ndarray
    fs: float


class _Stretch(NamedTuple):
    record: AnnotatedRecord
    start: int
    stop: int


def stretches_of(record: AnnotatedRecord) -> tuple[list[_Stretch], list[_Stretch]]:
    """Those of a ventricular rhythm, and those that surely are not."""
    episodes = [(first, last) for first, last, name in record.rhythms if name in VENTRICULAR_RHYTHMS]
    margin = round(_UNSURE_S * record.fs)
    unsure = [(first - margin, last + margin) for first, last in episodes]
    # Noise or a still line beside an episode may well be more of it.
    hiding = [(first, last) for first, last, name in record.rhythms if name in ("NOISE", "ASYS")]
    unsure += [ends for ends in hiding if within(np.array(ends), tuple(unsure)).any()]
    unsure += record.unreadable if episodes else ()
    clear, start = [], 0
    for first, last in sorted([*unsure, (record.length, record.length)]):
        clear.append((start, first))
        start = max(start, last)
    taught = [
        (first, last)
        for first, last, name in record.rhythms
        if name in VENTRICULAR_RHYTHMS and (name != "VT" or record.id.startswith(ARREST_DATABASES))
    ]
    ventricular, other = (
        [_Stretch(record, start, stop) for start, stop in each if stop - start > _SHORTEST_S * record.fs]
        for each in (taught, clear)
    )
    return ventricular, other


def _spread(low: float, high: float, rng: Generator) -> float:
    """A draw that is even on a scale of ratios."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _high_pass(signal: np.ndarray, cutoff_hz: float, fs: float) -> np.ndarray:
    return lfilter([1, -1], [1, -np.exp(-2 * np.pi * cutoff_hz / fs)], signal - signal[0])


def _size(signal: np.ndarray, fs: float) -> float:
    """The usual swing within a second."""
    second = round(fs)
    return (
        float(np.median(np.ptp(signal[: len(signal) // second * second].reshape(-1, second), axis=1))) or 1.0
    )


def _wavering(count: int, fs: float, every_s: float, spread: float, rng: Generator) -> np.ndarray:
    knots = np.arange(0, count + every_s * fs, every_s * fs)
    return np.exp(np.interp(np.arange(count), knots, rng.normal(0, spread, len(knots))))


def _present(signal: np.ndarray) -> np.ndarray:
    """Missing samples repeat the one before: in these databases they are an amplifier at its limit."""
    latest = np.maximum.accumulate(np.where(np.isnan(signal), 0, np.arange(len(signal))))
    return np.nan_to_num(signal[latest])


def _rhythmic(
    count: int, fs: float, rate_hz: float, harmonics: Sequence[float], rng: Generator
) -> np.ndarray:
    """A movement that keeps time, such as strides or a tremor."""
    phase = 2 * np.pi * rate_hz * np.cumsum(_wavering(count, fs, 1, rng.uniform(0, 0.05), rng)) / fs
    roll_off = rng.uniform(0.5, 2.5)
    waves = [
        rng.normal() * np.sin(k * phase + rng.uniform(0, 7)) / max(k, 1 / k) ** roll_off for k in harmonics
    ]
    return np.sum(waves, axis=0) * _wavering(count, fs, 0.4, rng.uniform(0.05, 0.4), rng)


def _noise(kind: str, count: int, fs: float, noises: Noises, rng: Generator) -> np.ndarray:
    """Noise of one kind, with a usual swing of one."""
    time_s = np.arange(count) / fs
    if kind in noises:
        samples, noise_fs = noises[kind]
        steps = (time_s * noise_fs * _spread(0.7, 1.8, rng)).astype(np.int64)
        noise = samples[rng.integers(len(samples) - steps[-1]) + steps] @ rng.normal(size=2)
    elif kind == "strides":
        noise = _rhythmic(count, fs, rng.uniform(1.4, 3.3), (0.5, 1, 1.5, 2, 3, 4), rng)
    elif kind == "tremor":
        noise = _rhythmic(count, fs, rng.uniform(3, 9), (1, 2), rng)
    elif kind == "hum":  # clipped, so that a low rate folds its harmonics down to those of flutter
        noise = np.sin(2 * np.pi * rng.choice([50, 60]) * rng.normal(1, 0.003) * time_s)
        noise = np.clip(noise, -_spread(0.3, 3, rng), 1) + _spread(1e-4, 0.1, rng) * rng.normal(size=count)
    elif kind == "pops":
        kicks = rng.standard_t(4, count) * (rng.random(count) < _spread(0.3, 8, rng) / fs)
        noise = _high_pass(np.cumsum(kicks), _spread(0.1, 5, rng), fs) + 0.003 * rng.normal(size=count)
    elif (
        kind == "creep"
    ):  # an open input that drifts through the converter's steps, or swings between its limits
        ramp = np.round(time_s * _spread(1, 15, rng) + _spread(0.01, 0.5, rng) * rng.normal(size=count))
        noise = ramp if rng.random() < 0.6 else np.sign(sawtooth(2 * np.pi * _spread(1, 8, rng) * time_s))
    else:  # from white to brown, and then perhaps smoothed
        spectrum = np.fft.rfft(rng.normal(size=4096 * (count // 4096 + 1)))
        noise = np.fft.irfft(spectrum / np.arange(1, len(spectrum) + 1) ** rng.uniform(0, 1.2))[:count]
        noise = gaussian_filter1d(noise, _spread(0.001, 0.025, rng) * fs)
    return (noise - noise[0]) / _size(noise, fs)


def _through_another_recorder(clip: Clip, rng: Generator) -> Clip:
    """With other filters, hiss, limits, steps and rate."""
    signal, fs = clip.signal, clip.fs
    if rng.random() < 0.6:
        signal = signal + _size(signal, fs) * _spread(0.002, 0.04, rng) * rng.normal(size=len(signal))
    for _ in range(rng.choice(3, p=(0.45, 0.35, 0.2))):
        signal = _high_pass(signal, _spread(0.3, 3, rng), fs)
    tone = rng.random()
    if tone < 0.35:
        signal = gaussian_filter1d(signal, rng.uniform(0.003, 0.01) * fs)
    elif tone < 0.5:
        signal = signal + rng.uniform(0.3, 1.5) * (signal - gaussian_filter1d(signal, 0.012 * fs))
    if rng.random() < 0.12:
        signal = _high_pass(signal, 0.5, fs)
        signal = np.clip(signal, *np.quantile(signal, [rng.uniform(0, 0.12), 1 - rng.uniform(0, 0.12)]))
    if rng.random() < 0.1:
        step = _size(signal, fs) * _spread(0.01, 0.1, rng)
        signal = np.round(signal / step) * step
    if rng.random() < 0.15:
        stride = max(1, int(fs / rng.uniform(55, 125)))
        signal, fs = gaussian_filter1d(signal, 0.35 * stride)[::stride], fs / stride
    return clip._replace(signal=signal, fs=fs)


class Clips:
    """Draws clips. Each patient is as likely as any other, however long their record or their episode."""

    def __init__(self, leads: Sequence[AnnotatedRecord], strips: Sequence[Strip], rng: Generator) -> None:
        self._rng, self._strips = rng, strips
        self._noises = {kind: load_noise(kind, "train") for kind in NOISE_KINDS}
        pools: dict[str, dict[str, list[_Stretch]]] = defaultdict(lambda: defaultdict(list))
        for lead in leads:
            ventricular, other = stretches_of(lead)
            arrest = lead.id.startswith(ARREST_DATABASES)
            for name, found in ((VENTRICULAR, ventricular), ("arrest" if arrest else "holter", other)):
                for stretch in found:
                    pools[name][lead.id].append(stretch)
        self._pools = {name: list(by_record.values()) for name, by_record in pools.items()}

    def draw(self, count: int) -> Iterator[Clip]:
        makers = {
            self._ventricular: 0.18,
            self._around_an_arrest: 0.16,
            self._holter: 0.05,
            self._fast_sinus: 0.09,
            self._in_motion: 0.3,
            self._handheld: 0.1,
            self._noise_alone: 0.12,
        }
        for place in self._rng.choice(len(makers), count, p=list(makers.values())):
            clip = list(makers)[place]()
            yield _through_another_recorder(clip, self._rng) if self._rng.random() < 0.8 else clip

    def _stretch(self, pool: str) -> _Stretch:
        stretches = self._pools[pool][self._rng.integers(len(self._pools[pool]))]
        weights = np.sqrt([stop - start for _, start, stop in stretches])
        return stretches[self._rng.choice(len(stretches), p=weights / weights.sum())]

    def _cut(self, kind: str, stretch: _Stretch, slowest: float, fastest: float) -> Clip:
        record, start, stop = stretch
        fs = record.fs * _spread(slowest, fastest, self._rng)
        start += int(self._rng.integers(max(1, stop - start - round(CLIP_S * fs))))
        return Clip(
            kind, record.id, _present(record.signal[start : min(stop, start + round(CLIP_S * fs))]), fs
        )

    def _with_noise(self, clip: Clip, kinds: Sequence[str], least: float, most: float) -> Clip:
        noise = _noise(self._rng.choice(kinds), len(clip.signal), clip.fs, self._noises, self._rng)
        size = _size(clip.signal, clip.fs) * _spread(least, most, self._rng)
        return clip._replace(signal=clip.signal + size * noise)

    def _ventricular(self) -> Clip:
        record, start, stop = self._stretch(VENTRICULAR)
        if (
            self._rng.random() < 0.6
        ):  # the onset matters most, and what follows is often hidden by resuscitation
            stop = min(stop, start + round(25 * record.fs))
        clip = self._cut(VENTRICULAR, _Stretch(record, start, stop), 0.85, 1.35)
        return self._with_noise(clip, NOISE_KINDS, 0.05, 0.4) if self._rng.random() < 0.3 else clip

    def _around_an_arrest(self) -> Clip:
        return self._cut("around an arrest", self._stretch("arrest"), 0.85, 1.15)

    def _holter(self) -> Clip:
        return self._cut("holter", self._stretch("holter"), 0.75, 1.4)

    def _fast_sinus(self) -> Clip:
        """Conducted beats at the rates of exercise: the QRS keeps its width, and the rest is squeezed."""
        rng = self._rng
        record, start, stop = self._stretch("holter")
        inside = np.flatnonzero((record.sample > start) & (record.sample < stop))
        chosen = inside[rng.integers(max(1, len(inside) - 60)) :][:60]
        if len(chosen) < 30 or np.mean(record.symbol[chosen] == "V") > 0.1:
            return self._fast_sinus()
        peaks, wide = record.sample[chosen], np.isin(record.symbol[chosen], ["L", "R", "B"]).any()
        rr = 60 * record.fs / rng.uniform(100, 170 if wide else 205)
        intervals = rr * np.clip(rng.normal(1, rng.choice([0.01, 0.02, 0.15]), len(peaks)), 0.7, 1.5)
        half_qrs = 0.06 * record.fs
        # The T wave takes most of the room that is left, and the rest before the next P wave goes first.
        t_end = np.minimum(0.4 * record.fs, 0.6 * np.diff(peaks, append=peaks[-1] + record.fs))
        old = peaks[:, None] + np.column_stack(np.broadcast_arrays(-half_qrs, half_qrs, t_end))
        new_t_end = half_qrs + 0.7 * (intervals - 2 * half_qrs)
        new = np.column_stack(np.broadcast_arrays(0, 2 * half_qrs, half_qrs + new_t_end))
        new += (np.cumsum(intervals) - intervals)[:, None]
        at = np.interp(np.arange(min(new[-1, 0], CLIP_S * record.fs)), new.ravel(), old.ravel())
        first = max(0, int(at.min()))
        source = _present(record.signal[first : int(at.max()) + 2])
        return Clip("fast sinus", record.id, np.interp(at - first, np.arange(len(source)), source), record.fs)

    def _in_motion(self) -> Clip:
        clip = self._fast_sinus() if self._rng.random() < 0.55 else self._holter()
        kind = self._rng.choice(["em", "ma", "strides", "tremor", "pops"], p=(0.2, 0.05, 0.6, 0.12, 0.03))
        clip = self._with_noise(clip, [kind], 0.3, 1.2 if kind == "tremor" else 2.5)
        if self._rng.random() < 0.3:
            clip = self._with_noise(clip, NOISE_KINDS, 0.1, 0.8)
        return clip._replace(kind=f"ECG and {kind}")

    def _handheld(self) -> Clip:
        # Half are from the noisy strips, which are few.
        wanted = "~" if self._rng.random() < 0.5 else "NAO"
        while (strip := self._strips[int(self._rng.integers(len(self._strips)))]).label not in wanted:
            pass
        fs = strip.fs * _spread(0.85, 1.3, self._rng)
        start = self._rng.integers(max(1, len(strip.signal) - round(CLIP_S * fs)))
        return Clip("handheld", strip.id, strip.signal[start : start + round(CLIP_S * fs)], fs)

    def _noise_alone(self) -> Clip:
        kinds = ("em", "ma", "bw", "coloured", "hum", "pops", "creep")
        kind = self._rng.choice(kinds, p=(0.3, 0.06, 0.04, 0.25, 0.2, 0.05, 0.1))
        fs = self._rng.choice([100, 125, 128, 130, 200, 250, 300])
        return Clip(f"{kind} alone", "", _noise(kind, round(CLIP_S * fs), fs, self._noises, self._rng), fs)
