#include "eecg_rhythms_atrial.h"

static const eecg_limits limits[RHYTHMS] = RHYTHM_LIMITS;

void eecg_atrial_wait(eecg_atrial *atrial, float rate_hz, int64_t now) {
    if (now - atrial->last_judged <= in_samples(rate_hz, LONGEST_BLIND_S)) return;
    ROLLED for (int place = 0; place < RHYTHMS; place++) restart_cusum(&atrial->sums[place], now);
    atrial->af.active = false;
}

void eecg_follow_atrial(eecg_atrial *atrial, const eecg_rules *rules, const eecg_labelled *beat,
                        int32_t weight) {
    const float *rhythms = beat->rhythms;
    atrial->v_in_reach =
        beat->group == GROUP_VENTRICULAR ? AFTER_V_BEATS : atrial->v_in_reach - (atrial->v_in_reach > 0);
    float share = rules->af_flag_share;
    if (share > 0 && atrial->v_in_reach) share = most(share, AF_FLAG_SHARE_AFTER_V);
    const bool early = beat->group == GROUP_SUPRAVENTRICULAR;
    /* In exercise the P wave sinks into the T wave, and only the gradual onset shows that the rhythm is
     * sinus. */
    const bool exercise = beat->climbed && !is_irregular(atrial);
    const float flutter = exercise ? 0 : rhythms[RHYTHM_FLUTTER];
    const float tachycardia = exercise ? 0 : rhythms[RHYTHM_TACHYCARDIA];
    ROLLED for (int place = 0; place < (HAS_RHYTHM_NETWORK ? RHYTHMS : RHYTHM_FIBRILLATION + 1); place++) {
        const eecg_limits *own = &limits[place];
        float probability = rhythms[place];
        bool follows_early = early && (place == RHYTHM_FLUTTER || place == RHYTHM_BLOCK);
        if (place == RHYTHM_FLAGGED || (place == RHYTHM_FIBRILLATION && share == 1)) {
            probability = beat->af_flag;
            own = &limits[RHYTHM_FLAGGED];
            follows_early = early;
        } else if (place == RHYTHM_FIBRILLATION) {
            /* The flag knows nothing of block, whose pulse is irregular too. */
            probability =
                share * beat->af_flag * (1 - rhythms[RHYTHM_BLOCK]) + (1 - share) * (probability + flutter);
            follows_early = early && share > 0;
        } else if (place == RHYTHM_FLUTTER) {
            probability = flutter;
        } else if (place == RHYTHM_TACHYCARDIA) {
            probability =
                tachycardia + least(tachycardia, flutter); /* doubt between the two must not hide both */
        } else if (place == RHYTHM_BLOCK && early && probability <= most(own->threshold, beat->confidence)) {
            /* A beat that is likelier to be early than in block ends the block, and stays S. */
            probability = least(probability, own->threshold);
            if (atrial->sums[place].claim.active) atrial->sums[place].evidence_s = own->close_s;
        }
        eecg_follow_cusum(&atrial->sums[place], own, rules->rate_hz, beat->sample, weight, probability,
                          follows_early);
    }
    atrial->last_judged = beat->sample;
    eecg_part_with_flutter(atrial);
}

void eecg_part_with_flutter(eecg_atrial *atrial) {
    const eecg_claim *either = &atrial->sums[RHYTHM_FIBRILLATION].claim;
    const eecg_claim *flutter = &atrial->sums[RHYTHM_FLUTTER].claim;
    if (!flutter->active) {
        /* While the evidence for flutter grows, it is too early to call it AF. */
        const bool undecided = !atrial->af.active && atrial->sums[RHYTHM_FLUTTER].evidence_s > 0;
        atrial->af =
            (eecg_claim){later_of(either->start, flutter->end), either->end, either->active && !undecided};
    } else if (atrial->af.active) {
        atrial->af.end = earlier_of(atrial->af.end, flutter->start);
        atrial->af.active = false;
    }
}

/* Whether a beat only looks early because the sinus node has sped up, and put its P wave on the T. */
static bool only_quickened(const eecg_labelled *beat) {
    return beat->climbed && beat->confidence < SURELY_EARLY_ABOVE &&
           beat->rhythms[RHYTHM_TACHYCARDIA] < SURELY_NO_SVT_BELOW;
}

bool eecg_is_usual(const eecg_atrial *atrial, const eecg_rules *rules, const eecg_labelled *beat,
                   int32_t interval) {
    const eecg_cusum *sums = atrial->sums;
    if (beat->group == GROUP_SUPRAVENTRICULAR &&
        (sums[RHYTHM_FLAGGED].claim.active || sums[RHYTHM_FLUTTER].claim.active ||
         sums[RHYTHM_BLOCK].claim.active ||
         (rules->af_flag_share > 0 && (sums[RHYTHM_FIBRILLATION].claim.active || only_quickened(beat)))))
        return true;
    const bool ectopic = beat->group == GROUP_SUPRAVENTRICULAR || beat->group == GROUP_VENTRICULAR ||
                         beat->group == GROUP_FUSION;
    const float lowest =
        sums[RHYTHM_PACED].claim.active ? limits[RHYTHM_PACED].threshold : SURELY_PACED_ABOVE;
    /* A fast, wide rhythm is never explained away. */
    return ectopic && beat->rhythms[RHYTHM_PACED] > lowest &&
           interval >= in_samples(rules->rate_hz, SHORTEST_PACED_INTERVAL_S);
}
