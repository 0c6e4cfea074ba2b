/* The rhythms that the networks name: fibrillation, flutter, block, junctional rhythm, SVT and pacing. */
#ifndef EECG_RHYTHMS_ATRIAL_H
#define EECG_RHYTHMS_ATRIAL_H

#include "eecg_rhythms_cusum.h"

/* No beat has come before `now`, since the last. */
void eecg_atrial_wait(eecg_atrial *atrial, float rate_hz, int64_t now);

/* Take a judged beat, which speaks for the `weight` samples before it. */
void eecg_follow_atrial(eecg_atrial *atrial, const eecg_rules *rules, const eecg_labelled *beat,
                        int32_t weight);

/* Bring `af` up to date: the part of the claim of fibrillation or flutter that is not flutter. */
void eecg_part_with_flutter(eecg_atrial *atrial);

/* Whether the rhythm explains an ectopic label away. A beat model with no AF flag keeps its S in AF. */
bool eecg_is_usual(const eecg_atrial *atrial, const eecg_rules *rules, const eecg_labelled *beat,
                   int32_t interval);

/* Whether the atria fibrillate or flutter. */
static inline bool is_irregular(const eecg_atrial *atrial) {
    return atrial->sums[RHYTHM_FIBRILLATION].claim.active || atrial->sums[RHYTHM_FLUTTER].claim.active;
}

#endif
