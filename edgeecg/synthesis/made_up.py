"""Whole made-up recordings: a person's beats at real or made-up times, through some recorder."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from edgeecg.datasets import AnnotatedRecord
from edgeecg.synthesis import augment
from edgeecg.synthesis.arrhythmias import BLOCKS, episode_timing
from edgeecg.synthesis.augment import Generator
from edgeecg.synthesis.beat_templates import (
    BeatTemplates,
    qrs_width_s,
    templates_of,
    with_bundle_branch_block,
    with_other_waves,
)
from edgeecg.synthesis.data_folder import DataFolder
from edgeecg.synthesis.noise import add_hiss
from edgeecg.synthesis.real_timing import real_timing
from edgeecg.synthesis.render_ecg import render_ecg
from edgeecg.synthesis.rhythm_timings import Timing, made_up_timing

_FAST_RR_S, _VERY_SLOW_RR_S = 0.5, 1.2
_ATTEMPTS = 4
_VISIBLE_P = 0.028  # in QRS heights
# By `qrs_width_s`. Few conducted beats reach the first, and next to none the second.
_WIDE_S, _VERY_WIDE_S = 0.026, 0.036


def template_sets_of(leads: list[AnnotatedRecord], rng: Generator, count: int) -> list[BeatTemplates]:
    """Up to `count` donors from one person: the first lead, and mixes of the first two."""
    sources = (leads[0] if copy % 3 == 0 else augment.mix_leads(leads, rng) for copy in range(count))
    return [donor for source in sources if (donor := templates_of(source, rng))]


def _suited(donor: BeatTemplates, timing: Timing, rng: Generator, odd_share: float) -> BeatTemplates | None:
    """The donor, perhaps with odd waves. None if its sinus beats would pass for ventricular tachycardia.

    From one lead, beats that are wide, regular and fast from the start must be taken for that.
    """
    intervals_s = np.diff(timing.time_s)
    opening_s, sinus = intervals_s[:8].mean(), np.isin(timing.kind[1:], ("N", "S")) & ~timing.fibrillating[1:]
    fast = np.count_nonzero(sinus & (intervals_s < _FAST_RR_S)) > 10
    # A block is likeliest where it is easiest to take for a tachycardia.
    if set(timing.kind[:9]) == {"N"} and rng.random() < (0.3 if opening_s < 0.68 else 0.03):
        odd = with_bundle_branch_block(donor, rng)
    else:
        odd = with_other_waves(donor, rng, odd_share)
    widest_s = (_WIDE_S if opening_s < _FAST_RR_S else _VERY_WIDE_S) if fast else np.inf
    return next((each for each in (odd, donor) if qrs_width_s(each) < widest_s), None)


def made_up_record(
    donor: BeatTemplates,
    rng: Generator,
    seconds: float,
    data: DataFolder,
    *,
    real_share: float,
    odd_share: float,
    scenes: Collection[str] = (),
) -> AnnotatedRecord:
    """`real_share` is the chance of a real timing, and `odd_share` that of each unusual wave.

    Any other timing is one of `scenes`, by default of all. A donor that suits none gets sinus rhythm.
    """
    attempt = 0
    while True:
        timing = real_timing(rng, seconds, data) if rng.random() < real_share else None
        scene = "breathing" if attempt >= _ATTEMPTS else str(rng.choice(list(scenes))) if scenes else None
        timing = timing or made_up_timing(rng, seconds, scene)
        if suited := _suited(donor, timing, rng, odd_share):
            break
        attempt += 1
    return _recorded(render_ecg(timing, suited, rng), rng)


def episode_record(donor: BeatTemplates, rng: Generator, seconds: float, episode: str) -> AnnotatedRecord:
    """A recording with one of arrhythmias.EPISODES in it."""
    timing = episode_timing(rng, seconds, episode)
    mean_s = np.diff(timing.time_s[timing.is_beat]).mean()
    slow = mean_s > _FAST_RR_S + 0.15
    # Heart block and bundle branch block often go together.
    if slow and rng.random() < (0.3 if episode in BLOCKS else 0.08):
        donor = with_bundle_branch_block(donor, rng)
    elif slow:
        # A very slow heart often has large T waves.
        donor = with_other_waves(donor, rng, 0.04 if mean_s < _VERY_SLOW_RR_S else 0.2)
    p_height = np.ptp(donor.p_wave) + 1e-9
    wanted = p_height * rng.lognormal(0, 0.3)
    # As often for the others, so that a small P wave alone says nothing of the rhythm.
    if wanted < _VISIBLE_P and (episode in BLOCKS or rng.random() < 0.7):
        wanted = _VISIBLE_P * rng.uniform(1, 2.5)
    donor = replace(donor, p_wave=donor.p_wave * wanted / p_height)
    return _recorded(render_ecg(timing, donor, rng), rng)


def _recorded(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    if rng.random() < 0.1:
        record = augment.shift_st(record, rng)
    if rng.random() < 0.3:
        record = augment.change_tone(record, rng)
    return add_hiss(record, rng) if rng.random() < 0.75 else record
