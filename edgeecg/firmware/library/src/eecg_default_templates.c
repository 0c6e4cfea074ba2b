#include "eecg_default_templates.h"

float eecg_sum_shares(const eecg_template *bank) {
    float total = 1e-9f;
    for (int i = 0; i < TEMPLATES; i++) total += bank[i].share;
    return total;
}

int eecg_file_beat(eecg_template *bank, const float *beat, float earliness) {
    const float total_share = eecg_sum_shares(bank);
    eecg_template *nearest = bank, *rarest = bank;
    float least_distance = 2;
    for (eecg_template *each = bank; each < bank + TEMPLATES; each++) {
        float distance = each->count > 0 ? eecg_qrs_distance(beat, each->wave) : 2;
        /* A well-established shape keeps its beats, or noise would split it among the templates. */
        distance -= 0.15f * each->share / total_share;
        if (distance < least_distance) {
            nearest = each;
            least_distance = distance;
        }
        if (each->share < rarest->share) rarest = each;
    }
    if (least_distance > SAME_SHAPE) {
        nearest = rarest;
        nearest->share = nearest->count = 0;
    }
    for (int i = 0; i < TEMPLATES; i++) bank[i].share *= 1 - 1.0f / SHARE_BEATS;
    nearest->share += 1.0f / SHARE_BEATS;
    nearest->count = least(nearest->count + 1, SHAPE_BEATS);
    eecg_blend_wave(nearest->wave, beat, 1 / nearest->count);
    follow(&nearest->earliness, earliness, 1 / nearest->count);
    nearest->width = eecg_qrs_width(nearest->wave);
    return (int)(nearest - bank);
}

int eecg_usual_template(const eecg_template *bank) {
    const eecg_template *usual = bank;
    float best = -1;
    for (const eecg_template *each = bank; each < bank + TEMPLATES; each++) {
        if (each->count == 0) continue;
        const float on_time = clip(1 - 4 * each->earliness, 0.2f, 1.3f);
        const float merit = each->share * on_time / (each->width * each->width);
        if (merit > best) {
            usual = each;
            best = merit;
        }
    }
    return (int)(usual - bank);
}

float eecg_distance_from_normal(const eecg_template *bank, int usual, const float *beat) {
    const float common_share = 0.08f * eecg_sum_shares(bank);
    float distance = 2;
    for (const eecg_template *each = bank; each < bank + TEMPLATES; each++) {
        const bool normal =
            each->share > common_share && each->earliness < 0.04f && each->width < 1.3f * bank[usual].width;
        if (normal || each == bank + usual) distance = least(distance, eecg_qrs_distance(beat, each->wave));
    }
    return distance;
}
