"""A patient's own beats, laid out again in rhythms that the training records have too little of.

Without these, a network learns that the commoner interval is the normal one. That is wrong where runs of
S beats outnumber the sinus beats, and right where some sinus beats are blocked. The P wave tells which.
It would also call every short interval of atrial fibrillation an S beat.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edgeecg.datasets import AnnotatedRecord
from edgeecg.results.classes import beat_classes

Generator = np.random.Generator

BEFORE_S, AFTER_S = 0.32, 0.5
P_END_S = 0.06  # before R
FADE_S = 0.06
# How often each is drawn.
SCENES = {
    "single": 0.1,
    "patterned": 0.12,
    "runs": 0.16,
    "block": 0.12,
    "breathing": 0.1,
    "ventricular": 0.1,
    "fibrillation": 0.3,
}


def _scene(name: str, sinus_s: float, rng: Generator) -> Iterator[tuple[str, float]]:
    """Beats without end, as (class, interval before it in seconds).

    P stands for a P wave that was blocked, and A for a normal beat in atrial fibrillation.
    """
    early_s = max(0.36, sinus_s * rng.uniform(0.35 if sinus_s > 1 else 0.5, 0.85))
    period, mean_run, sinus_run = rng.integers(1, 4), rng.uniform(1.5, 9), rng.choice([1.2, 2, 8])
    depth, breath_s, wobble = rng.uniform(0.04, 0.2), rng.uniform(3, 10), rng.uniform(0.01, 0.08)
    if name == "breathing":
        for beat in range(10**6):
            yield "N", sinus_s * (1 + depth * np.sin(2 * np.pi * beat * sinus_s / breath_s))
    if name == "fibrillation":
        yield from _fibrillation(sinus_s, rng)
    while name == "block":
        conducted_s = min(sinus_s, 1.1) * rng.uniform(0.97, 1.03)
        yield from [("N", conducted_s)] * rng.geometric(1 / (period * mean_run))
        yield from [("P", conducted_s), ("N", conducted_s)] * rng.geometric(1 / sinus_run**1.5)
    while True:
        kind = "V" if name == "ventricular" else "S"
        run = rng.geometric(1 / mean_run) if name == "runs" or (kind == "V" and rng.random() < 0.2) else 1
        for _ in range(run):
            yield kind, early_s * rng.normal(1, wobble / 2)
        compensated = kind == "V" and run == 1
        if compensated and sinus_s - early_s > 0.4 and rng.random() < 0.5:
            yield "N", 1.05 * sinus_s - early_s  # the V beat is interpolated: the sinus rhythm goes on
        else:
            yield "N", 2 * sinus_s - early_s if compensated else sinus_s * rng.normal(1.1, wobble)
        between = {"single": rng.geometric(0.1), "runs": rng.geometric(1 / sinus_run) - 1}
        for _ in range(between.get(name, period - 1)):
            yield "N", sinus_s * rng.normal(1, wobble / 2)


def _fibrillation(sinus_s: float, rng: Generator) -> Iterator[tuple[str, float]]:
    yield from [("N", min(sinus_s, 1.2))] * rng.choice([0, 0, 30])
    spare_s, spread, ventricular = rng.uniform(0.2, 0.8), rng.uniform(0.2, 0.55), rng.choice([0, 0.08])
    while True:
        if rng.random() < ventricular:
            yield "V", rng.uniform(0.42, 0.55)
        yield "A", 0.28 + spare_s * rng.lognormal(0, spread)


def _fibrillatory_waves(count: int, fs: float, rng: Generator) -> np.ndarray:
    """A ripple of 4 to 9 Hz that wanders in rate and size, about 1 high."""
    knots = np.arange(0, count + fs, 0.3 * fs)
    rate, size = (np.interp(np.arange(count), knots, rng.normal(1, by, len(knots))) for by in (0.15, 0.4))
    return 0.5 * size * np.sin(2 * np.pi * rng.uniform(4, 9) * np.cumsum(rate) / fs)


def _beat_pools(record: AnnotatedRecord) -> dict[str, np.ndarray]:
    """Clean cuts of the record's beats by class, each fading in from zero and out to zero."""
    before, after = round(BEFORE_S * record.fs), round(AFTER_S * record.fs)
    classes, intervals_s = beat_classes(record.symbol, "ec57")[2:-2], np.diff(record.sample) / record.fs
    before_s, after_s = intervals_s[1:-2], intervals_s[2:-1]
    steady = np.abs(after_s / before_s - 1) < 0.08
    if not len(classes) or steady[classes == "N"].sum() < 0.5 * (classes == "N").sum():
        return {}  # probably fibrillation, which has no P wave to work with
    time_s = np.arange(-before, after) / record.fs
    fade = np.clip(np.minimum(time_s + BEFORE_S, AFTER_S - time_s) / FADE_S, 0, 1)
    pools = {}
    for kind, usable in {"N": steady & (before_s > 0.66), "V": (before_s > 0.4) & (after_s > 0.7)}.items():
        peaks = record.sample[2:-2][usable & (classes == kind)][:200]
        peaks = peaks[(peaks >= before) & (peaks + after <= record.length)]
        if len(peaks) >= 10:
            cuts = record.signal[peaks[:, None] + np.arange(-before, after)]
            edge = round(0.04 * record.fs)
            level = np.linspace(cuts[:, :edge].mean(axis=1), cuts[:, -edge:].mean(axis=1), before + after).T
            pools[kind] = (cuts - level) * fade
    return pools


def rearranged(
    record: AnnotatedRecord, rng: Generator, seconds: float, scene: str | None = None
) -> AnnotatedRecord | None:
    """A new recording in one of the SCENES, or None if the record has no steady sinus beats."""
    pools = _beat_pools(record)
    if "N" not in pools:
        return None
    name = scene or rng.choice(list(SCENES), p=list(SCENES.values()))
    name = "single" if name == "ventricular" and "V" not in pools else name
    fs, before = record.fs, round(BEFORE_S * record.fs)
    time_s = (np.arange(pools["N"].shape[1]) - before) / fs
    p_wave = np.clip((-P_END_S - time_s) / 0.03, 0, 1)
    # An ectopic focus gives a P wave of another size, sign and distance from the QRS.
    focus_gain, focus_shift = rng.uniform(-1, 0.9), round(rng.uniform(-0.05, 0.05) * fs)

    signal = np.zeros(round(seconds * fs))
    peaks, symbols, now_s = [], [], 0.5
    for kind, interval_s in _scene(name, float(np.exp(rng.uniform(np.log(0.65), np.log(2.0)))), rng):
        now_s += interval_s * rng.normal(1, 0.012)
        if now_s > seconds - 1:
            break
        kind = "A" if kind == "V" and "V" not in pools else kind
        pool = pools["V" if kind == "V" else "N"]
        beat = pool[rng.integers(len(pool))]
        if kind == "S":
            beat = beat * (1 - p_wave) + focus_gain * np.roll(beat * p_wave, focus_shift)
        elif kind == "A":
            beat = beat * (1 - p_wave)
        start = round(now_s * fs) - before
        signal[start : start + len(beat)] += beat * p_wave if kind == "P" else beat
        if kind != "P":
            peaks.append(start + before)
            symbols.append("N" if kind == "A" else kind)
    if name == "fibrillation":
        signal += _fibrillatory_waves(len(signal), fs, rng) * np.ptp(pools["N"][0]) * rng.uniform(0, 0.12)
    return replace(
        record,
        signal=signal,
        length=len(signal),
        sample=np.array(peaks),
        symbol=np.array(symbols),
        ignored=(),
    )
