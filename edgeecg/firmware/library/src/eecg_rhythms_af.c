#include "eecg_rhythms_af.h"

void eecg_af_wait(eecg_af_tracker *af, float rate_hz, int64_t now) {
    if (now - af->last_judged <= in_samples(rate_hz, AF_LONGEST_BLIND_S)) return;
    af->claim.active = false;
    af->evidence_s = 0;
    af->beats = 0;
    af->earliest = now;
}

void eecg_af_follow(eecg_af_tracker *af, float rate_hz, int64_t sample, int32_t weight, float flag,
                    bool early) {
    eecg_claim *claim = &af->claim;
    const float excess_s = (flag - AF_THRESHOLD) * (float)weight / rate_hz;
    if (claim->active) {
        af->evidence_s = most(af->evidence_s - excess_s / AF_THRESHOLD, 0);
        if (af->evidence_s == 0) {
            claim->end = sample;
        } else if (af->evidence_s >= AF_CLOSE_S) {
            claim->end -= in_samples(rate_hz, AF_END_LEAD_S);
            claim->active = false;
            af->evidence_s = 0;
        }
    } else {
        if (af->evidence_s == 0) {
            const bool settling = af->beats < AF_FIRST_BEATS;
            af->onset = settling ? 0 : sample - weight - in_samples(rate_hz, AF_START_LEAD_S);
        }
        af->evidence_s = most(af->evidence_s + excess_s / (1 - AF_THRESHOLD), 0);
        if (af->evidence_s >= AF_OPEN_S) {
            *claim = (eecg_claim){later_of(af->onset, af->earliest), sample, true};
            af->evidence_s = 0;
        }
    }
    if (early && !claim->active) af->earliest = sample + in_samples(rate_hz, AF_AFTER_S_BEAT_S);
    af->last_judged = sample;
    af->beats += af->beats < AF_FIRST_BEATS;
}
