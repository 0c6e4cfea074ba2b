/* Float arithmetic for a Cortex-M0, M0+ or M23, in half the instructions of the compilers' own routines.
 *
 * Only the library's files are sent here, and with -flto whatever is optimised with them.
 * Define EDGEECG_COMPILER_FLOATS to keep to the compiler's, for instance where they are in ROM.
 */
#ifndef EECG_SOFT_FLOAT_H
#define EECG_SOFT_FLOAT_H

#include <stdint.h>
#include <string.h>

#if defined(__ARM_EABI__) && defined(__GNUC__) && defined(__ARM_ARCH_ISA_THUMB) && \
    __ARM_ARCH_ISA_THUMB == 1 && !defined(__ARM_ARCH_ISA_ARM) && !defined(EDGEECG_COMPILER_FLOATS)
#define OWN_FLOATS 1
/* Send the compiler's own calls for +, -, *, / and comparisons here. Link-time optimisation joins all files'
 * assembly into one, where a `.set` would define the name, and clash with the compiler's library. */
#define REDIRECT(theirs, ours) ".globl " #ours "\n.weakref " #theirs ", " #ours "\n"
__asm__(".ifndef .Leecg_redirected\n.set .Leecg_redirected, 1\n"
        REDIRECT(__aeabi_fadd, eecg_float_add)
        REDIRECT(__aeabi_fsub, eecg_float_subtract)
        REDIRECT(__aeabi_fmul, eecg_float_multiply)
        REDIRECT(__aeabi_fdiv, eecg_float_divide)
        REDIRECT(__aeabi_fcmplt, eecg_float_is_less)
        REDIRECT(__aeabi_fcmpgt, eecg_float_is_more)
        ".endif\n");
#endif

/* They take and give the bits of floats, and round as IEEE 754 does. */
uint32_t eecg_float_add(uint32_t one, uint32_t other);
uint32_t eecg_float_subtract(uint32_t one, uint32_t other);
uint32_t eecg_float_multiply(uint32_t one, uint32_t other);
uint32_t eecg_float_divide(uint32_t one, uint32_t other);
int eecg_float_is_less(uint32_t one, uint32_t other);
int eecg_float_is_more(uint32_t one, uint32_t other);

#define SIGN_BIT 0x80000000u
#define EXPONENT_OF_ONE 127

static inline uint32_t bits_of(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline float float_with(uint32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline int exponent_of(uint32_t bits) { return (int)(bits << 1 >> 24); }

/* Here a mantissa has its leading one in the top bit, and so 8 more bits than a float's. */
static inline uint32_t mantissa_of(uint32_t bits) { return bits << 8 | SIGN_BIT; }

/* The bits of the nearest float. The mantissa's lowest bit is to be set if any were lost below it. */
uint32_t eecg_float_round(uint32_t sign, int exponent, uint32_t mantissa);

#endif
