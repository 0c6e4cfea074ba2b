"""Atrial fibrillation, from each beat's AF flag: a cumulative sum of the evidence for a change of rhythm."""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.rhythms.claims import CLAIM
from edgeecg.rhythms.rules import in_samples

AF_TRACKER = np.dtype(
    [
        ("claim", CLAIM),
        ("onset", "i8"),  # where the evidence for fibrillation began
        ("earliest", "i8"),  # no episode may start before this
        ("last_judged", "i8"),
        ("evidence_s", "f4"),  # for fibrillation, or against it while the claim is active
        ("beats", "i4"),  # judged since the start or a blind stretch, counted up to AF_FIRST_BEATS
    ],
    align=True,
)


@inlined
def af_wait(af: Record, rules: Record, now: int) -> None:
    """No beat has come before `now`, since the last."""
    if now - af.last_judged > in_samples(rules, rules.af_longest_blind_s):
        af.claim.active = False
        af.evidence_s, af.beats, af.earliest = 0, 0, now


@inlined
def af_follow(af: Record, rules: Record, sample: int, weight: int, flag: float, early: bool) -> None:
    """Take a judged beat, which speaks for the `weight` samples before it. If `early`, it would be S."""
    claim, excess_s = af.claim, (flag - rules.af_threshold) * weight / rules.rate_hz
    if claim.active:
        af.evidence_s = max(af.evidence_s - excess_s / rules.af_threshold, 0)
        if af.evidence_s == 0:
            claim.end = sample
        elif af.evidence_s >= rules.af_close_s:
            claim.end -= in_samples(rules, rules.af_end_lead_s)
            claim.active, af.evidence_s = False, 0
    else:
        if af.evidence_s == 0:
            settling = af.beats < rules.af_first_beats
            af.onset = 0 if settling else sample - weight - in_samples(rules, rules.af_start_lead_s)
        af.evidence_s = max(af.evidence_s + excess_s / (1 - rules.af_threshold), 0)
        if af.evidence_s >= rules.af_open_s:
            claim.start, claim.end = max(af.onset, af.earliest), sample
            claim.active, af.evidence_s = True, 0
    if early and not claim.active:
        af.earliest = sample + in_samples(rules, rules.af_after_s_beat_s)
    af.last_judged = sample
    af.beats += af.beats < rules.af_first_beats
