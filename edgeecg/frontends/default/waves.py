"""Cutting a beat's wave from the tape, and measuring waves. A wave is WAVE floats."""

import numpy as np

from edgeecg.dsp.conditioning import ECG
from edgeecg.dsp.kernels import Floats, clip, dot, inlined, outlined

# Where a beat is sampled, in 1/128 s from R: the P wave and the T wave at half the rate of the QRS.
OFFSETS = np.concatenate([np.arange(-40, -8, 2), np.arange(-9, 15), np.arange(16, 64, 2)])
WAVE = len(OFFSETS)
# Where each part starts in a wave, and its length.
P_AT, P_LENGTH = 0, 16
QRS_AT, QRS_LENGTH = 16, 24
T_AT, T_LENGTH = 40, 16  # no further, or a fast heart's next beat would be in it

# With these two, sums over a stretch are dot products, and a straight line can be taken out of it.
_ONES = np.ones(WAVE, np.float32)
P_RAMP = ((np.arange(P_LENGTH) - 7.5) / np.sqrt(340)).astype(np.float32)


@outlined
def cut_wave(tape: Floats, start: int, position: float, wave: Floats) -> None:
    """Sample the beat at `position` in the stream, with the level before its QRS as zero."""
    whole = int(np.floor(position))
    weight = np.float32(position - whole)
    for i in range(WAVE):
        at = np.uint64(whole - start + OFFSETS[i])
        wave[i] = tape[ECG, at] + weight * (tape[ECG, at + np.uint64(1)] - tape[ECG, at])
    level = (wave[12] + wave[13] + wave[14] + wave[15]) / np.float32(4)
    for i in range(WAVE):
        wave[i] -= level


@inlined
def copy_wave(target: Floats, source: Floats) -> None:
    for i in range(WAVE):
        target[i] = source[i]


@inlined
def blend_wave(target: Floats, source: Floats, weight: float) -> None:
    for i in range(WAVE):
        target[i] += np.float32(weight) * (source[i] - target[i])


@inlined
def area(wave: Floats, at: int, length: int) -> float:
    """The mean of a stretch."""
    return dot(wave, at, _ONES, 0, length) / length


@inlined
def covariance(one: Floats, other: Floats, at: int, length: int) -> float:
    """Of two waves in one stretch, not divided by its length."""
    sums = np.float64(dot(one, at, _ONES, 0, length)) * dot(other, at, _ONES, 0, length)
    return dot(one, at, other, at, length) - sums / length


@inlined
def p_covariance(one: Floats, other: Floats) -> float:
    """The covariance of two P waves, without the slope that the T wave before or a drift gives them."""
    slopes = np.float64(dot(one, P_AT, P_RAMP, 0, P_LENGTH)) * dot(other, P_AT, P_RAMP, 0, P_LENGTH)
    return covariance(one, other, P_AT, P_LENGTH) - slopes


@inlined
def correlation(shared: float, one_energy: float, other_energy: float) -> float:
    return clip(shared / np.sqrt(abs(one_energy * other_energy) + 1e-200), -1.0, 1.0)


@inlined
def p_likeness(one: Floats, other: Floats) -> float:
    """The correlation of two P waves."""
    return correlation(p_covariance(one, other), p_covariance(one, one), p_covariance(other, other))


@inlined
def qrs_distance(one: Floats, other: Floats) -> float:
    """0 for the same QRS, 1 for unrelated ones, 2 for opposite ones. Size counts as well as shape."""
    energy = covariance(one, one, QRS_AT, QRS_LENGTH) + covariance(other, other, QRS_AT, QRS_LENGTH)
    return clip(1 - 2 * covariance(one, other, QRS_AT, QRS_LENGTH) / (energy + 1e-100), 0.0, 2.0)


@inlined
def qrs_width(wave: Floats) -> float:
    """The QRS's size over its slope, in samples: about 1.3 when narrow, and 3 when wide."""
    at = QRS_AT
    energy = np.float64(dot(wave, at, wave, at, QRS_LENGTH))
    lagged = dot(wave, at - 1, wave, at - 1, QRS_LENGTH) - 2.0 * dot(wave, at - 1, wave, at, QRS_LENGTH)
    return clip(np.sqrt(energy / (abs(energy + lagged) + 1e-100)), 0.5, 8.0)


@outlined
def steepest(wave: Floats) -> float:
    """The largest step within the QRS."""
    slope = 0.0
    for i in range(QRS_AT, QRS_AT + QRS_LENGTH - 1):
        slope = max(slope, abs(wave[i + 1] - wave[i]))
    return slope
