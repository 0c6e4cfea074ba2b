#include "eecg_default_shape.h"

#include <string.h>

#include "eecg_default_rhythm.h"

static float p_likeness(const float *one, const float *other) {
    return eecg_correlation(eecg_compare_p(one, other));
}

static float qrs_contrast(const float *one, const float *other) {
    return contrast(eecg_qrs_distance(one, other), 0.1f);
}

/* The size of the difference between two waves, against that of the usual QRS. Two roots, because the
 * ratio of two energies can overflow. */
static float difference(eecg_energies energies, float usual_energy) {
    return sqrtf(fabsf(energies.one + energies.other - 2 * energies.shared)) / sqrtf(usual_energy);
}

void eecg_describe_shape(const eecg_template *bank, const eecg_habits *habits, eecg_comparison *seen,
                         eecg_shape_features *features) {
    const eecg_template *own = &bank[seen->own], *usual = &bank[seen->usual];
    const float *beat = seen->beat;
    const eecg_energies qrs = eecg_compare(beat, usual->wave, QRS_AT, QRS_LENGTH);
    const eecg_energies p = eecg_compare_p(beat, usual->wave),
                        t = eecg_compare(beat, usual->wave, T_AT, T_LENGTH);
    const float usual_energy = qrs.other + NO_ENERGY, total_share = eecg_sum_shares(bank);
    seen->distance = eecg_distance(qrs);
    seen->p_likeness = eecg_correlation(p);
    seen->p_distance = difference(p, usual_energy);
    seen->t_distance = difference(t, usual_energy);
    const float size = sqrtf(qrs.one / QRS_LENGTH + NO_ENERGY);
    const float qrs_area = eecg_area(beat, QRS_AT, QRS_LENGTH) / size,
                t_area = eecg_area(beat, T_AT, T_LENGTH) / size;
    const float usual_area = eecg_area(usual->wave, QRS_AT, QRS_LENGTH) / sqrtf(usual_energy / QRS_LENGTH);

    features->qrs_like_usual = eecg_correlation(qrs);
    features->qrs_from_usual = contrast(seen->distance, 0.1f);
    features->qrs_distance_vs_spread = contrast(seen->distance, 3 * habits->spread);
    features->qrs_spread = contrast(habits->spread, 0.03f);
    features->qrs_energy_vs_usual = contrast(qrs.one, usual_energy);
    features->width_vs_usual = versus(eecg_qrs_width(beat), usual->width);
    features->own_width_vs_usual = versus(own->width, usual->width);
    features->usual_width = versus(usual->width, 2);
    features->own_share = 2 * sqrtf(own->share / total_share) - 1;
    features->usual_share = 2 * usual->share / total_share - 1;
    features->own_earliness = clip(4 * own->earliness, -1, 1);
    features->own_from_usual = qrs_contrast(own->wave, usual->wave);
    features->previous_from_usual = contrast(habits->last_distance, 0.1f);
    features->next_from_usual = qrs_contrast(seen->next, usual->wave);
    features->qrs_from_previous = qrs_contrast(beat, habits->previous);
    features->qrs_from_next = qrs_contrast(beat, seen->next);
    features->p_like_usual = seen->p_likeness;
    features->p_steadiness = habits->p_steadiness;
    features->p_distance_vs_spread = contrast(seen->p_distance, 2 * habits->p_spread);
    features->usual_p_size = contrast(sqrtf(p.other) / sqrtf(usual_energy), 0.08f);
    features->previous_p_like_usual = habits->last_p;
    features->next_p_like_usual = p_likeness(seen->next, usual->wave);
    features->p_like_late = p_likeness(beat, habits->late);
    features->usual_p_like_late = p_likeness(usual->wave, habits->late);
    features->own_p_like_usual = p_likeness(own->wave, usual->wave);
    features->p_energy_vs_usual = contrast(p.one, p.other);
    features->p_spread = contrast(habits->p_spread, 0.08f);
    features->t_like_usual = eecg_correlation(t);
    features->t_distance = contrast(seen->t_distance, 0.25f);
    features->t_distance_vs_spread = contrast(seen->t_distance, 2 * habits->t_spread);
    features->t_concordance = clip(2 * qrs_area * t_area, -1, 1);
    features->one_sidedness = clip(fabsf(qrs_area) - fabsf(usual_area), -1, 1);
    features->qrs_from_normal = contrast(eecg_distance_from_normal(bank, seen->usual, beat), 0.1f);
    features->slope_vs_usual = contrast(eecg_steepest(beat), eecg_steepest(usual->wave));
}

void eecg_draw_waves(const eecg_template *bank, eecg_habits *habits, const eecg_comparison *seen,
                     float *wave) {
    const float *beat = seen->beat, *usual = bank[seen->usual].wave;
    float top = 0, bottom = 0;
    for (int i = QRS_AT; i < QRS_AT + QRS_LENGTH; i++) {
        top = most(top, usual[i]);
        bottom = least(bottom, usual[i]);
    }
    /* The side changes only when the other is clearly taller, or an even QRS would keep flipping. */
    if (habits->side * (top + bottom) <= -0.1f * (top - bottom) * fabsf(habits->side))
        habits->side = sign(top + bottom);
    const float scale = 3 * habits->side / (top - bottom + 1e-25f);
    /* Squashed, so that eight bits hold both a P wave and a QRS three times the usual size. */
    for (int i = 0; i < WAVE; i++) {
        wave[2 * i] = softsign(beat[i] * scale);
        wave[2 * i + 1] = softsign(usual[i] * scale);
    }
}

void eecg_learn_shape(eecg_habits *habits, const eecg_comparison *seen, bool late) {
    const float beats = habits->beats = least(habits->beats + 1, 24);
    follow(&habits->spread, least(seen->distance, 2 * habits->spread + 0.02f), 1 / least(beats, 12));
    habits->last_distance = seen->distance;
    habits->last_p = seen->p_likeness;
    memcpy(habits->previous, seen->beat, sizeof habits->previous);
    habits->usual_run = seen->own == seen->usual ? least(habits->usual_run + 1, 4) : 0;
    if (seen->own != seen->usual) return;
    follow(&habits->p_steadiness, seen->p_likeness, 1 / beats);
    follow(&habits->p_spread, least(seen->p_distance, 1), 1 / beats);
    follow(&habits->t_spread, least(seen->t_distance, 1), 1 / beats);
    /* A late beat is the best sight of the sinus P wave. */
    if (late || habits->late_beats == 0) {
        habits->late_beats = least(habits->late_beats + 1, 24);
        eecg_blend_wave(habits->late, seen->beat, 1 / habits->late_beats);
    }
}
