/* What the rules read, which is a beat, and what they write, which is a claim. Times are the caller's
 * samples. */
#ifndef EECG_RHYTHMS_CLAIMS_H
#define EECG_RHYTHMS_CLAIMS_H

#include "eecg_records.h"

static inline void assert_claim(eecg_claim *claim, int64_t start, int64_t end) {
    claim->start = start;
    claim->end = end;
    claim->active = true;
}

static inline void withdraw(eecg_claim *claim) {
    if (claim->active) claim->end = claim->start;
    claim->active = false;
}

/* Beats that come sooner than this after one another are over 100 a minute. */
static inline int32_t tachycardia_interval(const eecg_rules *rules) {
    return in_samples(rules->rate_hz, TACHYCARDIA_INTERVAL_S);
}

#endif
