/* Dot products for a core without an FPU, summed in integers. Only the result is made a float.
 *
 * A stretch that is read many times is first made a series, of integers on one scale. Elsewhere, a series is
 * just the floats.
 */
#ifndef EECG_SERIES_H
#define EECG_SERIES_H

#include "eecg_kernels.h"

#ifdef OWN_FLOATS

#define SERIES_ROOM(length) (length)

typedef struct {
    const int32_t *levels; /* the largest has 18 bits */
    int exponent;
} eecg_series;

eecg_series eecg_series_of(const float *values, int length, int32_t *room);

/* The same, less their mean. */
eecg_series eecg_centred_series(const float *values, int length, int32_t *room);

/* For up to 128 values of each, from `at` and `other_at` on. */
float eecg_series_dot(const eecg_series *one, int at, const eecg_series *other, int other_at, int length);

/* For finite floats that are read once, to their full precision. A value under 2^-126 counts as zero.
 * `right` is masked with `kept_bits`, which may clear its signs. */
float eecg_fused_dot(const float *left, const float *right, int length, uint32_t kept_bits);

#else

#define SERIES_ROOM(length) 1

typedef const float *eecg_series;

static inline eecg_series eecg_series_of(const float *values, int length, int32_t *room) {
    (void)length;
    (void)room;
    return values;
}

static inline float eecg_series_dot(const eecg_series *one, int at, const eecg_series *other, int other_at,
                                    int length) {
    return eecg_dot(*one + at, *other + other_at, length);
}

#endif

#endif
