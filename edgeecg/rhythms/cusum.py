"""From each beat's probability of a rhythm to a claim: a cumulative sum of the evidence for a change."""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined, outlined
from edgeecg.rhythms.claims import CLAIM
from edgeecg.rhythms.rules import in_samples

CUSUM = np.dtype(
    [
        ("claim", CLAIM),
        ("onset", "i8"),  # where the evidence for the rhythm began
        ("earliest", "i8"),  # no claim may start before this
        ("evidence_s", "f4"),  # for the rhythm, or against it while the claim is active
        ("beats", "i4"),  # judged since the start or a blind stretch, counted up to FIRST_BEATS
    ],
    align=True,
)


@inlined
def restart_cusum(cusum: Record, now: int) -> None:
    cusum.claim.active = False
    cusum.evidence_s, cusum.beats, cusum.earliest = 0, 0, now


@outlined
def follow_cusum(
    cusum: Record, rules: Record, limits: Record, sample: int, weight: int, probability: float, early: bool
) -> None:
    """Take a judged beat, which speaks for the `weight` samples before it.

    No claim starts before a beat that is `early`.
    """
    claim, excess_s = cusum.claim, (probability - limits.threshold) * weight / rules.rate_hz
    if claim.active:
        cusum.evidence_s = max(cusum.evidence_s - excess_s / limits.threshold, 0)
        if cusum.evidence_s == 0:
            claim.end = sample
        elif cusum.evidence_s >= limits.close_s:
            claim.end -= in_samples(rules, limits.end_lead_s)
            claim.active, cusum.evidence_s = False, 0
    else:
        if cusum.evidence_s == 0:
            settling = cusum.beats < rules.first_beats
            cusum.onset = 0 if settling else sample - weight - in_samples(rules, limits.start_lead_s)
        cusum.evidence_s = max(cusum.evidence_s + excess_s / (1 - limits.threshold), 0)
        if cusum.evidence_s >= limits.open_s:
            claim.start, claim.end = max(cusum.onset, cusum.earliest), sample
            claim.active, cusum.evidence_s = True, 0
    if early and not claim.active:
        cusum.earliest = sample + in_samples(rules, rules.after_s_beat_s)
    cusum.beats += cusum.beats < rules.first_beats
