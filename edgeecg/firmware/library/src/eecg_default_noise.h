/* How much lies between the beats that is not ECG. Lengths are in samples at RATE_HZ. */
#ifndef EECG_DEFAULT_NOISE_H
#define EECG_DEFAULT_NOISE_H

#include "eecg_records.h"
#include "eecg_default_shape.h"

/* Fill the features of the beat at the position `peak`, and learn from it. */
void eecg_describe_noise(eecg_noise *noise, const eecg_tape *tape, int64_t peak, const eecg_comparison *seen,
                         const float *usual, eecg_noise_features *features);

#endif
