#include "eecg_default_waves.h"

#include "eecg_series.h"

void eecg_cut_wave(const eecg_tape *tape, eecg_time time, float *wave) {
    const int32_t fraction = (int32_t)(time & (ONE_SAMPLE - 1));
    const float weight = (float)fraction / ONE_SAMPLE;
    const float *r =
        tape_around(tape, ECG, whole_samples(time), -eecg_wave_offsets[0], eecg_wave_offsets[WAVE - 1] + 1);
    for (int i = 0; i < WAVE; i++) {
        const float *at = r + eecg_wave_offsets[i];
        wave[i] = at[0] + weight * (at[1] - at[0]);
    }
    const float level = (wave[12] + wave[13] + wave[14] + wave[15]) / 4;
    for (int i = 0; i < WAVE; i++) wave[i] -= level;
}

void eecg_blend_wave(float *target, const float *source, float weight) {
    for (int i = 0; i < WAVE; i++) follow(&target[i], source[i], weight);
}

float eecg_area(const float *wave, int at, int length) {
    float total = 0;
    for (int i = at; i < at + length; i++) total += wave[i];
    return total / (float)length;
}

#ifdef OWN_FLOATS

STATIC_ASSERT(the_qrs_is_the_longest_stretch, QRS_LENGTH >= P_LENGTH && QRS_LENGTH >= T_LENGTH);

float eecg_energy(const float *wave, int at, int length) {
    int32_t room[QRS_LENGTH];
    const eecg_series centred = eecg_centred_series(wave + at, length, room);
    return eecg_series_dot(&centred, 0, &centred, 0, length);
}

static eecg_series levelled(const float *wave, int length, const float *ramp, int32_t *room) {
    if (!ramp) return eecg_centred_series(wave, length, room);
    float level[QRS_LENGTH];
    const float slope = eecg_dot(wave, ramp, length);
    for (int i = 0; i < length; i++) level[i] = wave[i] - slope * ramp[i];
    return eecg_centred_series(level, length, room);
}

static eecg_energies energies_about(const float *one, const float *other, int at, int length,
                                    const float *ramp) {
    int32_t room[2][QRS_LENGTH];
    const eecg_series left = levelled(one + at, length, ramp, room[0]);
    const eecg_series right = levelled(other + at, length, ramp, room[1]);
    return (eecg_energies){eecg_series_dot(&left, 0, &left, 0, length),
                           eecg_series_dot(&right, 0, &right, 0, length),
                           eecg_series_dot(&left, 0, &right, 0, length)};
}

#else

float eecg_energy(const float *wave, int at, int length) {
    const float mean = eecg_area(wave, at, length);
    float energy = 0;
    for (int i = at; i < at + length; i++) energy += (wave[i] - mean) * (wave[i] - mean);
    return energy;
}

static inline void take_in(eecg_energies *energies, float left, float right) {
    energies->one += left * left;
    energies->other += right * right;
    energies->shared += left * right;
}

/* The means and slopes come off before the squares are taken, as single precision needs. */
static OUT_OF_LINE eecg_energies energies_about(const float *one, const float *other, int at, int length,
                                                const float *ramp) {
    float one_mean = 0, other_mean = 0;
    one += at;
    other += at;
    for (int i = 0; i < length; i++) {
        one_mean += one[i];
        other_mean += other[i];
    }
    one_mean /= (float)length;
    other_mean /= (float)length;
    eecg_energies energies = {0, 0, 0};
    if (!ramp) {
        for (int i = 0; i < length; i++) take_in(&energies, one[i] - one_mean, other[i] - other_mean);
        return energies;
    }
    const float one_slope = eecg_dot(one, ramp, length), other_slope = eecg_dot(other, ramp, length);
    ROLLED for (int i = 0; i < length; i++) {
        take_in(&energies, one[i] - one_mean - one_slope * ramp[i],
                other[i] - other_mean - other_slope * ramp[i]);
    }
    return energies;
}

#endif

eecg_energies eecg_compare(const float *one, const float *other, int at, int length) {
    return energies_about(one, other, at, length, 0);
}

eecg_energies eecg_compare_p(const float *one, const float *other) {
    return energies_about(one, other, P_AT, P_LENGTH, eecg_p_ramp);
}

/* Two roots, because the product of two energies can overflow. */
float eecg_correlation(eecg_energies energies) {
    return clip(energies.shared / (sqrtf(energies.one) * sqrtf(energies.other) + NO_ENERGY), -1, 1);
}

float eecg_distance(eecg_energies energies) {
    return clip(1 - 2 * energies.shared / (energies.one + energies.other + NO_ENERGY), 0, 2);
}

float eecg_qrs_distance(const float *one, const float *other) {
    return eecg_distance(eecg_compare(one, other, QRS_AT, QRS_LENGTH));
}

float eecg_qrs_width(const float *wave) {
    float energy = 0, slope_energy = 0;
    for (int i = QRS_AT; i < QRS_AT + QRS_LENGTH; i++) {
        energy += wave[i] * wave[i];
        slope_energy += (wave[i] - wave[i - 1]) * (wave[i] - wave[i - 1]);
    }
    return clip(sqrtf(energy / (slope_energy + NO_ENERGY)), 0.5f, 8);
}

float eecg_steepest(const float *wave) {
    float slope = 0;
    for (int i = QRS_AT; i < QRS_AT + QRS_LENGTH - 1; i++) slope = most(slope, fabsf(wave[i + 1] - wave[i]));
    return slope;
}
