/* Baseline removal and wavelet denoising of one beat, of BEAT_LENGTH samples. */
#ifndef EECG_DUALCHANNEL_DENOISE_H
#define EECG_DUALCHANNEL_DENOISE_H

#include "eecg_kernels.h"

/* Subtract a running median. `samples` has HALF_MEDIAN more at each end. */
void eecg_remove_baseline(const float *samples, float *out);

/* Soft-threshold the db5 details at the universal threshold, with the noise read off the finest. */
void eecg_wavelet_denoise(float *row);

#endif
