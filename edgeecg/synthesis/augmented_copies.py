"""What the default model trains on in place of each record."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import minimum_filter1d

from edgeecg.datasets import AnnotatedRecord
from edgeecg.synthesis import augment, noise
from edgeecg.synthesis.arrhythmias import draw_episode
from edgeecg.synthesis.augment import Generator
from edgeecg.synthesis.beat_templates import BeatTemplates, templates_of
from edgeecg.synthesis.bounding import bounded
from edgeecg.synthesis.data_folder import NO_DATABASES, DataFolder
from edgeecg.synthesis.made_up import episode_record, made_up_record, template_sets_of
from edgeecg.synthesis.signal_faults import add_signal_faults

ALTERED_COPIES, ALTERED_S = 32, 200
MADE_UP_COPIES = 48
RUN_OPENINGS, SHORTEST_RUN = 400, 5
#: The lengths of made-up recordings: a watch's strip, and long enough to have settled.
MADE_UP_S = (30, 30, 60, 120, 240)
REAL_TIMING_SHARE, ODD_WAVE_SHARE, EPISODE_SHARE = 0.5, 0.08, 0.15
#: The changes of a healthy pulse that pass most easily for ectopic beats. They are drawn more often here.
HEALTHY_SCENES, HEALTHY_SHARE = ("arousals", "arousals", "breathing", "young"), 0.13
#: How many altered copies a clinical strip gives: in sinus rhythm that is steady or uneven, with ectopic
#: beats, or in any other rhythm.
CLINICAL_COPIES = {"steady": 2, "uneven": 36, "N": 24, "other": 8}
CHILD_SHARE = 0.15
UNEVEN_SHARE = 0.15  # the range of its intervals, against their mean


def _noisy(record: AnnotatedRecord, rng: Generator, data: DataFolder, worst_db: float) -> AnnotatedRecord:
    noisy = noise.add_noise(record, rng, data, worst_db)
    if rng.random() < 0.25:
        noisy = noise.add_bursts(noisy, rng)
    return noise.mark_swamped(noisy, record)


def _made_up(
    leads: list[AnnotatedRecord], rng: Generator, data: DataFolder, copies: int
) -> Iterator[AnnotatedRecord]:
    donors = template_sets_of(leads, rng, 1 + copies // 6)
    for copy in range(copies if donors else 0):
        yield _in_another_rhythm(donors[copy % len(donors)], rng, data, rng.choice(MADE_UP_S))


def _in_another_rhythm(
    donor: BeatTemplates, rng: Generator, data: DataFolder, seconds: float
) -> AnnotatedRecord:
    if rng.random() < EPISODE_SHARE:
        record = _with_open_classes(episode_record(donor, rng, seconds, draw_episode(rng)))
    elif rng.random() < HEALTHY_SHARE:
        record = made_up_record(donor, rng, seconds, data, real_share=0, odd_share=0, scenes=HEALTHY_SCENES)
    else:
        record = made_up_record(
            donor, rng, seconds, data, real_share=REAL_TIMING_SHARE, odd_share=ODD_WAVE_SHARE
        )
    return _noisy(record, rng, data, rng.choice([2, 14])) if rng.random() < 0.55 else record


def _with_open_classes(record: AnnotatedRecord) -> AnnotatedRecord:
    """The beats of a steady focus above the ventricles may be N or S, unless they are seen to start early."""
    spans = [
        (first, last)
        for first, last, name in record.rhythms
        if name in ("NOD", "EAR") or (name == "SVTA" and first == 0)
    ]
    return replace(record, ignored=tuple(spans))


def _altered(pair: list[AnnotatedRecord], rng: Generator, data: DataFolder) -> AnnotatedRecord:
    choice = rng.random()
    lead = pair[0] if choice < 0.3 else pair[-1] if choice < 0.4 else None
    lead = lead or (augment.mix_leads if choice < 0.8 else augment.change_posture)(pair, rng)
    if rng.random() < 0.5:
        lead = augment.reshape_ectopics(lead, rng)
    if rng.random() < 0.15:
        lead = augment.shift_st(lead, rng)
    lead = augment.change_speed(augment.change_tone(lead, rng), rng, 0.82, 1.22)
    if rng.random() < 0.55:
        lead = _noisy(lead, rng, data, worst_db=0)
    return add_signal_faults(lead, rng, data) if rng.random() < 0.1 else lead


def _openings_in_runs(leads: list[AnnotatedRecord], rng: Generator, most: int) -> Iterator[AnnotatedRecord]:
    """Strips that begin in a fast ventricular run, so that the first shape seen is not the usual one."""
    fast = np.diff(leads[0].sample, append=leads[0].length) < 0.62 * leads[0].fs
    ventricular = fast & (leads[0].symbol == "V")
    starts = leads[0].sample[minimum_filter1d(ventricular, SHORTEST_RUN, origin=-(SHORTEST_RUN // 2))]
    for start in rng.choice(starts, min(most, 10 * len(starts))):
        first = max(0, start - round(rng.uniform(0.05, 0.5) * leads[0].fs))
        pair = [augment.between(lead, first, first + round(30 * lead.fs)) for lead in leads]
        lead = pair[0] if rng.random() < 0.5 else augment.mix_leads(pair, rng)
        yield augment.change_speed(lead, rng, 0.9, 1.15)


def views(leads: list[AnnotatedRecord], rng: Generator, data: DataFolder) -> Iterator[AnnotatedRecord]:
    """The first two leads as they are, altered stretches of them, and their beats in other rhythms."""
    stretches = bounded(leads[:2])
    for stretch in stretches:
        yield from _copies_of_stretch(stretch, rng, data, len(stretches))


def self_contained_copies(
    leads: list[AnnotatedRecord], rng: Generator, data: DataFolder
) -> Iterator[AnnotatedRecord]:
    """`views` that need no other database, since all their noise and beat times are made up."""
    return views(leads, rng, NO_DATABASES)


def _copies_of_stretch(
    leads: list[AnnotatedRecord], rng: Generator, data: DataFolder, stretches: int
) -> Iterator[AnnotatedRecord]:
    """A record's copies are shared among its `stretches`."""
    # A lead that is missing throughout would blank every mix.
    leads = [augment.bridged(lead) for lead in leads if not np.isnan(lead.signal).all()]
    if not leads:
        return
    yield from leads
    duration_s = leads[0].length / leads[0].fs
    for _ in range(min(ALTERED_COPIES // stretches, 1 + round(4 * duration_s / ALTERED_S))):
        altered = _altered(augment.excerpts(leads, rng, ALTERED_S), rng, data)
        yield altered
        yield augment.excerpt(altered, rng, rng.uniform(10, 40))
    yield from _openings_in_runs(leads, rng, RUN_OPENINGS // stretches)
    yield from _made_up(leads, rng, data, min(MADE_UP_COPIES // stretches, 1 + round(duration_s / 15)))


def strip_copies(leads: list[AnnotatedRecord], rng: Generator, data: DataFolder) -> Iterator[AnnotatedRecord]:
    """A handheld strip as it is and altered. A normal one also lends its beats to other rhythms."""
    strip = leads[0]
    yield strip
    # Only one strip in eleven is of fibrillation.
    for _ in range(5 if strip.rhythms[0][2] == "AFIB" else 2):
        toned, child = (
            augment.change_tone(strip, rng),
            strip.rhythms[0][2] == "SINUS" and rng.random() < CHILD_SHARE,
        )
        altered = augment.as_a_childs(toned, rng) if child else augment.change_speed(toned, rng, 0.8, 1.3)
        yield _noisy(altered, rng, data, worst_db=6) if rng.random() < 0.5 else altered
    if len(strip.sample) >= 10:
        yield from _made_up(leads, rng, data, 2)


def clinical_copies(
    leads: list[AnnotatedRecord], rng: Generator, data: DataFolder
) -> Iterator[AnnotatedRecord]:
    """A clinical strip's limb leads, altered mixtures of all its leads, and its beats in other rhythms."""
    yield from leads[:2]
    intervals = np.diff(leads[0].sample)
    uneven = len(intervals) > 1 and np.ptp(intervals) > UNEVEN_SHARE * intervals.mean()
    rhythm = leads[0].rhythms[0][2]
    kind = ("uneven" if uneven else "steady") if rhythm == "SINUS" else rhythm
    for _ in range(CLINICAL_COPIES.get(kind, CLINICAL_COPIES["other"])):
        lead = augment.change_tone(augment.any_lead(leads, rng), rng)
        child = rhythm == "SINUS" and rng.random() < CHILD_SHARE
        lead = augment.as_a_childs(lead, rng) if child else augment.change_speed(lead, rng, 0.84, 1.2)
        yield _noisy(lead, rng, data, worst_db=6) if rng.random() < 0.4 else lead
    for _ in range(3 if rhythm in ("SINUS", "N") else 0):
        if donor := templates_of(augment.any_lead(leads, rng), rng):
            yield _in_another_rhythm(donor, rng, data, rng.choice(MADE_UP_S[:-1]))


def tachycardia_copies(
    leads: list[AnnotatedRecord], rng: Generator, data: DataFolder
) -> Iterator[AnnotatedRecord]:
    """For a record with rhythm marks alone: each ventricular tachycardia, with its onset and without."""
    for lead in map(augment.bridged, leads[:2]):
        tachycardias = tuple(each for each in lead.rhythms if each[2] == "VT")
        marked = replace(lead, ignored=((0, lead.length),), rhythms=tachycardias)
        # A few patients have dozens.
        for chosen in rng.permutation(len(tachycardias))[:6]:
            first, last, _ = tachycardias[chosen]
            stop = min(last, first + round(90 * lead.fs))
            for start in (first - round(rng.uniform(10, 60) * lead.fs), (first + stop) // 2):
                if stop - start > 5 * lead.fs:
                    stretch = augment.between(marked, max(start, 0), stop)
                    yield augment.change_speed(augment.change_tone(stretch, rng), rng, 0.85, 1.15)
