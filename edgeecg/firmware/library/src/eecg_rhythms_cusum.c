#include "eecg_rhythms_cusum.h"

void eecg_follow_cusum(eecg_cusum *cusum, const eecg_limits *limits, float rate_hz, int64_t sample,
                       int32_t weight, float probability, bool early) {
    eecg_claim *claim = &cusum->claim;
    const float excess_s = (probability - limits->threshold) * (float)weight / rate_hz;
    if (claim->active) {
        cusum->evidence_s = most(cusum->evidence_s - excess_s / limits->threshold, 0);
        if (cusum->evidence_s == 0) {
            claim->end = sample;
        } else if (cusum->evidence_s >= limits->close_s) {
            claim->end -= in_samples(rate_hz, limits->end_lead_s);
            claim->active = false;
            cusum->evidence_s = 0;
        }
    } else if (excess_s > 0 || cusum->evidence_s > 0) {
        if (cusum->evidence_s == 0) {
            const bool settling = cusum->beats < FIRST_BEATS;
            cusum->onset = settling ? 0 : sample - weight - in_samples(rate_hz, limits->start_lead_s);
        }
        cusum->evidence_s = most(cusum->evidence_s + excess_s / (1 - limits->threshold), 0);
        if (cusum->evidence_s >= limits->open_s) {
            *claim = (eecg_claim){later_of(cusum->onset, cusum->earliest), sample, true};
            cusum->evidence_s = 0;
        }
    }
    if (early && !claim->active) cusum->earliest = sample + in_samples(rate_hz, AFTER_S_BEAT_S);
    cusum->beats += cusum->beats < FIRST_BEATS;
}
