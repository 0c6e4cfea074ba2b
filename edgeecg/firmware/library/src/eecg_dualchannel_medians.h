/* Medians of short stretches of finite values. */
#ifndef EECG_DUALCHANNEL_MEDIANS_H
#define EECG_DUALCHANNEL_MEDIANS_H

#include "eecg_kernels.h"

/* Of at least one value, by Hoare's selection. The values are left in another order. */
float eecg_median(float *values, int count);

/* Of each of the BEAT_LENGTH windows of 2 * HALF_MEDIAN + 1 samples. */
void eecg_running_median(const float *samples, float *out);

#endif
