/* From each beat's probability of a rhythm to a claim: a cumulative sum of the evidence for a change. */
#ifndef EECG_RHYTHMS_CUSUM_H
#define EECG_RHYTHMS_CUSUM_H

#include "eecg_rhythms_claims.h"

static inline void restart_cusum(eecg_cusum *cusum, int64_t now) {
    cusum->claim.active = false;
    cusum->evidence_s = 0;
    cusum->beats = 0;
    cusum->earliest = now;
}

/* Take a judged beat, which speaks for the `weight` samples before it. No claim starts before an `early` one.
 */
void eecg_follow_cusum(eecg_cusum *cusum, const eecg_limits *limits, float rate_hz, int64_t sample,
                       int32_t weight, float probability, bool early);

#endif
