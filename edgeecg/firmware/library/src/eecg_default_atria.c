#include "eecg_default_atria.h"

#include <string.h>

#include "eecg_default_waves.h"

static float shared(const float *one, const float *other) { return eecg_dot(one, other, P_LENGTH); }

/* The correlation of a wave with another, whose energy is known. */
static float likeness(const float *wave, const float *other, float other_energy) {
    return eecg_correlation((eecg_energies){shared(wave, wave), other_energy, shared(wave, other)});
}

static OUT_OF_LINE void blend(float *target, const float *source, float gain, float weight) {
    for (int i = 0; i < P_LENGTH; i++) follow(&target[i], gain * source[i], weight);
}

/* Sizes are compared, and not energies, whose ratio can overflow. */
static float qrs_size(const float *wave) { return sqrtf(eecg_energy(wave, QRS_AT, QRS_LENGTH) + 1e-36f); }

void eecg_free_p_wave(const float *beat, float interval_s, const float *earlier, float pace_s, float *out) {
    const float last = clip((T_SHARE_OF_RR * pace_s * RATE_HZ - T_START) / 2, 0, WAVE - T_AT - 1.001f);
    for (int i = 0; i < P_LENGTH; i++) {
        const float at = clip((interval_s * RATE_HZ + (float)(eecg_wave_offsets[i] - T_START)) / 2, 0, last);
        const float *t = &earlier[T_AT + (int)at];
        out[i] = beat[i] - t[0] - (at - (float)(int)at) * (t[1] - t[0]);
    }
    const float level = eecg_area(out, 0, P_LENGTH), slope = shared(out, eecg_p_ramp);
    for (int i = 0; i < P_LENGTH; i++) out[i] = (out[i] - level - slope * eecg_p_ramp[i]) * eecg_p_taper[i];
}

void eecg_describe_atria(eecg_atria *atria, const float *own, const float *usual,
                         eecg_atrial_features *features) {
    const float usual_size = qrs_size(usual), energy = shared(atria->wave, atria->wave);
    const float sinus_energy = shared(atria->sinus, atria->sinus) + 1e-36f;
    const float with_sinus = shared(atria->wave, atria->sinus);
    atria->likeness = eecg_correlation((eecg_energies){energy, sinus_energy, with_sinus});
    atria->distance = least(sqrtf(fabsf(energy + sinus_energy - 2 * with_sinus)) / usual_size, 1);
    features->short_coherence = 2 * sqrtf(shared(atria->short_mean, atria->short_mean)) - 1;
    features->long_coherence = 2 * sqrtf(shared(atria->long_mean, atria->long_mean)) - 1;
    features->sinus_size = contrast(sqrtf(sinus_energy) / usual_size, 0.06f);
    features->like_sinus = atria->likeness;
    features->share_of_sinus = softsign(with_sinus / sinus_energy);
    features->distance_vs_spread = contrast(atria->distance, 2 * atria->spread);
    features->like_previous = likeness(atria->previous, atria->wave, energy);
    features->next_like_sinus = likeness(atria->scratch, atria->sinus, sinus_energy);
    memcpy(features->earlier_like_sinus, atria->earlier, sizeof atria->earlier);
    features->hurried_like_sinus = likeness(atria->hurried, atria->sinus, sinus_energy);
    features->own_p_size = contrast(sqrtf(eecg_compare_p(own, own).one) / qrs_size(own), 0.08f);
}

void eecg_learn_atria(eecg_atria *atria, bool usual, bool hurried) {
    put_first(atria->earlier, EARLIER_BEATS, atria->likeness);
    blend(atria->previous, atria->wave, 1, 1);
    if (!usual) return;
    atria->beats = least(atria->beats + 1, 24);
    const float to_unit = 1 / sqrtf(shared(atria->wave, atria->wave) + 1e-36f);
    blend(atria->short_mean, atria->wave, to_unit, 1 / least(atria->beats, 6));
    blend(atria->long_mean, atria->wave, to_unit, 1 / atria->beats);
    if (hurried) {
        atria->hurried_beats = least(atria->hurried_beats + 1, 6);
        blend(atria->hurried, atria->wave, 1, 1 / atria->hurried_beats);
    } else {
        atria->sinus_beats = least(atria->sinus_beats + 1, 12);
        /* A knock counts for no more than an ordinary beat. */
        const float weight =
            atria->sinus_beats > 2 ? least(1, (2 * atria->spread + 0.03f) / (atria->distance + 1e-9f)) : 1;
        blend(atria->sinus, atria->wave, 1, weight / atria->sinus_beats);
        follow(&atria->spread, atria->distance, weight / atria->sinus_beats);
    }
}
