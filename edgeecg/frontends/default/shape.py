"""How one beat's shape stands against the wearer's own, and how much those shapes ordinarily vary."""

import numpy as np

from edgeecg.dsp.kernels import Floats, Record, Records, clip, contrast, inlined, outlined
from edgeecg.frontends.default.rhythm import versus
from edgeecg.frontends.default.templates import distance_from_normal, sum_shares
from edgeecg.frontends.default.waves import (
    QRS_AT,
    QRS_LENGTH,
    T_AT,
    T_LENGTH,
    WAVE,
    area,
    blend_wave,
    copy_wave,
    correlation,
    covariance,
    p_covariance,
    p_likeness,
    qrs_distance,
    qrs_width,
    steepest,
)

HABITS = np.dtype(
    [
        ("previous", "f4", WAVE),  # the last beat
        ("late", "f4", WAVE),  # the mean of the usual beats that kept the heart waiting
        ("beats", "f8"),  # counted up to 24
        ("spread", "f8"),  # the mean `distance`
        ("p_steadiness", "f8"),  # the mean `p_likeness` of usual beats
        ("p_spread", "f8"),  # their mean `p_distance`
        ("t_spread", "f8"),  # their mean `t_distance`
        ("last_distance", "f8"),
        ("last_p", "f8"),  # the last beat's `p_likeness`
        ("usual_run", "f8"),  # usual beats in a row, counted up to 4
        ("late_beats", "f8"),  # in `late`, counted up to 24
        ("side", "f8"),  # which way the usual QRS points: 1, -1, or 0 before the first
    ],
    align=True,
)
# One beat among those that it is compared with.
COMPARISON = np.dtype(
    [
        ("before_s", "f8"),  # the intervals on either side, with ordinary ones for those unknown
        ("after_s", "f8"),
        ("has_before", "?"),
        ("own", "i8"),  # the template that the beat was filed under
        ("usual", "i8"),
        ("beat", "f4", WAVE),
        ("next", "f4", WAVE),
        # What `describe_shape` finds against the usual beat, and `learn_shape` learns from.
        ("distance", "f8"),
        ("p_likeness", "f8"),
        ("p_distance", "f8"),
        ("t_distance", "f8"),
    ],
    align=True,
)


@outlined
def describe_shape(bank: Records, habits: Record, seen: Record, features: Record) -> None:
    """Fill a record of SHAPE_FEATURES, and the findings of the comparison `seen`."""
    own, usual, beat = bank[seen.own], bank[seen.usual], seen.beat
    energy = covariance(beat, beat, QRS_AT, QRS_LENGTH)
    usual_energy = abs(covariance(usual.wave, usual.wave, QRS_AT, QRS_LENGTH)) + 1e-100
    shared = covariance(beat, usual.wave, QRS_AT, QRS_LENGTH)
    p_energy, usual_p_energy = abs(p_covariance(beat, beat)), abs(p_covariance(usual.wave, usual.wave))
    p_shared = p_covariance(beat, usual.wave)
    t_energy = abs(covariance(beat, beat, T_AT, T_LENGTH))
    usual_t_energy = abs(covariance(usual.wave, usual.wave, T_AT, T_LENGTH))
    t_shared = covariance(beat, usual.wave, T_AT, T_LENGTH)
    seen.distance = qrs_distance(beat, usual.wave)
    seen.p_likeness = correlation(p_shared, p_energy, usual_p_energy)
    seen.p_distance = np.sqrt(abs(p_energy + usual_p_energy - 2 * p_shared) / usual_energy)
    seen.t_distance = np.sqrt(abs(t_energy + usual_t_energy - 2 * t_shared) / usual_energy)
    size = np.sqrt(abs(energy) / QRS_LENGTH) + 1e-50
    qrs_area, t_area = area(beat, QRS_AT, QRS_LENGTH) / size, area(beat, T_AT, T_LENGTH) / size
    usual_area = area(usual.wave, QRS_AT, QRS_LENGTH) / np.sqrt(usual_energy / QRS_LENGTH)
    total_share = sum_shares(bank)

    features.qrs_like_usual = correlation(shared, energy, usual_energy)
    features.qrs_from_usual = contrast(seen.distance, 0.1)
    features.qrs_distance_vs_spread = contrast(seen.distance, 3 * habits.spread)
    features.qrs_spread = contrast(habits.spread, 0.03)
    features.qrs_energy_vs_usual = contrast(abs(energy), usual_energy)
    features.width_vs_usual = versus(qrs_width(beat), usual.width)
    features.own_width_vs_usual = versus(own.width, usual.width)
    features.usual_width = versus(usual.width, 2.0)
    features.own_share = 2 * np.sqrt(own.share / total_share) - 1
    features.usual_share = 2 * usual.share / total_share - 1
    features.own_earliness = clip(4 * own.earliness, -1.0, 1.0)
    features.own_from_usual = contrast(qrs_distance(own.wave, usual.wave), 0.1)
    features.previous_from_usual = contrast(habits.last_distance, 0.1)
    features.next_from_usual = contrast(qrs_distance(seen.next, usual.wave), 0.1)
    features.qrs_from_previous = contrast(qrs_distance(beat, habits.previous), 0.1)
    features.qrs_from_next = contrast(qrs_distance(beat, seen.next), 0.1)
    features.p_like_usual = seen.p_likeness
    features.p_steadiness = habits.p_steadiness
    features.p_distance_vs_spread = contrast(seen.p_distance, 2 * habits.p_spread)
    features.usual_p_size = contrast(np.sqrt(usual_p_energy / usual_energy), 0.08)
    features.previous_p_like_usual = habits.last_p
    features.next_p_like_usual = p_likeness(seen.next, usual.wave)
    features.p_like_late = p_likeness(beat, habits.late)
    features.usual_p_like_late = p_likeness(usual.wave, habits.late)
    features.own_p_like_usual = p_likeness(own.wave, usual.wave)
    features.p_energy_vs_usual = contrast(p_energy, usual_p_energy)
    features.p_spread = contrast(habits.p_spread, 0.08)
    features.t_like_usual = correlation(t_shared, t_energy, usual_t_energy)
    features.t_distance = contrast(seen.t_distance, 0.25)
    features.t_distance_vs_spread = contrast(seen.t_distance, 2 * habits.t_spread)
    features.t_concordance = clip(2 * qrs_area * t_area, -1.0, 1.0)
    features.one_sidedness = clip(abs(qrs_area) - abs(usual_area), -1.0, 1.0)
    features.qrs_from_normal = contrast(distance_from_normal(bank, seen.usual, beat), 0.1)
    features.slope_vs_usual = contrast(steepest(beat), steepest(usual.wave))


@outlined
def draw_waves(bank: Records, habits: Record, seen: Record, wave: Floats) -> None:
    """Fill two columns of `wave` with the beat and the usual one, scaled and turned by the usual QRS."""
    usual = bank[seen.usual].wave
    top = bottom = np.float32(0)
    for i in range(QRS_AT, QRS_AT + QRS_LENGTH):
        top, bottom = max(top, usual[i]), min(bottom, usual[i])
    # The side changes only when the other is clearly taller, or an even QRS would keep flipping.
    if habits.side * (top + bottom) <= -0.1 * (top - bottom) * abs(habits.side):
        habits.side = np.sign(top + bottom)
    scale = np.float32(3 * habits.side / (top - bottom + 1e-25))
    for i in range(WAVE):
        # Squashed, so that eight bits hold both a P wave and a QRS three times the usual size.
        own, typical = seen.beat[i] * scale, usual[i] * scale
        wave[i, 0] = own / (np.float32(1) + abs(own))
        wave[i, 1] = typical / (np.float32(1) + abs(typical))


@inlined
def learn_shape(habits: Record, seen: Record, late: bool) -> None:
    """Learn from a beat that `describe_shape` has seen. `late` says that it kept the heart waiting."""
    habits.beats = min(habits.beats + 1, 24)
    habits.spread += (min(seen.distance, 2 * habits.spread + 0.02) - habits.spread) / min(habits.beats, 12)
    habits.last_distance, habits.last_p = seen.distance, seen.p_likeness
    copy_wave(habits.previous, seen.beat)
    habits.usual_run = min(habits.usual_run + 1, 4) if seen.own == seen.usual else 0
    if seen.own == seen.usual:
        habits.p_steadiness += (seen.p_likeness - habits.p_steadiness) / habits.beats
        habits.p_spread += (min(seen.p_distance, 1.0) - habits.p_spread) / habits.beats
        habits.t_spread += (min(seen.t_distance, 1.0) - habits.t_spread) / habits.beats
        # A late beat is the best sight of the sinus P wave.
        if late or not habits.late_beats:
            habits.late_beats = min(habits.late_beats + 1, 24)
            blend_wave(habits.late, seen.beat, 1 / habits.late_beats)
