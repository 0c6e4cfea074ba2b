"""A beat's shape in itself, for when the usual beat is no guide, and its slopes, which drift cannot move."""

import numpy as np

from edgeecg.dsp.kernels import (
    Floats,
    Record,
    Records,
    clip,
    contrast,
    dot,
    inlined,
    outlined,
    softsign,
)
from edgeecg.frontends.default.features import EARLIER_BEATS
from edgeecg.frontends.default.rhythm import RESTING_RR_S, versus
from edgeecg.frontends.default.templates import SHAPE_BEATS, SHARE_BEATS, TEMPLATES
from edgeecg.frontends.default.waves import (
    QRS_AT,
    QRS_LENGTH,
    T_AT,
    T_LENGTH,
    area,
    correlation,
    covariance,
    qrs_width,
)

MOST_SHIFT = 4  # samples
SLOPES = QRS_LENGTH + 2 * MOST_SHIFT  # with zeros at both ends, to shift into
# A template this fast, and this much wider than another, is a tachycardia and not the usual beat.
TACHYCARDIA_RR_S, WIDER = 0.6, 1.4
LONGEST_TACHYCARDIA = 1500  # beats. In the end any shape must be able to become the usual one.
SETTLING_BEATS = 6

FORM = np.dtype(
    [
        ("slopes", "f4", SLOPES),  # of this QRS
        ("usual_slopes", "f4", SLOPES),
        ("scratch", "f4", SLOPES),
        ("pace", "f4", TEMPLATES),  # the mean interval before each template's beats
        ("slowest", "f4", TEMPLATES),  # the longest that each pace has been, once it has settled
        ("earlier", "f4", EARLIER_BEATS),
        ("misfit", "f8"),  # of this QRS's slopes: 0 for the usual ones, and 1 for unrelated ones
        ("spread", "f8"),  # the mean `misfit`
        ("odd_share", "f8"),
        ("beats", "f8"),  # counted up to 12
        ("last_own", "i8"),  # the template that the last beat was filed under
        ("own_run", "f8"),
        ("held_back", "f8"),  # beats of a tachycardia that were kept from becoming the usual beat
    ],
    align=True,
)


@inlined
def _take_slopes(wave: Floats, slopes: Floats) -> float:
    """Returns their energy."""
    for i in range(1, QRS_LENGTH):
        slopes[MOST_SHIFT + i] = wave[QRS_AT + i] - wave[QRS_AT + i - 1]
    return dot(slopes, MOST_SHIFT, slopes, MOST_SHIFT, QRS_LENGTH) + 1e-36


@inlined
def _duration(slopes: Floats, energy: float) -> float:
    """The number of samples that would hold these slopes if all were equal, against 10."""
    total = np.float32(0)
    for i in range(QRS_LENGTH):
        total += abs(slopes[MOST_SHIFT + i])
    return versus(np.float64(total) * total / energy, 10.0)


@inlined
def _best_shift(slopes: Floats, usual: Floats) -> tuple[int, float]:
    best, most = 0, -np.inf
    for shift in range(2 * MOST_SHIFT + 1):
        shared = dot(slopes, shift, usual, MOST_SHIFT, QRS_LENGTH)
        if shared > most:
            best, most = shift - MOST_SHIFT, shared
    return best, most


@inlined
def _narrowest(bank: Records, own: int) -> int:
    narrowest = own
    for template in range(TEMPLATES):
        if bank[template].count and bank[template].width < bank[narrowest].width:
            narrowest = template
    return narrowest


@inlined
def follow_pace(form: Record, bank: Records, seen: Record) -> None:
    """Note the beat just filed."""
    form.pace[seen.own] += (seen.before_s - form.pace[seen.own]) / bank[seen.own].count
    settled = bank[seen.own].count > SETTLING_BEATS
    form.slowest[seen.own] = max(form.pace[seen.own], form.slowest[seen.own] if settled else 0)
    form.own_run = min(form.own_run + 1, 64) if seen.own == form.last_own else 1


@outlined
def describe_form(form: Record, bank: Records, seen: Record, features: Record) -> None:
    """Fill a record of FORM_FEATURES."""
    own = bank[seen.own]
    energy, usual_energy = (
        _take_slopes(seen.beat, form.slopes),
        _take_slopes(bank[seen.usual].wave, form.usual_slopes),
    )
    shift, shared = _best_shift(form.slopes, form.usual_slopes)
    form.misfit = clip(1 - 2 * shared / (energy + usual_energy), 0.0, 1.0)
    features.width = versus(qrs_width(seen.beat), 2.0)
    features.own_width = versus(own.width, 2.0)
    features.duration = _duration(form.slopes, energy)
    features.usual_duration = _duration(form.usual_slopes, usual_energy)
    features.slope_like_usual = softsign(8 * correlation(shared, energy, usual_energy) - 7)
    features.share_of_usual = softsign(3 * (shared / usual_energy - 1))
    features.shift = abs(shift) / MOST_SHIFT
    features.slope_misfit_vs_spread = contrast(form.misfit, 3 * form.spread + 0.005)

    own_energy = _take_slopes(own.wave, form.scratch)
    shared = dot(form.slopes, MOST_SHIFT, form.scratch, MOST_SHIFT, QRS_LENGTH)
    features.own_duration = _duration(form.scratch, own_energy)
    features.slope_like_own = softsign(8 * correlation(shared, energy, own_energy) - 7)
    next_energy = _take_slopes(seen.next, form.scratch)
    shared = _best_shift(form.scratch, form.usual_slopes)[1]
    features.next_slope_like_usual = softsign(8 * correlation(shared, next_energy, usual_energy) - 7)

    qrs_size = np.sqrt(abs(covariance(own.wave, own.wave, QRS_AT, QRS_LENGTH)) / QRS_LENGTH) + 1e-30
    t_size = np.sqrt(abs(covariance(own.wave, own.wave, T_AT, T_LENGTH)) / T_LENGTH)
    features.own_t_size = contrast(t_size, 0.4 * qrs_size)
    areas = (
        np.float64(area(own.wave, QRS_AT, QRS_LENGTH)) / qrs_size * area(own.wave, T_AT, T_LENGTH) / qrs_size
    )
    features.own_concordance = softsign(4 * areas)
    features.own_pace = versus(form.pace[seen.own], RESTING_RR_S)
    features.usual_pace = versus(form.pace[seen.usual], RESTING_RR_S)
    features.own_slowest = versus(form.slowest[seen.own], RESTING_RR_S)
    narrowest = bank[_narrowest(bank, seen.own)]
    features.own_vs_narrowest = versus(own.width, narrowest.width)
    features.narrowest_count = 2 * np.sqrt(narrowest.count / SHAPE_BEATS) - 1
    features.own_count = 2 * np.sqrt(own.count / SHAPE_BEATS) - 1
    features.own_run = contrast(form.own_run, 4.0)
    for i in range(EARLIER_BEATS):
        features.earlier_misfit[i] = form.earlier[i]
    features.odd_share = 2 * np.sqrt(form.odd_share) - 1


@inlined
def _is_tachycardia(form: Record, bank: Records, template: int, other: int) -> bool:
    return form.pace[template] < TACHYCARDIA_RR_S and bank[template].width > WIDER * bank[other].width


@outlined
def learn_form(form: Record, bank: Records, seen: Record) -> None:
    """Learn from the beat just described, and keep a ventricular tachycardia from being the usual beat."""
    form.beats = min(form.beats + 1, 12)
    form.spread += (min(form.misfit, 2 * form.spread + 0.02) - form.spread) / form.beats
    form.odd_share += (min(form.misfit / 0.3, 1.0) ** 2 - form.odd_share) / form.beats
    for i in range(EARLIER_BEATS - 1, 0, -1):
        form.earlier[i] = form.earlier[i - 1]
    form.earlier[0], form.last_own = contrast(form.misfit, 0.1), seen.own

    own, usual = bank[seen.own], bank[seen.usual]
    if seen.own == seen.usual:
        form.held_back = max(form.held_back - 1, 0)
    elif _is_tachycardia(form, bank, seen.own, seen.usual) and form.held_back < LONGEST_TACHYCARDIA:
        form.held_back += 1
        usual.share /= 1 - 1 / SHARE_BEATS
        own.share = min(own.share, usual.share)
    elif form.own_run >= 3 and _is_tachycardia(form, bank, seen.usual, seen.own):
        usual.share = min(usual.share, own.share)  # the recording began in it
