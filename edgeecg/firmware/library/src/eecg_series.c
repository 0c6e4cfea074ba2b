#include "eecg_series.h"

#ifdef OWN_FLOATS

#define LEVEL_BITS 18
#define DROPPED_BITS 13 /* of each product of levels, so that 128 of them fit a word */

/* The float nearest to `whole` * 2^power. */
static float float_of(int32_t whole, int power) {
    uint32_t size = whole < 0 ? 0 - (uint32_t)whole : (uint32_t)whole;
    if (!size) return 0;
    for (; !(size >> 26); size <<= 6) power -= 6;
    for (; !(size >> 31); size <<= 1) power--;
    return float_with(eecg_float_round((uint32_t)whole & SIGN_BIT, power + 31 + EXPONENT_OF_ONE, size));
}

eecg_series eecg_series_of(const float *values, int length, int32_t *room) {
    uint32_t largest = 0;
    for (int i = 0; i < length; i++)
        if (bits_of(values[i]) << 1 > largest) largest = bits_of(values[i]) << 1;
    const int exponent = (int)(largest >> 24);
    for (int i = 0; i < length; i++) {
        const uint32_t bits = bits_of(values[i]);
        const int shift = exponent - exponent_of(bits) + 31 - LEVEL_BITS;
        const int32_t size =
            shift < 32 && exponent_of(bits) ? (int32_t)((mantissa_of(bits) >> shift) + 1) >> 1 : 0;
        room[i] = bits & SIGN_BIT ? -size : size;
    }
    return (eecg_series){room, exponent - EXPONENT_OF_ONE - (LEVEL_BITS - 1)};
}

eecg_series eecg_centred_series(const float *values, int length, int32_t *room) {
    const eecg_series series = eecg_series_of(values, length, room);
    int32_t total = 0;
    for (int i = 0; i < length; i++) total += room[i];
    const int32_t mean = total / length;
    for (int i = 0; i < length; i++) room[i] -= mean;
    return series;
}

float eecg_series_dot(const eecg_series *one, int at, const eecg_series *other, int other_at, int length) {
    const int32_t *left = one->levels + at, *right = other->levels + other_at;
    int32_t total = 0;
    for (int i = length - 1; i >= 0; i--) {
        const int32_t product = (left[i] >> 8) * right[i] + ((uint8_t)left[i] * right[i] >> 8);
        total += (product + (1 << (DROPPED_BITS - 9))) >> (DROPPED_BITS - 8);
    }
    return float_of(total, one->exponent + other->exponent + DROPPED_BITS);
}

float eecg_fused_dot(const float *left, const float *right, int length, uint32_t kept_bits) {
    int32_t total = 0;
    int scale = 0; /* the sum of two exponents at which a product would not be shifted */
    for (const float *end = left + length; left != end; left++, right++) {
        const uint32_t one = bits_of(*left), other = bits_of(*right);
        if (!exponent_of(other) || !exponent_of(one)) continue;
        int shift = scale - exponent_of(one) - exponent_of(other);
        /* The total and each term stay within 2^30, so that their sum fits. */
        if (shift < 2 || ((uint32_t)total + (1u << 30)) & SIGN_BIT) {
            const int more = shift < 2 ? 4 - shift : 1;
            total = more < 32 ? total >> more : 0;
            scale += more;
            shift += more;
        }
        if (shift > 31) continue;
        const uint32_t a = mantissa_of(one) >> 8, b = mantissa_of(other);
        const uint32_t term = (a * (b >> 24) + ((a >> 8) * (b << 8 >> 16) >> 8)) >> shift;
        total += (one ^ (other & kept_bits)) & SIGN_BIT ? -(int32_t)term : (int32_t)term;
    }
    return float_of(total, scale - 2 * EXPONENT_OF_ONE - 30);
}

#endif
