"""The rhythms that the networks name: fibrillation, flutter, block, junctional rhythm, SVT and pacing."""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.rhythms.claims import CLAIM, FUSION, SUPRAVENTRICULAR, VENTRICULAR
from edgeecg.rhythms.cusum import CUSUM, follow_cusum, restart_cusum
from edgeecg.rhythms.network_outputs import RHYTHMS
from edgeecg.rhythms.rules import in_samples

# A rhythm's place among a beat's probabilities is its place among the sums, and among the rules' limits.
# Flutter counts towards AF too. In place of the first is that of the beat model's AF flag alone.
FLAGGED, FIBRILLATION, FLUTTER, TACHYCARDIA, BLOCK, JUNCTIONAL, PACED = range(len(RHYTHMS))

ATRIAL = np.dtype(
    [
        ("sums", CUSUM, len(RHYTHMS)),
        ("af", CLAIM),  # the part of the claim of fibrillation or flutter that is not flutter
        ("last_judged", "i8"),
        ("v_in_reach", "i4"),  # for how many more beats the rhythm network reads the last V beat
    ],
    align=True,
)


@inlined
def atrial_wait(atrial: Record, rules: Record, now: int) -> None:
    """No beat has come before `now`, since the last."""
    if now - atrial.last_judged > in_samples(rules, rules.longest_blind_s):
        for place in range(len(atrial.sums)):
            restart_cusum(atrial.sums[place], now)
        atrial.af.active = False


@inlined
def follow_atrial(atrial: Record, rules: Record, labelled: Record, weight: int) -> None:
    """Take a judged beat, which speaks for the `weight` samples before it."""
    rhythms, share = labelled.rhythms, rules.af_flag_share
    early = labelled.group == SUPRAVENTRICULAR
    atrial.v_in_reach = (
        rules.after_v_beats if labelled.group == VENTRICULAR else max(atrial.v_in_reach - 1, 0)
    )
    if share > 0 and atrial.v_in_reach:
        share = max(share, rules.af_flag_share_after_v)
    # In exercise the P wave sinks into the T wave, and only the gradual onset shows that the rhythm is sinus.
    exercise = labelled.climbed and not is_irregular(atrial)
    flutter, tachycardia = (
        (np.float32(0), np.float32(0)) if exercise else (rhythms[FLUTTER], rhythms[TACHYCARDIA])
    )
    for place in range(len(atrial.sums)):
        probability: float = np.float64(rhythms[place])
        limits, follows_early = rules.limits[place], early and place in (FLUTTER, BLOCK)
        if place == FLAGGED or (place == FIBRILLATION and share == 1):
            probability, limits = labelled.af_flag, rules.limits[FLAGGED]
            follows_early = early
        elif place == FIBRILLATION:
            # The flag knows nothing of block, whose pulse is irregular too.
            probability = share * labelled.af_flag * (1 - rhythms[BLOCK]) + (1 - share) * (
                probability + flutter
            )
            follows_early = early and share > 0
        elif place == FLUTTER:
            probability = np.float64(flutter)
        elif place == TACHYCARDIA:
            # Doubt between the two must not hide both.
            probability = np.float64(tachycardia + min(tachycardia, flutter))
        elif place == BLOCK and early and probability <= max(limits.threshold, labelled.confidence):
            # A beat that is likelier to be early than in block ends the block, and stays S.
            probability = min(probability, limits.threshold)
            if atrial.sums[BLOCK].claim.active:
                atrial.sums[BLOCK].evidence_s = limits.close_s
        follow_cusum(atrial.sums[place], rules, limits, labelled.sample, weight, probability, follows_early)
    atrial.last_judged = labelled.sample
    part_with_flutter(atrial)


@inlined
def part_with_flutter(atrial: Record) -> None:
    af, either, flutter = atrial.af, atrial.sums[FIBRILLATION].claim, atrial.sums[FLUTTER].claim
    if not flutter.active:
        # While the evidence for flutter grows, it is too early to call it AF.
        undecided = not af.active and atrial.sums[FLUTTER].evidence_s > 0
        af.start, af.end, af.active = (
            max(either.start, flutter.end),
            either.end,
            either.active and not undecided,
        )
    elif af.active:
        af.end, af.active = min(af.end, flutter.start), False


@inlined
def is_irregular(atrial: Record) -> bool:
    """Whether the atria fibrillate or flutter."""
    return atrial.sums[FIBRILLATION].claim.active or atrial.sums[FLUTTER].claim.active


@inlined
def _only_quickened(rules: Record, labelled: Record) -> bool:
    """Whether a beat only looks early because the sinus node has sped up, and put its P wave on the T."""
    doubtful = labelled.confidence < np.float32(rules.surely_early_above)
    no_svt = labelled.rhythms[TACHYCARDIA] < np.float32(rules.surely_no_svt_below)
    return labelled.climbed and doubtful and no_svt


@inlined
def is_usual(atrial: Record, rules: Record, labelled: Record, interval: int) -> bool:
    """Whether the rhythm explains an ectopic label away. A beat model with no AF flag keeps its S in AF."""
    sums, paced = atrial.sums, labelled.rhythms[PACED]
    if labelled.group == SUPRAVENTRICULAR and (
        sums[FLAGGED].claim.active
        or sums[FLUTTER].claim.active
        or sums[BLOCK].claim.active
        or (rules.af_flag_share > 0 and (sums[FIBRILLATION].claim.active or _only_quickened(rules, labelled)))
    ):
        return True
    least = rules.limits[PACED].threshold if sums[PACED].claim.active else rules.surely_paced_above
    # A fast, wide rhythm is never explained away.
    slow = interval >= in_samples(rules, rules.shortest_paced_interval_s)
    return labelled.group in (SUPRAVENTRICULAR, VENTRICULAR, FUSION) and paced > least and slow
