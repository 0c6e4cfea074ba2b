"""A timing dressed in a donor's beats: a signal whose every beat and rhythm is known."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from edgeecg.datasets import AnnotatedRecord
from edgeecg.dsp.kernels import Doubles, Integers, compiled
from edgeecg.synthesis import beat_templates
from edgeecg.synthesis.beat_templates import CUT_HZ, TIME_S, BeatTemplates
from edgeecg.synthesis.rhythm_timings import Generator, Timing

RATE_HZ = 180.0
_SYMBOLS = {"W": "V", "E": "N", "J": "S"}
# The QRS keeps its width at any rate. What lies outside this is squeezed.
_QRS_S = 0.07
_FIRST_S = float(TIME_S[0])


@compiled
def _lay(
    signal: Doubles, cuts: Doubles, row: Integers, time_s: Doubles, gain: Doubles, squeeze: Doubles
) -> None:
    """Add a row of `cuts` at each time. The T wave is squeezed by the factor, and the P wave by its root."""
    last_s = _FIRST_S + (cuts.shape[1] - 1) / CUT_HZ
    for beat in range(len(row)):
        before, after = np.sqrt(squeeze[beat]), squeeze[beat]
        first = max(0, int((time_s[beat] + 1.2 * _FIRST_S) * RATE_HZ))
        for i in range(first, min(len(signal), int((time_s[beat] + 1.4 * last_s) * RATE_HZ))):
            offset_s = i / RATE_HZ - time_s[beat]
            core_s = min(max(offset_s, -_QRS_S), _QRS_S)
            at = (core_s + (offset_s - core_s) / (after if offset_s > 0 else before) - _FIRST_S) * CUT_HZ
            if 0 <= at < cuts.shape[1] - 1:
                low, high = cuts[row[beat], int(at)], cuts[row[beat], int(at) + 1]
                signal[i] += gain[beat] * (low + (at - int(at)) * (high - low))


def render_ecg(
    timing: Timing, donor: BeatTemplates, rng: Generator, name: str = "made-up"
) -> AnnotatedRecord:
    """The recording that this donor's heart would have given."""
    time_s, kind, fibrillating = timing.time_s + rng.uniform(0.1, 0.9), timing.kind, timing.fibrillating
    signal, beats = np.zeros(round((time_s[-1] + rng.uniform(0.25, 0.7)) * RATE_HZ)), kind != "P"
    squeeze = _squeeze(time_s, beats, donor, rng)
    breath = 1 + rng.uniform(0, 0.14) * np.sin(2 * np.pi * time_s / rng.uniform(2.5, 6))
    # Some made-up test signals repeat one beat exactly.
    variety = 1 if rng.random() < 0.12 else len(time_s)

    def lay(cuts: np.ndarray, where: np.ndarray, gain: np.ndarray | float = 1.0) -> None:
        rows = rng.integers(min(len(cuts), variety), size=where.sum())
        _lay(signal, np.ascontiguousarray(cuts), rows, time_s[where], (breath * gain)[where], squeeze[where])

    fused = np.where(kind == "F", rng.uniform(0.3, 0.6, len(kind)), 0)
    # An early beat finds the ventricles less ready, and its QRS differs a little.
    early = np.where(kind == "S", rng.normal(1, 0.09), 1)
    lay(donor.normal, np.isin(kind, ("N", "S", "E", "J", "F")), early - fused)
    lay(donor.p_wave[None], np.isin(kind, ("N", "P", "F")) & ~fibrillating)
    lay(_ectopic_p_waves(donor, rng), kind == "S")
    if np.isin(kind, ("V", "W", "F")).any():
        lay(
            beat_templates.ventricular_focus(donor, rng), np.isin(kind, ("V", "F")), np.where(fused, fused, 1)
        )
        lay(beat_templates.ventricular_focus(donor, rng), kind == "W")
    if fibrillating.any():
        during = np.interp(np.arange(len(signal)) / RATE_HZ, time_s, fibrillating)
        signal += during * _fibrillatory_waves(len(signal), rng) * rng.uniform(0, 1) ** 2 * 0.18
    sample = np.rint(time_s * RATE_HZ).astype(np.int64)
    return AnnotatedRecord(
        fs=RATE_HZ,
        length=len(signal),
        sample=sample[beats],
        symbol=np.array([_SYMBOLS.get(each, each) for each in kind[beats].tolist()]),
        rhythms=_rhythms(sample, fibrillating, len(signal)),
        id=name,
        signal=signal,
        lead="made-up",
        leads=("made-up",),
    )


def _squeeze(time_s: np.ndarray, beats: np.ndarray, donor: BeatTemplates, rng: Generator) -> np.ndarray:
    """The QT interval follows about the root of the RR interval: partly at once, and partly with a lag."""
    if beats.sum() < 2:
        return np.ones(len(time_s))
    intervals_s = np.diff(time_s[beats])
    felt_s = (intervals_s + gaussian_filter1d(intervals_s, 4)) / 2
    ratio = np.interp(time_s, time_s[beats][1:], felt_s) / donor.rr_s
    return np.clip(ratio ** rng.uniform(0.1, 0.8), 0.35, 1.25)


def _ectopic_p_waves(donor: BeatTemplates, rng: Generator) -> np.ndarray:
    """Another focus gives a P wave of another size, sign and distance from the QRS, or none to be seen."""
    waves = []
    for _ in range(rng.choice([1, 1, 3])):
        moved = beat_templates.stretched(donor.p_wave[None], TIME_S - rng.uniform(-0.05, 0.04))[0]
        other = beat_templates.made_up_p_wave(rng, np.ptp(donor.p_wave) * rng.uniform(0, 0.9))
        waves.append(rng.uniform(-0.8, 1.1) * moved + other * (rng.random() < 0.5))
    return np.array(waves)


def _fibrillatory_waves(count: int, rng: Generator) -> np.ndarray:
    """A ripple of 4 to 9 Hz that wanders in rate, size and shape, about 1 high. Some is nearly flutter."""
    wander = rng.uniform(0.3, 1)
    knots = np.arange(0, count + RATE_HZ, 0.25 * RATE_HZ)
    rate, size = (
        np.interp(np.arange(count), knots, rng.normal(1, by, len(knots)))
        for by in (0.2 * wander, 0.45 * wander)
    )
    phase = 2 * np.pi * rng.uniform(4, 9) * np.cumsum(rate) / RATE_HZ
    return 0.5 * size * np.sin(phase + rng.uniform(0, 1) * np.sin(phase))


def _rhythms(sample: np.ndarray, fibrillating: np.ndarray, length: int) -> tuple[tuple[int, int, str], ...]:
    changes = np.flatnonzero(np.diff(fibrillating)) + 1
    edges = [0, *((sample[changes - 1] + sample[changes]) // 2).tolist(), length]
    names = np.where(fibrillating[[0, *changes]], "AFIB", "N").tolist()
    return tuple((edges[i], edges[i + 1] - 1, name) for i, name in enumerate(names))
