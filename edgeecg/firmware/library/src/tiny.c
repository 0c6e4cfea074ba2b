#include "tiny.h"

#include <string.h>

STATIC_ASSERT(every_feature_is_filled, FEATURES == RHYTHM_FEATURES + 34);

/* One beat among those that it is compared with, and what is found, which the front end learns from. */
typedef struct {
    const float *beat, *previous, *next;
    const eecg_template *own, *usual;
    float distance, p_likeness, p_distance, t_distance;
} comparison;

void eecg_frontend_init(eecg_frontend *frontend) {
    memset(frontend, 0, sizeof *frontend);
    eecg_rhythm_init(&frontend->rhythm);
}

static float p_likeness(const float *one, const float *other) {
    return eecg_correlation(eecg_compare_p(one, other));
}

static float qrs_contrast(const float *one, const float *other) {
    return contrast(eecg_qrs_distance(one, other), 0.1f);
}

/* The size of the difference between two waves, against that of the usual QRS. */
static float difference(eecg_energies energies, float usual_energy) {
    return sqrtf(fabsf(energies.one + energies.other - 2 * energies.shared) / usual_energy);
}

static void describe_shape(const eecg_frontend *frontend, comparison *seen, float *features) {
    const eecg_template *own = seen->own, *usual = seen->usual;
    const float *beat = seen->beat;
    const eecg_energies qrs = eecg_compare(beat, usual->wave, QRS_AT, QRS_LENGTH);
    const eecg_energies p = eecg_compare_p(beat, usual->wave),
                        t = eecg_compare(beat, usual->wave, T_AT, T_LENGTH);
    const float usual_energy = qrs.other + NO_ENERGY, total_share = eecg_sum_shares(frontend->bank);
    seen->distance = eecg_qrs_distance(beat, usual->wave);
    seen->p_likeness = eecg_correlation(p);
    seen->p_distance = difference(p, usual_energy);
    seen->t_distance = difference(t, usual_energy);
    /* A ventricular beat's T wave points away from its QRS. */
    const float size = sqrtf(qrs.one / QRS_LENGTH + NO_ENERGY);
    const float qrs_area = eecg_area(beat, QRS_AT, QRS_LENGTH) / size,
                t_area = eecg_area(beat, T_AT, T_LENGTH) / size;
    const float usual_area = eecg_area(usual->wave, QRS_AT, QRS_LENGTH) / sqrtf(usual_energy / QRS_LENGTH);

    features[0] = eecg_correlation(qrs);
    features[1] = contrast(seen->distance, 0.1f);
    features[2] = contrast(seen->distance, 3 * frontend->spread);
    features[3] = contrast(frontend->spread, 0.03f);
    features[4] = contrast(qrs.one, usual_energy);
    features[5] = versus(eecg_qrs_width(beat), usual->width);
    features[6] = versus(own->width, usual->width);
    features[7] = versus(usual->width, 2);
    features[8] = 2 * sqrtf(own->share / total_share) - 1;
    features[9] = 2 * usual->share / total_share - 1;
    features[10] = clip(4 * own->earliness, -1, 1);
    features[11] = qrs_contrast(own->wave, usual->wave);
    features[12] = contrast(frontend->last_distance, 0.1f);
    features[13] = qrs_contrast(seen->next, usual->wave);
    features[14] = qrs_contrast(beat, seen->previous);
    features[15] = qrs_contrast(beat, seen->next);
    features[16] = seen->p_likeness;
    features[17] = frontend->p_steadiness;
    features[18] = contrast(seen->p_distance, 2 * frontend->p_spread);
    features[19] = contrast(sqrtf(p.other / usual_energy), 0.08f);
    features[20] = frontend->last_p;
    features[21] = p_likeness(seen->next, usual->wave);
    features[22] = p_likeness(beat, frontend->late);
    features[23] = p_likeness(usual->wave, frontend->late);
    features[24] = p_likeness(own->wave, usual->wave);
    features[25] = contrast(p.one, p.other);
    features[26] = contrast(frontend->p_spread, 0.08f);
    features[27] = eecg_correlation(t);
    features[28] = contrast(seen->t_distance, 0.25f);
    features[29] = contrast(seen->t_distance, 2 * frontend->t_spread);
    features[30] = clip(2 * qrs_area * t_area, -1, 1);
    features[31] = clip(fabsf(qrs_area) - fabsf(usual_area), -1, 1);
    features[32] = contrast(eecg_distance_from_normal(frontend->bank, usual, beat), 0.1f);
    features[33] = contrast(eecg_steepest(beat), eecg_steepest(usual->wave));
}

/* So that eight bits hold both a P wave and a QRS three times the usual size. */
static float squash(float value) { return value / (1 + fabsf(value)); }

static void draw_waves(eecg_frontend *frontend, const float *beat, const float *usual, float *wave) {
    float top = 0, bottom = 0;
    for (int i = QRS_AT; i < QRS_AT + QRS_LENGTH; i++) {
        top = most(top, usual[i]);
        bottom = least(bottom, usual[i]);
    }
    /* The side changes only when the other is clearly taller, or an even QRS would keep flipping. */
    if (frontend->side * (top + bottom) <= -0.1f * (top - bottom) * fabsf(frontend->side))
        frontend->side = sign(top + bottom);
    const float scale = 3 * frontend->side / (top - bottom + 1e-25f);
    for (int i = 0; i < WAVE; i++) {
        wave[2 * i] = squash(beat[i] * scale);
        wave[2 * i + 1] = squash(usual[i] * scale);
    }
}

static void learn_shape(eecg_frontend *frontend, const comparison *seen, float before_s) {
    const float beats = frontend->beats = least(frontend->beats + 1, 24);
    follow(&frontend->spread, least(seen->distance, 2 * frontend->spread + 0.02f), 1 / least(beats, 12));
    frontend->last_distance = seen->distance;
    frontend->last_p = seen->p_likeness;
    memcpy(frontend->previous, seen->beat, sizeof frontend->previous);
    frontend->usual_run = seen->own == seen->usual ? least(frontend->usual_run + 1, 4) : 0;
    if (seen->own != seen->usual) return;
    follow(&frontend->p_steadiness, seen->p_likeness, 1 / beats);
    follow(&frontend->p_spread, least(seen->p_distance, 1), 1 / beats);
    follow(&frontend->t_spread, least(seen->t_distance, 1), 1 / beats);
    /* A beat that kept the heart waiting is the best sight of the sinus P wave. */
    if (before_s >= frontend->rhythm.mean || frontend->late_beats == 0) {
        frontend->late_beats = least(frontend->late_beats + 1, 24);
        eecg_blend_wave(frontend->late, seen->beat, 1 / frontend->late_beats);
    }
}

void eecg_extract(eecg_frontend *frontend, const eecg_tape *tape, const eecg_beat_context *context,
                  eecg_inputs *inputs) {
    eecg_rhythm *rhythm = &frontend->rhythm;
    /* An unknown interval is taken to be an ordinary one, and an unknown neighbour the usual beat. */
    const bool has_before = !isnan(context->before_s), has_after = !isnan(context->after_s);
    const float before_s = has_before ? least(context->before_s, LONGEST_RR_S) : rhythm->short_mean;
    float after_s = has_after ? context->after_s : rhythm->short_mean;
    if (context->overdue) after_s = most(WAIT_S + 0.1f, rhythm->mean);
    eecg_describe_rhythm(rhythm, before_s, after_s, inputs->features);

    float beat[WAVE], next[WAVE];
    eecg_cut_wave(tape, context->time, beat);
    if (has_after) eecg_cut_wave(tape, context->time + (int32_t)(after_s * RATE_HZ * ONE_SAMPLE), next);
    comparison seen;
    seen.beat = beat;
    seen.own = eecg_file_beat(frontend->bank, beat, eecg_earliness(rhythm, before_s, after_s));
    seen.usual = eecg_usual_template(frontend->bank);
    seen.previous = has_before ? frontend->previous : seen.usual->wave;
    seen.next = has_after ? next : seen.usual->wave;
    describe_shape(frontend, &seen, inputs->features + RHYTHM_FEATURES);
    draw_waves(frontend, beat, seen.usual->wave, inputs->wave);

    learn_shape(frontend, &seen, before_s);
    if (has_before) eecg_remember_interval(rhythm, before_s, frontend->usual_run >= 3);
}
