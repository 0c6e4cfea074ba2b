/* Atrial fibrillation, from each beat's AF flag: a cumulative sum of the evidence for a change of rhythm. */
#ifndef EECG_RHYTHMS_AF_H
#define EECG_RHYTHMS_AF_H

#include "eecg_rhythms_claims.h"

/* No beat has come before `now`, since the last. */
void eecg_af_wait(eecg_af_tracker *af, float rate_hz, int64_t now);

/* Take a judged beat, which speaks for the `weight` samples before it. If `early`, it would be S. */
void eecg_af_follow(eecg_af_tracker *af, float rate_hz, int64_t sample, int32_t weight, float flag,
                    bool early);

#endif
