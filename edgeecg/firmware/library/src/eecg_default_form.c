#include "eecg_default_form.h"

#include <stdlib.h>
#include <string.h>

#include "eecg_default_rhythm.h"
#include "eecg_series.h"

typedef struct {
    int shift;
    float shared;
} fit;

/* Returns their energy. */
static OUT_OF_LINE float take_slopes(const float *wave, float *slopes) {
    for (int i = 1; i < QRS_LENGTH; i++) slopes[MOST_SHIFT + i] = wave[QRS_AT + i] - wave[QRS_AT + i - 1];
    return eecg_dot(slopes + MOST_SHIFT, slopes + MOST_SHIFT, QRS_LENGTH) + 1e-36f;
}

/* The number of samples that would hold these slopes if all were equal, against 10. */
static OUT_OF_LINE float duration(const float *slopes, float energy) {
    float total = 0;
    for (int i = 0; i < QRS_LENGTH; i++) total += fabsf(slopes[MOST_SHIFT + i]);
    return versus(total / energy * total, 10);
}

static OUT_OF_LINE fit best_shift(const float *slopes, const float *usual) {
    int32_t room[2][SERIES_ROOM(SLOPES)];
    const eecg_series own = eecg_series_of(slopes, SLOPES, room[0]);
    const eecg_series pattern = eecg_series_of(usual + MOST_SHIFT, QRS_LENGTH, room[1]);
    fit best = {0, -FLT_MAX};
    for (int shift = -MOST_SHIFT; shift <= MOST_SHIFT; shift++) {
        const float shared = eecg_series_dot(&own, MOST_SHIFT + shift, &pattern, 0, QRS_LENGTH);
        if (shared > best.shared) best = (fit){shift, shared};
    }
    return best;
}

/* A correlation, spread out where it is near 1. */
static float slope_likeness(float shared, float one_energy, float other_energy) {
    return softsign(8 * eecg_correlation((eecg_energies){one_energy, other_energy, shared}) - 7);
}

static const eecg_template *narrowest_of(const eecg_template *bank, const eecg_template *own) {
    const eecg_template *narrowest = own;
    for (int i = 0; i < TEMPLATES; i++)
        if (bank[i].count && bank[i].width < narrowest->width) narrowest = &bank[i];
    return narrowest;
}

void eecg_follow_pace(eecg_form *form, const eecg_template *bank, const eecg_comparison *seen) {
    follow(&form->pace[seen->own], seen->before_s, 1 / bank[seen->own].count);
    const bool settled = bank[seen->own].count > SETTLING_BEATS;
    form->slowest[seen->own] = most(form->pace[seen->own], settled ? form->slowest[seen->own] : 0);
    form->own_run = seen->own == form->last_own ? least(form->own_run + 1, 64) : 1;
}

void eecg_describe_form(eecg_form *form, const eecg_template *bank, const eecg_comparison *seen,
                        eecg_form_features *features) {
    const eecg_template *own = &bank[seen->own];
    const float energy = take_slopes(seen->beat, form->slopes);
    const float usual_energy = take_slopes(bank[seen->usual].wave, form->usual_slopes);
    const fit best = best_shift(form->slopes, form->usual_slopes);
    form->misfit = clip(1 - 2 * best.shared / (energy + usual_energy), 0, 1);
    features->width = versus(eecg_qrs_width(seen->beat), 2);
    features->own_width = versus(own->width, 2);
    features->duration = duration(form->slopes, energy);
    features->usual_duration = duration(form->usual_slopes, usual_energy);
    features->slope_like_usual = slope_likeness(best.shared, energy, usual_energy);
    features->share_of_usual = softsign(3 * (best.shared / usual_energy - 1));
    features->shift = (float)abs(best.shift) / MOST_SHIFT;
    features->slope_misfit_vs_spread = contrast(form->misfit, 3 * form->spread + 0.005f);

    const float own_energy = take_slopes(own->wave, form->scratch);
    const float with_own = eecg_dot(form->slopes + MOST_SHIFT, form->scratch + MOST_SHIFT, QRS_LENGTH);
    features->own_duration = duration(form->scratch, own_energy);
    features->slope_like_own = slope_likeness(with_own, energy, own_energy);
    const float next_energy = take_slopes(seen->next, form->scratch);
    const fit next = best_shift(form->scratch, form->usual_slopes);
    features->next_slope_like_usual = slope_likeness(next.shared, next_energy, usual_energy);

    const float qrs_size = sqrtf(eecg_energy(own->wave, QRS_AT, QRS_LENGTH) / QRS_LENGTH + NO_ENERGY);
    const float t_size = sqrtf(eecg_energy(own->wave, T_AT, T_LENGTH) / T_LENGTH);
    features->own_t_size = contrast(t_size, 0.4f * qrs_size);
    const float qrs_area = eecg_area(own->wave, QRS_AT, QRS_LENGTH) / qrs_size;
    const float t_area = eecg_area(own->wave, T_AT, T_LENGTH) / qrs_size;
    features->own_concordance = softsign(clip(4 * qrs_area * t_area, -1e9f, 1e9f)); /* it can overflow */
    features->own_pace = versus(form->pace[seen->own], RESTING_RR_S);
    features->usual_pace = versus(form->pace[seen->usual], RESTING_RR_S);
    features->own_slowest = versus(form->slowest[seen->own], RESTING_RR_S);
    const eecg_template *narrowest = narrowest_of(bank, own);
    features->own_vs_narrowest = versus(own->width, narrowest->width);
    features->narrowest_count = 2 * sqrtf(narrowest->count / SHAPE_BEATS) - 1;
    features->own_count = 2 * sqrtf(own->count / SHAPE_BEATS) - 1;
    features->own_run = contrast(form->own_run, 4);
    memcpy(features->earlier_misfit, form->earlier, sizeof form->earlier);
    features->odd_share = 2 * sqrtf(form->odd_share) - 1;
}

static bool is_tachycardia(const eecg_form *form, const eecg_template *bank, int one, int other) {
    return form->pace[one] < TACHYCARDIA_RR_S && bank[one].width > WIDER * bank[other].width;
}

void eecg_learn_form(eecg_form *form, eecg_template *bank, const eecg_comparison *seen) {
    const float oddness = least(form->misfit / 0.3f, 1);
    form->beats = least(form->beats + 1, 12);
    follow(&form->spread, least(form->misfit, 2 * form->spread + 0.02f), 1 / form->beats);
    follow(&form->odd_share, oddness * oddness, 1 / form->beats);
    put_first(form->earlier, EARLIER_BEATS, contrast(form->misfit, 0.1f));
    form->last_own = seen->own;

    eecg_template *own = &bank[seen->own], *usual = &bank[seen->usual];
    if (own == usual) {
        form->held_back = most(form->held_back - 1, 0);
    } else if (is_tachycardia(form, bank, seen->own, seen->usual) && form->held_back < LONGEST_TACHYCARDIA) {
        form->held_back++;
        usual->share /= 1 - 1.0f / SHARE_BEATS;
        own->share = least(own->share, usual->share);
    } else if (form->own_run >= 3 && is_tachycardia(form, bank, seen->usual, seen->own)) {
        usual->share = least(usual->share, own->share); /* the recording began in it */
    }
}
