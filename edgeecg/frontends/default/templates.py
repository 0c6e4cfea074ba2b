"""The wearer's own beat shapes: a few running templates, of which one is the usual beat."""

import numpy as np

from edgeecg.dsp.kernels import Floats, Records, clip, inlined, outlined
from edgeecg.frontends.default.waves import WAVE, blend_wave, qrs_distance, qrs_width

TEMPLATES = 6  # in a bank
SAME_SHAPE = 0.12  # the largest `qrs_distance` from a template that still counts as that shape
SHARE_BEATS = 192
SHAPE_BEATS = 16

TEMPLATE = np.dtype(
    [
        ("wave", "f4", WAVE),
        ("share", "f8"),  # of about the last SHARE_BEATS beats
        ("earliness", "f8"),  # the mean over its beats
        ("width", "f8"),  # of its QRS
        ("count", "f8"),  # its beats, up to SHAPE_BEATS; 0 while it is unused
    ],
    align=True,
)


@inlined
def sum_shares(bank: Records) -> float:
    total = 1e-9
    for template in range(TEMPLATES):
        total += bank[template].share
    return total


@outlined
def file_beat(bank: Records, beat: Floats, earliness: float) -> int:
    """Add a beat to the template that it matches, or start one in place of the rarest. Returns which."""
    nearest, rarest, least, total_share = 0, 0, 2.0, sum_shares(bank)
    for template in range(TEMPLATES):
        distance = qrs_distance(beat, bank[template].wave) if bank[template].count else 2.0
        # A well-established shape keeps its beats, or noise would split it among the templates.
        distance -= 0.15 * bank[template].share / total_share
        if distance < least:
            nearest, least = template, distance
        if bank[template].share < bank[rarest].share:
            rarest = template
    if least > SAME_SHAPE:
        nearest = rarest
        bank[nearest].share = bank[nearest].count = 0
    for template in range(TEMPLATES):
        bank[template].share *= 1 - 1 / SHARE_BEATS
    bank[nearest].share += 1 / SHARE_BEATS
    bank[nearest].count = min(bank[nearest].count + 1, SHAPE_BEATS)
    rate = 1 / bank[nearest].count
    blend_wave(bank[nearest].wave, beat, rate)
    bank[nearest].earliness += rate * (earliness - bank[nearest].earliness)
    bank[nearest].width = qrs_width(bank[nearest].wave)
    return nearest


@outlined
def distance_from_normal(bank: Records, usual: int, beat: Floats) -> float:
    """How far a beat is from the nearest common, punctual, narrow shape. Posture can give several."""
    least, total_share = qrs_distance(beat, bank[usual].wave), sum_shares(bank)
    for template in range(TEMPLATES):
        if (
            template != usual
            and bank[template].share > 0.08 * total_share
            and bank[template].earliness < 0.04
            and bank[template].width < 1.3 * bank[usual].width
        ):
            least = min(least, qrs_distance(beat, bank[template].wave))
    return least


@inlined
def usual_template(bank: Records) -> int:
    """The commonest shape, unless it is wide or comes early: in bigeminy half the beats are ventricular."""
    usual, best = 0, -1.0
    for template in range(TEMPLATES):
        if bank[template].count:
            on_time = clip(1 - 4 * bank[template].earliness, 0.2, 1.3)
            merit = bank[template].share * on_time / bank[template].width ** 2
            if merit > best:
                usual, best = template, merit
    return usual
