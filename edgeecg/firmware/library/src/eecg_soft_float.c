/* Each operation has a short way for values of ordinary size, and a general one for all others. */
#include "eecg_soft_float.h"

#ifdef OWN_FLOATS

#define INFINITE 0x7F800000u
#define NOT_A_NUMBER 0x7FC00000u
#define LEADING_ONE 0x800000u
/* The compiler's own calls come too late for link-time optimisation to see. */
#define KEPT __attribute__((used))
#define INLINE static inline __attribute__((always_inline))
#define SELDOM static __attribute__((noinline))

/* `lost` holds the bits below the last. A carry runs on into the exponent. */
INLINE uint32_t round_to_even(uint32_t bits, uint32_t lost) {
    if (!(lost & SIGN_BIT)) return bits;
    return lost << 1 ? bits + 1 : (bits + 1) >> 1 << 1;
}

INLINE uint32_t shift_sticky(uint32_t mantissa, int bits) {
    const uint32_t kept = mantissa >> bits;
    return kept | (kept << bits != mantissa);
}

uint32_t eecg_float_round(uint32_t sign, int exponent, uint32_t mantissa) {
    if (exponent > 254) return sign | INFINITE;
    if (exponent < 1) {
        if (exponent < -30) return sign;
        mantissa = shift_sticky(mantissa, 1 - exponent);
        exponent = 1;
    }
    /* The leading one adds itself to the exponent. */
    return round_to_even(sign + ((uint32_t)(exponent - 1) << 23) + (mantissa >> 8), mantissa << 24);
}

/* The mantissa and the exponent of any finite value but zero. */
INLINE uint32_t unpack(uint32_t bits, int *exponent) {
    *exponent = exponent_of(bits);
    if (*exponent) return mantissa_of(bits);
    for (bits <<= 9; !(bits & SIGN_BIT); bits <<= 1) --*exponent;
    return bits;
}

SELDOM uint32_t add_any(uint32_t large, uint32_t small) {
    if (!(small << 1)) return large << 1 ? large : large & small;
    if (large << 1 >= INFINITE << 1) return (large ^ small) == SIGN_BIT ? NOT_A_NUMBER : large;
    int exponent, lower;
    uint32_t sum = unpack(large, &exponent), term = unpack(small, &lower);
    if (exponent - lower > 25) return large;
    term = shift_sticky(term, exponent - lower);
    if ((large ^ small) & SIGN_BIT) {
        sum -= term;
        if (!sum) return 0;
        for (; !(sum & SIGN_BIT); sum <<= 1) exponent--;
    } else if ((sum += term) < term) {
        sum = SIGN_BIT | shift_sticky(sum, 1);
        exponent++;
    }
    return eecg_float_round(large & SIGN_BIT, exponent, sum);
}

/* The smaller goes straight onto the bits of the larger. That is right unless it changes the exponent. */
INLINE uint32_t add_ordered(uint32_t large, uint32_t small) {
    if (exponent_of(small) < 27 || exponent_of(large) > 253) return add_any(large, small);
    const int apart = exponent_of(large) - exponent_of(small);
    if (apart > 25) return large;
    const uint32_t term = mantissa_of(small) >> 8;
    uint32_t lost = term << 1 << (31 - apart), head = large >> 23, bits;
    if ((large ^ small) & SIGN_BIT) {
        bits = large - (term >> apart) - (lost != 0);
        lost = -lost;
        if (bits >> 23 != head) {
            bits = bits << 9 >> 9;
            if (!(bits | lost)) return 0;
            for (head--; !(bits >> 23); lost <<= 1, head--) bits = bits << 1 | lost >> 31;
            bits += head << 23;
        }
    } else {
        bits = large + (term >> apart);
        if (bits >> 23 != head) {
            lost = bits << 31 | lost >> 1;
            bits = ((head + 1) << 23) + ((bits - ((head + 1) << 23)) >> 1);
        }
    }
    return round_to_even(bits, lost);
}

KEPT uint32_t eecg_float_add(uint32_t one, uint32_t other) {
    return one << 1 < other << 1 ? add_ordered(other, one) : add_ordered(one, other);
}

KEPT uint32_t eecg_float_subtract(uint32_t one, uint32_t other) {
    return eecg_float_add(one, other ^ SIGN_BIT);
}

/* The top half of the product of two mantissas. The processor gives only the bottom half of a product. */
INLINE uint32_t upper_product(uint32_t one, uint32_t other) {
    const uint32_t high = one >> 16;
    const uint32_t middle = high * (uint8_t)(other >> 8) + ((uint8_t)(one >> 8) * (other >> 8) >> 8);
    return high * (other >> 16) + (middle >> 8);
}

SELDOM uint32_t multiply_any(uint32_t one, uint32_t other) {
    const uint32_t sign = (one ^ other) >> 31 << 31, size = one << 1 >> 1, other_size = other << 1 >> 1;
    if (size >= INFINITE || other_size >= INFINITE)
        return size > INFINITE || other_size > INFINITE || !size || !other_size ? NOT_A_NUMBER
                                                                                : sign | INFINITE;
    if (!size || !other_size) return sign;
    int exponent, other_exponent;
    one = unpack(one, &exponent);
    other = unpack(other, &other_exponent);
    const uint32_t product = upper_product(one, other) | (one * other != 0), carry = product >> 31;
    return eecg_float_round(sign, exponent + other_exponent - EXPONENT_OF_ONE + (int)carry,
                            product << !carry);
}

/* No product or quotient of two such values is too large or too small for a normal float. */
INLINE int is_ordinary(uint32_t bits) { return (uint8_t)((bits >> 23) - 65) < 126; }

/* (1 + a)(1 + b) = 1 + a + b + ab. The top of ab is guessed from 16 bits of each, and mended by its bottom.
 */
KEPT uint32_t eecg_float_multiply(uint32_t one, uint32_t other) {
    if (!is_ordinary(one) || !is_ordinary(other)) return multiply_any(one, other);
    const uint32_t head = ((one >> 23) + (other >> 23) - EXPONENT_OF_ONE) << 23;
    const uint32_t a = one << 9 >> 9, b = other << 9 >> 9, guess = (a >> 7) * (b >> 7), bottom = a * b;
    const uint32_t fraction = a + b + ((guess + ((bottom - (guess << 14)) >> 14)) >> 9), lost = bottom << 9;
    if (!(fraction >> 23)) return round_to_even(head + fraction, lost);
    return round_to_even(head + ((fraction + LEADING_ONE) >> 1), fraction << 31 | lost >> 1);
}

/* Long division in two digits, each guessed a little low from a reciprocal of 14 bits. */
static uint32_t divide_parts(uint32_t sign, int exponent, uint32_t one, uint32_t other) {
    const uint32_t divisor = other >> 8, top = (other >> 16) + 1;
    uint32_t rest = one >> 8, reciprocal = 92521 - (top * 61681 >> 16); /* about 2^31 / top */
    reciprocal = reciprocal * (-(reciprocal * top) >> 16) >> 15;
    reciprocal = reciprocal * (-(reciprocal * top) >> 16) >> 15;
    if (rest < divisor) {
        rest <<= 1;
        exponent--;
    }
    const uint32_t first = (rest >> 9) * reciprocal >> 18;
    rest = (rest << 12) - first * divisor;
    const uint32_t second = (rest >> 11) * reciprocal >> 16;
    uint32_t quotient = (first << 12) + second;
    for (rest = (rest << 12) - second * divisor; rest >= divisor; rest -= divisor) {
        __asm__("" : "+r"(rest)); /* or the compiler may make a division of this loop */
        quotient++;
    }
    return eecg_float_round(sign, exponent + EXPONENT_OF_ONE, quotient << 7 | (rest != 0));
}

SELDOM uint32_t divide_any(uint32_t one, uint32_t other) {
    const uint32_t sign = (one ^ other) >> 31 << 31, size = one << 1 >> 1, other_size = other << 1 >> 1;
    if (size > INFINITE || other_size > INFINITE) return NOT_A_NUMBER;
    if (size == INFINITE || !other_size) return size == other_size ? NOT_A_NUMBER : sign | INFINITE;
    if (!size || other_size == INFINITE) return sign;
    int exponent, other_exponent;
    one = unpack(one, &exponent);
    other = unpack(other, &other_exponent);
    return divide_parts(sign, exponent - other_exponent, one, other);
}

KEPT uint32_t eecg_float_divide(uint32_t one, uint32_t other) {
    if (!is_ordinary(one) || !is_ordinary(other)) return divide_any(one, other);
    return divide_parts((one ^ other) >> 31 << 31, exponent_of(one) - exponent_of(other), mantissa_of(one),
                        mantissa_of(other));
}

INLINE int is_less(uint32_t one, uint32_t other) {
    if (!((one | other) & SIGN_BIT)) return one < other && other <= INFINITE;
    if (!(one & SIGN_BIT) || one << 1 > INFINITE << 1) return 0;
    return other & SIGN_BIT ? one > other : other <= INFINITE && (one | other) != SIGN_BIT;
}

KEPT int eecg_float_is_less(uint32_t one, uint32_t other) { return is_less(one, other); }
KEPT int eecg_float_is_more(uint32_t one, uint32_t other) { return is_less(other, one); }

#endif
