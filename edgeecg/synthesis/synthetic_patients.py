"""Recordings of people who do not exist, for when no database is at hand."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from edgeecg.datasets import AnnotatedRecord
from edgeecg.synthesis import augment, noise
from edgeecg.synthesis.augment import Generator
from edgeecg.synthesis.beat_templates import TIME_S, BeatTemplates, bump, made_up_p_wave
from edgeecg.synthesis.made_up import made_up_record
from edgeecg.synthesis.render_ecg import render_ecg
from edgeecg.synthesis.rhythm_timings import Rhythm, Timing

_CUTS, _SECONDS = 12, (30, 60, 60, 120)
_ODD_WAVE_SHARE, _FIBRILLATING_SHARE = 0.1, 0.12


def made_up_templates(rng: Generator) -> BeatTemplates:
    """A narrow QRS of three lobes and a T wave, which waver from beat to beat."""
    width_s = rng.uniform(0.007, 0.016)
    qrs = bump(0, width_s) - rng.uniform(0, 0.25) * bump(-2.4 * width_s, 0.8 * width_s)
    qrs -= rng.uniform(0, 0.95) ** 2 * bump(rng.uniform(2, 3) * width_s, rng.uniform(0.8, 1.8) * width_s)
    t_wave = rng.normal(0.1, 0.2) * bump(rng.uniform(0.2, 0.32), rng.uniform(0.035, 0.07))
    beat = rng.choice([-1, 1]) * (qrs / np.ptp(qrs) + t_wave + rng.normal(0, 0.04) * bump(0.12, 0.05))
    wavering = gaussian_filter1d(rng.normal(size=(_CUTS, len(TIME_S))), rng.uniform(1, 8))
    wavering *= np.exp(rng.uniform(-5.5, -3.2)) / wavering.std() * np.hanning(len(TIME_S)) ** 0.3
    normal = beat * rng.normal(1, rng.uniform(0.01, 0.08), (_CUTS, 1)) + wavering
    return BeatTemplates(
        normal, made_up_p_wave(rng, rng.uniform(0.02, 0.18)), normal[:0], rng.uniform(0.7, 1)
    )


def synthetic_patients(count: int, rng: Generator) -> Iterator[AnnotatedRecord]:
    """A short recording each of `count` people, in any rhythm, and some of them noisy."""
    for _ in range(count):
        donor, seconds = made_up_templates(rng), rng.choice(_SECONDS)
        if rng.random() < _FIBRILLATING_SHARE:
            record = noise.add_hiss(render_ecg(_fibrillation(rng, seconds), donor, rng), rng)
        else:
            record = made_up_record(donor, rng, seconds, None, real_share=0, odd_share=_ODD_WAVE_SHARE)
        record = with_drift(record, rng, 0.3) if rng.random() < 0.5 else record
        yield noise.mark_swamped(noise.add_bursts(record, rng), record) if rng.random() < 0.2 else record


def _fibrillation(rng: Generator, seconds: float) -> Timing:
    """Each interval is drawn apart from the last. A few beats are ventricular."""
    mean_s = rng.uniform(0.45, 1.1)
    intervals_s = 0.25 + (mean_s - 0.25) * rng.lognormal(0, rng.uniform(0.1, 0.4), round(seconds / mean_s))
    kind = np.where(rng.random(len(intervals_s)) < rng.choice([0, 0.1]), "V", "N")
    return Timing(np.cumsum(intervals_s) - intervals_s[0], kind, np.full(len(kind), Rhythm.FIBRILLATION))


def with_drift(record: AnnotatedRecord, rng: Generator, most: float) -> AnnotatedRecord:
    """Smooth noise that comes and goes, with an RMS of up to `most` of the QRS's height."""
    at = np.arange(record.length)

    def wandering(step_s: float) -> np.ndarray:
        knots = np.arange(0, record.length + step_s * record.fs, step_s * record.fs)
        return np.interp(at, knots, rng.normal(size=len(knots)))

    step_s = np.exp(rng.uniform(-4.5, -0.5))
    # The slower it is, the larger it may be.
    size = most * rng.random() * min(1, 2 * step_s**0.5) * augment.qrs_height(record)
    return replace(record, signal=record.signal + size * wandering(step_s) * wandering(8))
