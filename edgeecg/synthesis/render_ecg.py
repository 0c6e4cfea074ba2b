"""A timing dressed in a donor's beats: a signal whose every beat and rhythm is known."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import gaussian_filter1d

from edgeecg.datasets import AnnotatedRecord
from edgeecg.dsp.kernels import Doubles, Integers, compiled
from edgeecg.synthesis import atrial_waves, beat_templates
from edgeecg.synthesis.beat_templates import CUT_HZ, TIME_S, BeatTemplates
from edgeecg.synthesis.rhythm_timings import BEAT_KINDS, Generator, Rhythm, Timing

RATE_HZ = 180.0
# The QRS keeps its width at any rate. What lies outside this is squeezed.
_QRS_S = 0.07
_FIRST_S = float(TIME_S[0])
# Where the middle of a P wave from a low focus lies in its cut.
_LOW_P_S = -0.16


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
    signal, beats = np.zeros(round((time_s[-1] + rng.uniform(0.25, 0.7)) * RATE_HZ)), timing.is_beat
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
    lay(atrial_waves.ectopic_p_waves(donor, rng), np.isin(kind, ("S", "A")))
    rarer: dict[str, Callable[[], np.ndarray]] = {
        "K": lambda: beat_templates.with_changed_qrs(donor, rng),
        "B": lambda: beat_templates.with_aberrant_qrs(donor, rng),
        "X": lambda: beat_templates.ventricular_focus(donor, rng),
        "M": lambda: beat_templates.paced_beats(donor, rng),
        "L": lambda: atrial_waves.retrograde_p_wave(donor, rng, _LOW_P_S),
        "R": lambda: atrial_waves.retrograde_p_wave(donor, rng, _LOW_P_S),
    }
    for letter, cuts in rarer.items():
        if letter in kind:
            lay(cuts(), kind == letter)
    if np.isin(kind, ("V", "W", "F")).any():
        lay(
            beat_templates.ventricular_focus(donor, rng), np.isin(kind, ("V", "F")), np.where(fused, fused, 1)
        )
        lay(beat_templates.ventricular_focus(donor, rng), kind == "W")
    if fibrillating.any():
        during = np.interp(np.arange(len(signal)) / RATE_HZ, time_s[beats], fibrillating[beats])
        size = rng.uniform(0, 1) ** 2 * 0.18
        signal += size * during * atrial_waves.fibrillatory_waves(len(signal), RATE_HZ, rng)
    if "f" in kind:
        size = np.exp(rng.uniform(np.log(0.04), np.log(0.4)))
        signal += size * atrial_waves.flutter_waves(len(signal), RATE_HZ, time_s[kind == "f"], rng)
    sample = np.rint(time_s[beats] * RATE_HZ).astype(np.int64)
    return AnnotatedRecord(
        fs=RATE_HZ,
        length=len(signal),
        sample=sample,
        symbol=np.array([BEAT_KINDS[each] for each in kind[beats].tolist()]),
        rhythms=_rhythms(sample, timing.rhythm[beats], len(signal)),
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
    return np.clip(ratio ** rng.uniform(0.1, 0.8), 0.35, rng.uniform(1.15, 1.4))


def _rhythms(sample: np.ndarray, rhythm: np.ndarray, length: int) -> tuple[tuple[int, int, str], ...]:
    changes = np.flatnonzero(np.diff(rhythm)) + 1
    edges = [0, *((sample[changes - 1] + sample[changes]) // 2).tolist(), length]
    codes = rhythm[[0, *changes]].tolist()
    return tuple((edges[i], edges[i + 1] - 1, Rhythm(code).mark) for i, code in enumerate(codes))
