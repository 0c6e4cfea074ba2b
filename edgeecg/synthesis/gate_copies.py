"""What the detector's gate trains on in place of each record: harsher than what the classifier gets."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from edgeecg.datasets import AnnotatedRecord
from edgeecg.synthesis import augment, noise
from edgeecg.synthesis.augment import Generator
from edgeecg.synthesis.beat_templates import centred
from edgeecg.synthesis.made_up import made_up_record, template_sets_of
from edgeecg.synthesis.signal_faults import add_signal_faults

Change = Callable[[AnnotatedRecord, Generator, Path | None], AnnotatedRecord]

#: What may befall a copy, in order, and the chance of each.
_CHANGES: tuple[tuple[float, Change], ...] = (
    (0.5, lambda record, rng, data: augment.reshape_ectopics(record, rng)),
    (0.25, lambda record, rng, data: augment.resize_beats(record, rng)),
    (0.1, lambda record, rng, data: augment.shift_st(record, rng)),
    (0.8, lambda record, rng, data: augment.change_tone(record, rng)),
    (0.9, lambda record, rng, data: augment.change_speed(record, rng, 0.65, 1.5)),
    (0.04, lambda record, rng, data: augment.roughen_qrs(record, rng)),
    (0.3, lambda record, rng, data: noise.add_hiss(record, rng)),
    (0.6, lambda record, rng, data: noise.add_noise(record, rng, data, worst_db=-4)),
    (0.22, lambda record, rng, data: noise.add_bursts(record, rng)),
    (0.25, lambda record, rng, data: add_signal_faults(record, rng, data)),
)
_ALTERED_COPIES, _MADE_UP_COPIES = 26, 72
# Half of the made-up copies are of the scenes where a beat is hardest to tell from a wave that is none.
_HARD_SCENES = (
    "block",
    "block",
    "complete block",
    "complete block",
    "ventricular tachycardia",
    "ventricular tachycardia",
    "patterned V",
    "single V",
    "fast",
)


def _altered(record: AnnotatedRecord, rng: Generator, data: Path | None) -> AnnotatedRecord:
    for chance, change in _CHANGES:
        record = change(record, rng, data) if rng.random() < chance else record
    return record


def _made_up(
    leads: list[AnnotatedRecord], rng: Generator, data: Path | None, copies: int
) -> Iterator[AnnotatedRecord]:
    donors = template_sets_of(leads, rng, 1 + copies // 8)
    for copy in range(copies if donors else 0):
        seconds = rng.uniform(10, 50)
        scene = str(rng.choice(_HARD_SCENES)) if rng.random() < 0.5 else None
        donor = donors[copy % len(donors)]
        record = made_up_record(
            donor, rng, seconds, data, real_share=0.2, odd_share=0.35, scenes=[scene] if scene else ()
        )
        record = augment.resize_beats(record, rng) if rng.random() < 0.22 else record
        record = augment.change_speed(record, rng, 0.9, 1.1)
        yield (
            noise.add_noise(record, rng, data, worst_db=rng.choice([0, 12])) if rng.random() < 0.4 else record
        )


def _without_a_heart(like: AnnotatedRecord, rng: Generator, data: Path | None) -> AnnotatedRecord:
    count = round(rng.uniform(5, 30) * like.fs)
    # Strides with no heart under them cannot be told from a tachycardia, which matters more.
    signal = (
        noise.draw_noise(count, like.fs, rng, data, strides=False)
        if rng.random() < 0.85
        else rng.normal(size=count)
    )
    return replace(
        like, signal=signal, length=count, sample=like.sample[:0], symbol=like.symbol[:0], ignored=()
    )


def holter_copies(
    leads: list[AnnotatedRecord],
    rng: Generator,
    data: Path | None,
    is_legible: Callable[[AnnotatedRecord], bool],
) -> Iterator[AnnotatedRecord]:
    """For a long record with marked beats. `is_legible` turns away a lead whose QRS is too faint."""
    yield centred(leads[0])
    for _ in range(_ALTERED_COPIES):
        pair = augment.excerpts(leads, rng, 120)
        choices = [*pair, augment.mix_leads(pair, rng), augment.change_posture(pair, rng)]
        plain = centred(choices[rng.integers(len(choices))])
        if len(plain.sample) >= 10 and is_legible(plain):
            altered = _altered(plain, rng, data)
            yield altered
            # Short strips, so that the gate meets enough openings.
            yield from (augment.excerpt(altered, rng, rng.uniform(3, 12)) for _ in range(5))
        yield _without_a_heart(plain, rng, data)
    yield from _made_up(leads, rng, data, _MADE_UP_COPIES)


def strip_copies(strip: AnnotatedRecord, rng: Generator, data: Path | None) -> Iterator[AnnotatedRecord]:
    """For a handheld strip with model-labelled beats, which brings real noise and a new person's waves."""
    if len(strip.sample) < 10:
        return
    strip = centred(strip)
    yield strip
    altered = augment.resize_beats(strip, rng) if rng.random() < 0.3 else strip
    altered = augment.change_speed(altered, rng, 0.7, 1.5)
    if rng.random() < 0.7:
        altered = noise.add_noise(altered, rng, data, worst_db=-3)
    yield augment.excerpt(altered, rng, rng.uniform(8, 30))
    if rng.random() < 0.6:
        yield from _made_up([strip], rng, data, 1)
