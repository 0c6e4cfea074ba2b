"""What the rhythm network trains on in place of each record."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edgeecg.datasets import AnnotatedRecord
from edgeecg.synthesis import augment, noise
from edgeecg.synthesis.arrhythmias import draw_episode
from edgeecg.synthesis.augment import Generator
from edgeecg.synthesis.beat_templates import TIME_S, BeatTemplates, centred, templates_of
from edgeecg.synthesis.bounding import bounded
from edgeecg.synthesis.data_folder import DataFolder
from edgeecg.synthesis.made_up import episode_record, made_up_record

# How many altered copies a strip gives, by its rhythm. The rarer, the more.
_CLINICAL_COPIES = {"SINUS": 8, "N": 24, "AFIB": 36, "AFL": 60, "SVTA": 40, "BII": 30, "P": 16}
_HANDHELD_COPIES = {"SINUS": 4, "AFIB": 10, "NOISE": 4, "OTHER": 3}
# A sinus rhythm of over 90 a minute passes most easily for flutter, so it gives this many times the copies.
_BRISK_RR_S, _BRISK_COPIES = 0.66, 4
_CLINICAL_DONORS, _RECORDS_A_DONOR = 4, 5
_EXCERPTS, _EXCERPT_S = 60, 60
_EPISODE_S = (20, 30, 30, 45)
# A slow or pausing sinus node is taken for block unless it is about as common.
_SLOW_SINUS, _SLOW_SINUS_SHARE = ("sick sinus", "sick sinus", "slow"), 0.1
# Of the other made-up recordings, those with an episode, and of the rest, those at real times.
_EPISODE_SHARE, _REAL_TIMING_SHARE = 0.72, 0.45
# The scenes of rhythm_timings.py that hold no block or junctional rhythm, and what they last.
_SCENES: dict[str, int] = {
    **dict.fromkeys(("breathing", "young", "slow", "brisk", "fast", "single S", "patterned S"), 25),
    **dict.fromkeys(("runs of S", "sick sinus", "patterned V", "runs of V", "idioventricular"), 25),
    "ventricular tachycardia": 25,
    "arousals": 60,
    "exercise": 120,
}
_CHILD_SHARE, _JUNCTIONAL_SHARE = 0.12, 0.5
_VISIBLE_P = 0.045  # in QRS heights


def _worn(record: AnnotatedRecord, rng: Generator, data: DataFolder, noisy_share: float) -> AnnotatedRecord:
    """As a wearable might have recorded it."""
    if rng.random() < noisy_share:
        record = noise.add_noise(record, rng, data, rng.choice([6, 14, 22]))
    if rng.random() < 0.06:
        record = noise.add_bursts(record, rng)
    return noise.add_hiss(record, rng) if rng.random() < 0.3 else record


def _altered(record: AnnotatedRecord, rng: Generator, data: DataFolder) -> AnnotatedRecord:
    toned = augment.change_tone(record, rng) if rng.random() < 0.5 else record
    calm = record.rhythms and all(name in ("SINUS", "N") for *_, name in record.rhythms)
    if calm and rng.random() < _CHILD_SHARE:
        return _worn(augment.as_a_childs(toned, rng), rng, data, 0.4)
    return _worn(augment.change_speed(toned, rng, 0.84, 1.2), rng, data, 0.4)


def _made_up(donor: BeatTemplates, rng: Generator, data: DataFolder, count: int) -> Iterator[AnnotatedRecord]:
    for _ in range(count):
        if rng.random() < _SLOW_SINUS_SHARE:
            record = made_up_record(donor, rng, 40, data, real_share=0, odd_share=0.15, scenes=_SLOW_SINUS)
        elif rng.random() < _EPISODE_SHARE:
            record = episode_record(donor, rng, rng.choice(_EPISODE_S), draw_episode(rng))
        elif rng.random() < _REAL_TIMING_SHARE:
            record = made_up_record(donor, rng, 30, data, real_share=1, odd_share=0.05, scenes=_SCENES)
        else:
            scene = str(rng.choice(list(_SCENES)))
            record = made_up_record(
                donor, rng, _SCENES[scene], data, real_share=0, odd_share=0.05, scenes=[scene]
            )
        yield _worn(record, rng, data, 0.5)


def _without_p_waves(record: AnnotatedRecord, donor: BeatTemplates, rng: Generator) -> AnnotatedRecord:
    """A junctional rhythm that is real in all else, so that being synthetic does not give one away.

    Its P waves are gone, or lie so near the QRS that they cannot have caused it.
    """
    record, time_s = centred(record), np.arange(record.length) / record.fs
    first = int(rng.integers(len(record.sample) * 2 // 3)) * (rng.random() < 0.7)
    stop = min(first + int(rng.integers(6, 40)), len(record.sample))
    moved = rng.choice([0, 0, 1, -1]) * donor.p_wave
    shift_s = rng.uniform(-0.07, 0.15) - np.average(TIME_S, weights=donor.p_wave**2)
    signal = record.signal.copy()
    for peak_s in time_s[record.sample[first:stop]]:
        signal -= donor.height * np.interp(time_s - peak_s, TIME_S, donor.p_wave, 0, 0)
        signal += donor.height * np.interp(time_s - peak_s - shift_s, TIME_S, moved, 0, 0)
    edges = np.concatenate([[0], record.sample[1:] - round(0.3 * record.fs), [record.length + 1]])
    start, end = edges[[first, stop]].tolist()
    rhythms = (0, start - 1, "N"), (start, end - 1, "NOD"), (end, record.length, "N")
    return replace(record, signal=signal, rhythms=rhythms)


def _junctional(
    record: AnnotatedRecord, donor: BeatTemplates, rng: Generator, data: DataFolder
) -> Iterator[AnnotatedRecord]:
    """At times, and only from a sinus rhythm with clear P waves."""
    marks, intervals = {name for *_, name in record.rhythms}, np.diff(record.sample)
    all_marked = intervals.max() < 1.6 * np.median(intervals)
    sinus = marks <= {"SINUS", "N"} and set(record.symbol) == {"N"} and all_marked
    if sinus and np.ptp(donor.p_wave) > _VISIBLE_P and rng.random() < _JUNCTIONAL_SHARE:
        yield _altered(_without_p_waves(record, donor, rng), rng, data)


def _copy_count(strip: AnnotatedRecord, by_rhythm: dict[str, int]) -> int:
    rhythm, intervals_s = strip.rhythms[0][2], np.diff(strip.sample) / strip.fs
    brisk = rhythm == "SINUS" and len(intervals_s) and np.median(intervals_s) < _BRISK_RR_S
    return by_rhythm.get(rhythm, 2) * (_BRISK_COPIES if brisk else 1)


def clinical_copies(
    leads: list[AnnotatedRecord], rng: Generator, data: DataFolder
) -> Iterator[AnnotatedRecord]:
    """A strip's limb leads, altered mixtures of all its leads, and its beats in other rhythms."""
    rhythm = leads[0].rhythms[0][2]
    yield from leads[:2]
    for _ in range(_copy_count(leads[0], _CLINICAL_COPIES)):
        yield _altered(augment.any_lead(leads, rng), rng, data)
    for _ in range(_CLINICAL_DONORS if rhythm in ("SINUS", "N") else 0):
        lead = augment.any_lead(leads, rng)
        if donor := templates_of(lead, rng):
            yield from _made_up(donor, rng, data, _RECORDS_A_DONOR)
            yield from _junctional(lead, donor, rng, data)


def handheld_copies(
    leads: list[AnnotatedRecord], rng: Generator, data: DataFolder
) -> Iterator[AnnotatedRecord]:
    strip = leads[0]
    yield strip
    for _ in range(_copy_count(strip, _HANDHELD_COPIES) - 1):
        yield _altered(strip, rng, data)
    if len(strip.sample) >= 10 and (donor := templates_of(strip, rng)):
        yield from _made_up(donor, rng, data, 4)
        yield from _junctional(strip, donor, rng, data)


def holter_copies(
    leads: list[AnnotatedRecord], rng: Generator, data: DataFolder
) -> Iterator[AnnotatedRecord]:
    """A long record's leads as they are, altered stretches of them, and their beats in other rhythms."""
    stretches = bounded(leads[:2])
    for stretch in stretches:
        pair = [augment.bridged(lead) for lead in stretch if not np.isnan(lead.signal).all()]
        yield from pair[:1]
        for _ in range(_EXCERPTS // len(stretches) if pair else 0):
            excerpts = augment.excerpts(pair, rng, _EXCERPT_S)
            lead = excerpts[-1] if rng.random() < 0.25 else augment.mix_leads(excerpts, rng)
            yield _altered(lead, rng, data)
            if rng.random() < 0.3 and (donor := templates_of(lead, rng)):
                yield from _made_up(donor, rng, data, 2)
                yield from _junctional(lead, donor, rng, data)
