"""Whole made-up recordings: a person's beats at real or made-up times, through some recorder."""

from pathlib import Path

import numpy as np

from edgeecg.datasets import AnnotatedRecord
from edgeecg.synthesis import augment
from edgeecg.synthesis.augment import Generator
from edgeecg.synthesis.donors import Donor, donor_of, with_bundle_branch_block, with_other_waves
from edgeecg.synthesis.dressing import dress
from edgeecg.synthesis.noise import add_hiss
from edgeecg.synthesis.real_timing import real_timing
from edgeecg.synthesis.scenes import Timing, made_up_timing


def donors_of(leads: list[AnnotatedRecord], rng: Generator, count: int) -> list[Donor]:
    """Up to `count` donors from one person: the first lead, and mixes of the first two."""
    sources = (leads[0] if copy % 3 == 0 else augment.mix_leads(leads, rng) for copy in range(count))
    return [donor for source in sources if (donor := donor_of(source, rng))]


def _chance_of_block(timing: Timing) -> float:
    """Highest where a wide QRS is easiest to take for ventricular tachycardia."""
    opening_s = np.diff(timing.time_s[:9]).mean()
    if set(timing.kind[:9]) != {"N"} or opening_s < 0.48:
        return 0  # wide and this fast from the start, it is taken for one
    return 0.3 if opening_s < 0.68 else 0.03


def made_up_record(
    donor: Donor,
    rng: Generator,
    seconds: float,
    data: Path | None,
    *,
    real_share: float,
    odd_share: float,
    scene: str | None = None,
) -> AnnotatedRecord:
    """`real_share` is the chance of a real timing, and `odd_share` that of each unusual wave."""
    timing = real_timing(rng, seconds, data) if not scene and rng.random() < real_share else None
    timing = timing or made_up_timing(rng, seconds, scene)
    blocked = rng.random() < _chance_of_block(timing)
    donor = with_bundle_branch_block(donor, rng) if blocked else with_other_waves(donor, rng, odd_share)
    record = dress(timing, donor, rng)
    if rng.random() < 0.1:
        record = augment.shift_st(record, rng)
    if rng.random() < 0.3:
        record = augment.change_tone(record, rng)
    return add_hiss(record, rng) if rng.random() < 0.75 else record
