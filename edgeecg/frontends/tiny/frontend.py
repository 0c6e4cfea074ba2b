"""The default model's front end: each beat set against the wearer's own usual beat and rhythm.

`wave` holds the beat and the usual beat, scaled and turned by the usual QRS, so unit and polarity drop out.
`features` holds the timing (see `rhythm`), and then how alike the shapes are. All lie within -1 to 1.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from edgeecg.dsp.conditioning import RATE_HZ
from edgeecg.dsp.kernels import Doubles, Floats, clip, compiled, contrast, inlined
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.tiny import rhythm as timing
from edgeecg.frontends.tiny import templates as bank
from edgeecg.frontends.tiny.rhythm import LONGEST_RR_S, MEAN, RHYTHM_FEATURES, SHORT_MEAN
from edgeecg.frontends.tiny.templates import (
    BEAT,
    EARLINESS,
    LATE,
    NEXT,
    PREVIOUS,
    QRS_AT,
    QRS_LENGTH,
    SHARE,
    T_AT,
    T_LENGTH,
    WAVE,
    WIDTH,
    correlation,
    covariance,
    p_covariance,
    qrs_distance,
)

FEATURES = RHYTHM_FEATURES + 34
WAIT_S = 1.6

# What is remembered besides the templates and the rhythm.
BEATS, SPREAD, P_STEADINESS, P_SPREAD, LAST_DISTANCE, LAST_P, USUAL_RUN, LATE_BEATS, T_SPREAD, SIDE = range(
    10
)


@inlined
def _p_likeness(waves: Floats, one: int, other: int) -> float:
    one_energy, other_energy = p_covariance(waves, one, one), p_covariance(waves, other, other)
    return correlation(p_covariance(waves, one, other), one_energy, other_energy)


@inlined
def _describe_shape(
    waves: Floats, tallies: Doubles, habits: Doubles, own: int, usual: int, features: Floats, row: int
) -> tuple[float, float, float, float]:
    """Write the shape features, and return those that feed the habits."""
    energy = covariance(waves, BEAT, BEAT, QRS_AT, QRS_LENGTH)
    usual_energy = abs(covariance(waves, usual, usual, QRS_AT, QRS_LENGTH)) + 1e-100
    shared = covariance(waves, BEAT, usual, QRS_AT, QRS_LENGTH)
    distance = qrs_distance(waves, BEAT, usual)
    p_energy, usual_p_energy = abs(p_covariance(waves, BEAT, BEAT)), abs(p_covariance(waves, usual, usual))
    p_shared = p_covariance(waves, BEAT, usual)
    p_likeness = correlation(p_shared, p_energy, usual_p_energy)
    p_distance = np.sqrt(abs(p_energy + usual_p_energy - 2 * p_shared) / usual_energy)
    t_energy, usual_t_energy = (
        abs(covariance(waves, BEAT, BEAT, T_AT, T_LENGTH)),
        abs(covariance(waves, usual, usual, T_AT, T_LENGTH)),
    )
    t_shared = covariance(waves, BEAT, usual, T_AT, T_LENGTH)
    t_distance = np.sqrt(abs(t_energy + usual_t_energy - 2 * t_shared) / usual_energy)
    size = np.sqrt(abs(energy) / QRS_LENGTH) + 1e-50
    # A ventricular beat's T wave points away from its QRS.
    qrs_area = bank.area(waves, BEAT, QRS_AT, QRS_LENGTH) / size
    t_area = bank.area(waves, BEAT, T_AT, T_LENGTH) / size
    total_share = bank.sum_shares(tallies)
    values = (
        correlation(shared, energy, usual_energy),
        contrast(distance, 0.1),
        contrast(distance, 3 * habits[SPREAD]),
        contrast(habits[SPREAD], 0.03),
        contrast(abs(energy), usual_energy),
        clip(2 * contrast(bank.qrs_width(waves, BEAT), tallies[usual, WIDTH]), -1.0, 1.0),
        clip(2 * contrast(tallies[own, WIDTH], tallies[usual, WIDTH]), -1.0, 1.0),
        clip(2 * contrast(tallies[usual, WIDTH], 2.0), -1.0, 1.0),
        2 * np.sqrt(tallies[own, SHARE] / total_share) - 1,
        2 * tallies[usual, SHARE] / total_share - 1,
        clip(4 * tallies[own, EARLINESS], -1.0, 1.0),
        contrast(qrs_distance(waves, own, usual), 0.1),
        contrast(habits[LAST_DISTANCE], 0.1),
        contrast(qrs_distance(waves, NEXT, usual), 0.1),
        contrast(qrs_distance(waves, BEAT, PREVIOUS), 0.1),
        contrast(qrs_distance(waves, BEAT, NEXT), 0.1),
        p_likeness,
        habits[P_STEADINESS],
        contrast(p_distance, 2 * habits[P_SPREAD]),
        contrast(np.sqrt(usual_p_energy / usual_energy), 0.08),
        habits[LAST_P],
        _p_likeness(waves, NEXT, usual),
        _p_likeness(waves, BEAT, LATE),
        _p_likeness(waves, usual, LATE),
        _p_likeness(waves, own, usual),
        contrast(p_energy, usual_p_energy),
        contrast(habits[P_SPREAD], 0.08),
        correlation(t_shared, t_energy, usual_t_energy),
        contrast(t_distance, 0.25),
        contrast(t_distance, 2 * habits[T_SPREAD]),
        clip(2 * qrs_area * t_area, -1.0, 1.0),
        clip(
            abs(qrs_area)
            - abs(bank.area(waves, usual, QRS_AT, QRS_LENGTH)) / np.sqrt(usual_energy / QRS_LENGTH),
            -1.0,
            1.0,
        ),
        contrast(bank.distance_from_normal(waves, tallies, usual), 0.1),
        contrast(bank.steepest(waves, BEAT), bank.steepest(waves, usual)),
    )
    for i, value in enumerate(values):
        features[row, RHYTHM_FEATURES + i] = value
    return distance, p_likeness, p_distance, t_distance


@inlined
def _draw_waves(waves: Floats, habits: Doubles, usual: int, wave: Floats, row: int) -> None:
    top = bottom = np.float32(0)
    for i in range(QRS_AT, QRS_AT + QRS_LENGTH):
        top, bottom = max(top, waves[usual, i]), min(bottom, waves[usual, i])
    # The side changes only when the other is clearly taller, or an even QRS would keep flipping.
    if habits[SIDE] * (top + bottom) <= -0.1 * (top - bottom) * abs(habits[SIDE]):
        habits[SIDE] = np.sign(top + bottom)
    scale = np.float32(3 * habits[SIDE] / (top - bottom + 1e-25))
    for i in range(WAVE):
        # Squashed, so that eight bits hold both a P wave and a QRS three times the usual size.
        own, typical = waves[BEAT, i] * scale, waves[usual, i] * scale
        wave[row, i, 0] = own / (np.float32(1) + abs(own))
        wave[row, i, 1] = typical / (np.float32(1) + abs(typical))


@compiled
def _extract(
    tape: Floats,
    positions: Doubles,
    rr_s: Doubles,
    overdue: np.ndarray,
    waves: Floats,
    tallies: Doubles,
    rhythm: Doubles,
    habits: Doubles,
    start: int,
) -> tuple[Floats, Floats]:
    wave = np.empty((len(positions), WAVE, 2), np.float32)
    features = np.empty((len(positions), FEATURES), np.float32)
    for row in range(len(positions)):
        # An unknown interval is taken to be an ordinary one.
        has_before, has_after = not np.isnan(rr_s[row, 0]), not np.isnan(rr_s[row, 1])
        before_s = min(rr_s[row, 0], LONGEST_RR_S) if has_before else rhythm[SHORT_MEAN]
        after_s = rr_s[row, 1] if has_after else rhythm[SHORT_MEAN]
        if overdue[row]:
            after_s = max(WAIT_S + 0.1, rhythm[MEAN])
        timing.describe_rhythm(rhythm, before_s, after_s, features, row)

        bank.cut_wave(tape, positions[row], start, waves, BEAT)
        own = bank.file_beat(waves, tallies, timing.earliness(rhythm, before_s, after_s))
        usual = bank.usual_template(tallies)
        if has_after:
            bank.cut_wave(tape, positions[row] + after_s * RATE_HZ, start, waves, NEXT)
        else:
            bank.copy_wave(waves, usual, NEXT)
        if not has_before:
            bank.copy_wave(waves, usual, PREVIOUS)
        distance, p_likeness, p_distance, t_distance = _describe_shape(
            waves, tallies, habits, own, usual, features, row
        )
        _draw_waves(waves, habits, usual, wave, row)

        habits[BEATS] = min(habits[BEATS] + 1, 24)
        habits[SPREAD] += (min(distance, 2 * habits[SPREAD] + 0.02) - habits[SPREAD]) / min(habits[BEATS], 12)
        habits[LAST_DISTANCE], habits[LAST_P] = distance, p_likeness
        habits[USUAL_RUN] = min(habits[USUAL_RUN] + 1, 4) if own == usual else 0
        if own == usual:
            habits[P_STEADINESS] += (p_likeness - habits[P_STEADINESS]) / habits[BEATS]
            habits[P_SPREAD] += (min(p_distance, 1.0) - habits[P_SPREAD]) / habits[BEATS]
            habits[T_SPREAD] += (min(t_distance, 1.0) - habits[T_SPREAD]) / habits[BEATS]
            # A beat that kept the heart waiting is the best sight of the sinus P wave.
            if before_s >= rhythm[MEAN] or not habits[LATE_BEATS]:
                habits[LATE_BEATS] = min(habits[LATE_BEATS] + 1, 24)
                bank.blend_wave(waves, BEAT, LATE, 1 / habits[LATE_BEATS])
        if has_before:
            timing.remember_interval(rhythm, before_s, habits[USUAL_RUN] >= 3)
        bank.copy_wave(waves, BEAT, PREVIOUS)
    return wave, features


@dataclass
class TinyFrontEnd(FrontEnd):
    name: ClassVar[str] = "tiny"
    rate_hz: ClassVar[float] = RATE_HZ
    conditioned: ClassVar[bool] = True
    before_s: ClassVar[float] = 0.35
    # The next beat is read too, but the detector's look ahead has already brought that in.
    after_s: ClassVar[float] = 0.5
    beats_after: ClassVar[int] = 1
    wait_s: ClassVar[float] = WAIT_S
    learning_s: ClassVar[float] = 6.0

    def __post_init__(self) -> None:
        waves = np.zeros((bank.ROWS, WAVE), np.float32)
        self._state = waves, np.zeros((bank.TEMPLATES, 4)), timing.blank_rhythm(), np.zeros(SIDE + 1)

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"wave": (WAVE, 2), "features": (FEATURES,)}

    def learn(self, tape: Tape, beats: BeatContext) -> None:
        self.extract(tape, beats)

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        wave, features = _extract(tape.data, *beats, *self._state, tape.start)
        return {"wave": wave, "features": features}
