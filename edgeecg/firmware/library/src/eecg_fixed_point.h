/* The rounding of TFLite Micro's reference kernels. */
#ifndef EECG_FIXED_POINT_H
#define EECG_FIXED_POINT_H

#include "eecg_kernels.h"

STATIC_ASSERT(right_shifts_keep_the_sign, -1 >> 1 == -1);

/* It stands for multiplier * 2^(shift - 31). */
typedef struct {
    int32_t multiplier;
    int shift;
} eecg_factor;

/* The product of two numbers with 31 fractional bits. Halves round up. */
static inline int32_t multiply(int32_t one, int32_t other) {
    return (int32_t)(((int64_t)one * other + (1 << 30)) >> 31);
}

/* Divide by 2^bits, for at least one bit. Halves round away from zero. */
static inline int32_t shift_down(int32_t value, int bits) {
    return (((value + (value >> 31)) >> (bits - 1)) + 1) >> 1;
}

static inline int32_t rescale(int32_t value, eecg_factor factor) {
    if (factor.shift < 0) return shift_down(multiply(value, factor.multiplier), -factor.shift);
    return multiply((int32_t)((uint32_t)value << factor.shift), factor.multiplier);
}

static inline int8_t saturate(int32_t level) {
#if defined(__ARM_FEATURE_SAT) && defined(__GNUC__)
    __asm__("ssat %0, #8, %1" : "=r"(level) : "r"(level)); /* GCC does not find it by itself */
    return (int8_t)level;
#else
    return (int8_t)(level < INT8_MIN ? INT8_MIN : level > INT8_MAX ? INT8_MAX : level);
#endif
}

/* An output's level. A ReLU is a raised `lowest`. */
static inline int8_t level_of(int32_t result, eecg_factor factor, int zero_point, int lowest) {
    const int32_t level = rescale(result, factor) + zero_point;
    return saturate(level < lowest ? lowest : level);
}

#endif
