"""What the rules read, which is a beat, and what they write, which is a claim."""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.results.classes import CLASSES

# A beat's group is its AAMI class. UNJUDGED is the label Q; a model's paced or unknown classes are OTHER.
NORMAL, SUPRAVENTRICULAR, VENTRICULAR, FUSION, UNJUDGED = range(len(CLASSES))
OTHER = len(CLASSES)

BEAT = np.dtype(
    [
        ("sample", "i8"),
        ("interval", "i8"),  # since the beat before, in samples
        ("group", "i8"),
        ("sure", "?"),  # its confidence is enough to make a run or a pattern
        ("follows", "?"),  # a beat came before it, and not too long ago
        ("measured", "?"),  # it follows, and all of the interval was readable
    ],
    align=True,
)

# What one rule holds to be so: its finding lasts from `start` to at least `end`, and goes on if `active`.
# One that ends where it starts is withdrawn.
CLAIM = np.dtype([("start", "i8"), ("end", "i8"), ("active", "?")], align=True)


@inlined
def assert_claim(claim: Record, start: int, end: int) -> None:
    claim.start, claim.end, claim.active = start, end, True


@inlined
def withdraw(claim: Record) -> None:
    if claim.active:
        claim.end, claim.active = claim.start, False
