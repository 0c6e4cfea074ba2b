"""The wearer's own beat shapes: a few running templates, of which one is the usual beat."""

import numpy as np

from edgeecg.dsp.kernels import Floats, clip, compiled, dot, inlined

# Where a beat is sampled, in 1/128 s from R: the P wave and the T wave at half the rate of the QRS.
OFFSETS = np.concatenate([np.arange(-40, -8, 2), np.arange(-9, 15), np.arange(16, 64, 2)])
WAVE = len(OFFSETS)
# Where each part starts in a wave, and its length.
P_AT, P_LENGTH = 0, 16
QRS_AT, QRS_LENGTH = 16, 24
T_AT, T_LENGTH = 40, 16  # no further, or a fast heart's next beat would be in it

TEMPLATES = 6
# The rows of `waves`: the templates, then these.
BEAT, NEXT, PREVIOUS, LATE = range(TEMPLATES, TEMPLATES + 4)
ROWS = TEMPLATES + 4
# The columns of `tallies`, which has a row for each template.
SHARE, EARLINESS, WIDTH, COUNT = range(4)

SAME_SHAPE = 0.12  # the largest `qrs_distance` from a template that still counts as that shape
SHARE_BEATS = 192
SHAPE_BEATS = 16


@compiled
def cut_wave(tape: Floats, position: float, start: int, waves: Floats, row: int) -> None:
    """Sample the beat at `position` into a row, with the level round its QRS as zero."""
    whole = int(np.floor(position))
    weight = np.float32(position - whole)
    for i in range(WAVE):
        at = np.uint64(whole - start + OFFSETS[i])
        waves[row, i] = tape[0, at] + weight * (tape[0, at + np.uint64(1)] - tape[0, at])
    level = (waves[row, 12] + waves[row, 13] + waves[row, 14] + waves[row, 15]) / np.float32(4)
    for i in range(WAVE):
        waves[row, i] -= level


@inlined
def copy_wave(waves: Floats, source: int, target: int) -> None:
    for i in range(WAVE):
        waves[target, i] = waves[source, i]


@inlined
def blend_wave(waves: Floats, source: int, target: int, weight: float) -> None:
    for i in range(WAVE):
        waves[target, i] += np.float32(weight) * (waves[source, i] - waves[target, i])


# With these two, sums over a stretch are dot products, and a straight line can be taken out of it.
_ONES = np.ones(WAVE, np.float32)
_P_RAMP = ((np.arange(P_LENGTH) - 7.5) / np.sqrt(340)).astype(np.float32)


@inlined
def covariance(waves: Floats, one: int, other: int, at: int, length: int) -> float:
    one_at, other_at = one * WAVE + at, other * WAVE + at
    sums = np.float64(dot(waves, one_at, _ONES, 0, length)) * dot(waves, other_at, _ONES, 0, length)
    return dot(waves, one_at, waves, other_at, length) - sums / length


@inlined
def area(waves: Floats, row: int, at: int, length: int) -> float:
    return dot(waves, row * WAVE + at, _ONES, 0, length) / length


@compiled
def steepest(waves: Floats, row: int) -> float:
    slope = 0.0
    for i in range(QRS_AT, QRS_AT + QRS_LENGTH - 1):
        slope = max(slope, abs(waves[row, i + 1] - waves[row, i]))
    return slope


@inlined
def p_covariance(waves: Floats, one: int, other: int) -> float:
    """The covariance of two P waves, without the slope that the T wave before or a drift gives them."""
    slope = np.float64(dot(waves, one * WAVE + P_AT, _P_RAMP, 0, P_LENGTH))
    slopes = slope * dot(waves, other * WAVE + P_AT, _P_RAMP, 0, P_LENGTH)
    return covariance(waves, one, other, P_AT, P_LENGTH) - slopes


@inlined
def correlation(shared: float, one_energy: float, other_energy: float) -> float:
    return clip(shared / np.sqrt(abs(one_energy * other_energy) + 1e-200), -1.0, 1.0)


@inlined
def qrs_distance(waves: Floats, one: int, other: int) -> float:
    """0 for the same QRS, 1 for unrelated ones, 2 for opposite ones. Size counts as well as shape."""
    energy = covariance(waves, one, one, QRS_AT, QRS_LENGTH) + covariance(
        waves, other, other, QRS_AT, QRS_LENGTH
    )
    return clip(1 - 2 * covariance(waves, one, other, QRS_AT, QRS_LENGTH) / (energy + 1e-100), 0.0, 2.0)


@inlined
def qrs_width(waves: Floats, row: int) -> float:
    """The QRS's size over its slope, in samples: about 1.3 when narrow, and 3 when wide."""
    at = row * WAVE + QRS_AT
    energy = np.float64(dot(waves, at, waves, at, QRS_LENGTH))
    lagged = dot(waves, at - 1, waves, at - 1, QRS_LENGTH) - 2.0 * dot(waves, at - 1, waves, at, QRS_LENGTH)
    return clip(np.sqrt(energy / (abs(energy + lagged) + 1e-100)), 0.5, 8.0)


@inlined
def sum_shares(tallies: np.ndarray) -> float:
    total = 1e-9
    for template in range(TEMPLATES):
        total += tallies[template, SHARE]
    return total


@compiled
def file_beat(waves: Floats, tallies: np.ndarray, earliness: float) -> int:
    """Add the BEAT row to the template that it matches, or start one in place of the rarest."""
    nearest, rarest, least, total_share = 0, 0, 2.0, sum_shares(tallies)
    for template in range(TEMPLATES):
        distance = qrs_distance(waves, BEAT, template) if tallies[template, COUNT] else 2.0
        # A well-established shape keeps its beats, or noise would split it among the templates.
        distance -= 0.15 * tallies[template, SHARE] / total_share
        if distance < least:
            nearest, least = template, distance
        if tallies[template, SHARE] < tallies[rarest, SHARE]:
            rarest = template
    if least > SAME_SHAPE:
        nearest = rarest
        tallies[nearest, SHARE] = tallies[nearest, COUNT] = 0
    for template in range(TEMPLATES):
        tallies[template, SHARE] *= 1 - 1 / SHARE_BEATS
    tallies[nearest, SHARE] += 1 / SHARE_BEATS
    tallies[nearest, COUNT] = min(tallies[nearest, COUNT] + 1, SHAPE_BEATS)
    rate = 1 / tallies[nearest, COUNT]
    blend_wave(waves, BEAT, nearest, rate)
    tallies[nearest, EARLINESS] += rate * (earliness - tallies[nearest, EARLINESS])
    tallies[nearest, WIDTH] = qrs_width(waves, nearest)
    return nearest


@compiled
def distance_from_normal(waves: Floats, tallies: np.ndarray, usual: int) -> float:
    """How far the BEAT row is from the nearest common, punctual, narrow shape. Posture can give several."""
    least, total_share = qrs_distance(waves, BEAT, usual), sum_shares(tallies)
    for template in range(TEMPLATES):
        if (
            template != usual
            and tallies[template, SHARE] > 0.08 * total_share
            and tallies[template, EARLINESS] < 0.04
            and tallies[template, WIDTH] < 1.3 * tallies[usual, WIDTH]
        ):
            least = min(least, qrs_distance(waves, BEAT, template))
    return least


@inlined
def usual_template(tallies: np.ndarray) -> int:
    """The commonest shape, unless it is wide or comes early: in bigeminy half the beats are ventricular."""
    usual, best = 0, -1.0
    for template in range(TEMPLATES):
        if tallies[template, COUNT]:
            on_time = clip(1 - 4 * tallies[template, EARLINESS], 0.2, 1.3)
            merit = tallies[template, SHARE] * on_time / tallies[template, WIDTH] ** 2
            if merit > best:
                usual, best = template, merit
    return usual
