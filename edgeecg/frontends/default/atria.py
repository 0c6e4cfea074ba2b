"""P waves: whether there are any, and whether this one is the sinus node's.

An early beat's P wave rides on the T wave before it, so the last beat's template is taken away first.
"""

import numpy as np

from edgeecg.dsp.conditioning import RATE_HZ
from edgeecg.dsp.kernels import Floats, Record, clip, contrast, dot, inlined, outlined, softsign
from edgeecg.frontends.default.features import EARLIER_BEATS
from edgeecg.frontends.default.waves import (
    OFFSETS,
    P_LENGTH,
    P_RAMP,
    QRS_AT,
    QRS_LENGTH,
    T_AT,
    WAVE,
    area,
    correlation,
    covariance,
    p_covariance,
)

# The far end of the stretch counts for less: it is mostly T wave at a fast rate.
P_TAPER = np.clip((np.arange(P_LENGTH) + 1) / 6, 0, 1).astype(np.float32)
T_START = int(OFFSETS[T_AT])
# A template's own end holds the next P wave, at an ordinary rate. No more than this much of it is used.
T_SHARE_OF_RR = 0.62

ATRIA = np.dtype(
    [
        ("wave", "f4", P_LENGTH),  # this beat's P wave
        ("previous", "f4", P_LENGTH),
        ("sinus", "f4", P_LENGTH),  # the mean over usual beats that did not hurry
        ("hurried", "f4", P_LENGTH),  # the mean over those that did
        ("short_mean", "f4", P_LENGTH),  # of all usual beats' P waves, each at unit length
        ("long_mean", "f4", P_LENGTH),
        ("scratch", "f4", P_LENGTH),
        ("earlier", "f4", EARLIER_BEATS),
        ("likeness", "f8"),  # of this one to the sinus one
        ("distance", "f8"),
        ("spread", "f8"),  # the mean `distance`
        ("beats", "f8"),  # counted up to 24
        ("sinus_beats", "f8"),
        ("hurried_beats", "f8"),
    ],
    align=True,
)


@inlined
def _shared(one: Floats, other: Floats) -> float:
    return dot(one, 0, other, 0, P_LENGTH)


@inlined
def _likeness(one: Floats, other: Floats) -> float:
    return correlation(_shared(one, other), np.float64(_shared(one, one)), _shared(other, other))


@inlined
def _blend(target: Floats, source: Floats, gain: float, weight: float) -> None:
    for i in range(P_LENGTH):
        target[i] += np.float32(weight) * (np.float32(gain) * source[i] - target[i])


@outlined
def free_p_wave(beat: Floats, interval_s: float, earlier: Floats, pace_s: float, out: Floats) -> None:
    """The P wave of `beat`, less its slope and the T wave of the template `earlier`, `interval_s` before."""
    last = clip((T_SHARE_OF_RR * pace_s * RATE_HZ - T_START) / 2, 0.0, WAVE - T_AT - 1.001)
    for i in range(P_LENGTH):
        at = clip((interval_s * RATE_HZ + OFFSETS[i] - T_START) / 2, 0.0, last)
        low, high = earlier[T_AT + int(at)], earlier[T_AT + int(at) + 1]
        out[i] = beat[i] - low - np.float32(at - int(at)) * (high - low)
    level, slope = np.float32(area(out, 0, P_LENGTH)), _shared(out, P_RAMP)
    for i in range(P_LENGTH):
        out[i] = (out[i] - level - slope * P_RAMP[i]) * P_TAPER[i]


@outlined
def describe_atria(atria: Record, own: Floats, usual: Floats, features: Record) -> None:
    """Fill ATRIAL_FEATURES. `wave` must hold this beat's P wave, and `scratch` the next one's."""
    qrs_energy = abs(covariance(usual, usual, QRS_AT, QRS_LENGTH)) + 1e-36
    energy, sinus_energy = _shared(atria.wave, atria.wave), _shared(atria.sinus, atria.sinus) + 1e-36
    shared = _shared(atria.wave, atria.sinus)
    atria.likeness = correlation(shared, np.float64(energy), sinus_energy)
    atria.distance = min(np.sqrt(abs(energy + sinus_energy - 2.0 * shared) / qrs_energy), 1.0)
    features.short_coherence = 2 * np.sqrt(_shared(atria.short_mean, atria.short_mean)) - 1
    features.long_coherence = 2 * np.sqrt(_shared(atria.long_mean, atria.long_mean)) - 1
    features.sinus_size = contrast(np.sqrt(sinus_energy / qrs_energy), 0.06)
    features.like_sinus = atria.likeness
    features.share_of_sinus = softsign(shared / sinus_energy)
    features.distance_vs_spread = contrast(atria.distance, 2 * atria.spread)
    features.like_previous = _likeness(atria.wave, atria.previous)
    features.next_like_sinus = _likeness(atria.scratch, atria.sinus)
    for i in range(EARLIER_BEATS):
        features.earlier_like_sinus[i] = atria.earlier[i]
    features.hurried_like_sinus = _likeness(atria.hurried, atria.sinus)
    own_energy = abs(covariance(own, own, QRS_AT, QRS_LENGTH)) + 1e-36
    features.own_p_size = contrast(np.sqrt(abs(p_covariance(own, own)) / own_energy), 0.08)


@outlined
def learn_atria(atria: Record, usual: bool, hurried: bool) -> None:
    """Learn from the beat just described. Only a `usual` one can have come from the atria."""
    for i in range(EARLIER_BEATS - 1, 0, -1):
        atria.earlier[i] = atria.earlier[i - 1]
    atria.earlier[0] = atria.likeness
    _blend(atria.previous, atria.wave, 1.0, 1.0)
    if not usual:
        return
    atria.beats = min(atria.beats + 1, 24)
    to_unit = 1 / np.sqrt(_shared(atria.wave, atria.wave) + 1e-36)
    _blend(atria.short_mean, atria.wave, to_unit, 1 / min(atria.beats, 6))
    _blend(atria.long_mean, atria.wave, to_unit, 1 / atria.beats)
    if hurried:
        atria.hurried_beats = min(atria.hurried_beats + 1, 6)
        _blend(atria.hurried, atria.wave, 1.0, 1 / atria.hurried_beats)
    else:
        atria.sinus_beats = min(atria.sinus_beats + 1, 12)
        # A knock counts for no more than an ordinary beat.
        weight = (
            min(1.0, (2 * atria.spread + 0.03) / (atria.distance + 1e-9)) if atria.sinus_beats > 2 else 1.0
        )
        _blend(atria.sinus, atria.wave, 1.0, weight / atria.sinus_beats)
        atria.spread += weight * (atria.distance - atria.spread) / atria.sinus_beats
