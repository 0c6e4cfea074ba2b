/* Cutting a beat's wave from the tape, and measuring waves. A wave is WAVE floats. */
#ifndef EECG_DEFAULT_WAVES_H
#define EECG_DEFAULT_WAVES_H

#include "eecg_tape.h"

/* Keeps a ratio of energies finite on a flat line. It is far below the energy of any beat. */
#define NO_ENERGY 1e-37f

/* Sample the beat at `time`, with the level before its QRS as zero. */
void eecg_cut_wave(const eecg_tape *tape, eecg_time time, float *wave);

void eecg_blend_wave(float *target, const float *source, float weight);

/* The mean of a stretch. */
float eecg_area(const float *wave, int at, int length);

/* The energy of a stretch about its mean. */
float eecg_energy(const float *wave, int at, int length);

/* The energies of two waves in one stretch, and what they share: covariances, not divided by the length. */
typedef struct {
    float one, other, shared;
} eecg_energies;

eecg_energies eecg_compare(const float *one, const float *other, int at, int length);

/* The same for two P waves, without the slope that the T wave before or a drift gives them. */
eecg_energies eecg_compare_p(const float *one, const float *other);

float eecg_correlation(eecg_energies energies);

/* 0 for the same wave, 1 for unrelated ones, 2 for opposite ones. Size counts as well as shape. */
float eecg_distance(eecg_energies energies);
float eecg_qrs_distance(const float *one, const float *other);

/* The QRS's size over its slope, in samples: about 1.3 when narrow, and 3 when wide. */
float eecg_qrs_width(const float *wave);

/* The largest step within the QRS. */
float eecg_steepest(const float *wave);

#endif
