"""What the default model trains on in place of each record."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from edgeecg.datasets import AnnotatedRecord
from edgeecg.synthesis import augment
from edgeecg.synthesis.rhythms import rearranged

ALTERED_COPIES = 6
REARRANGED_COPIES = 14
REARRANGED_S = 150


def views(
    leads: list[AnnotatedRecord], rng: np.random.Generator, data: Path | None
) -> Iterator[AnnotatedRecord]:
    """The first two leads as they are, altered mixes of them, and their beats in other rhythms."""
    yield from leads[:2]
    for copy in range(ALTERED_COPIES):
        lead = leads[0] if copy == 0 else augment.mix_leads(leads, rng)
        if copy > 1:
            lead = augment.reshape_ectopics(lead, rng)
        altered = augment.change_speed(augment.change_tone(lead, rng), rng, 0.8, 1.25)
        yield augment.add_noise(altered, rng, data, worst_db=0) if copy % 3 != 1 else altered
    for copy in range(REARRANGED_COPIES):
        lead = leads[0] if copy % 2 == 0 else augment.mix_leads(leads, rng)
        if rebuilt := rearranged(lead, rng, min(REARRANGED_S, lead.length / lead.fs)):
            yield augment.add_noise(rebuilt, rng, data, worst_db=15)
