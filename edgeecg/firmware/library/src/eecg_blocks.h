/* Sums of int8 weights times 16-bit inputs, for the network and the gate. With DSP instructions, if any. */
#ifndef EECG_BLOCKS_H
#define EECG_BLOCKS_H

#include <stdint.h>
#include <string.h>

/* Units are worked out this many at a time, from this many inputs at a time. */
#define BLOCK 4

#if defined(__ARM_FEATURE_SIMD32) && defined(__GNUC__) && !defined(__ARM_BIG_ENDIAN)

static inline int32_t load_word(const void *address) {
    int32_t word;
    memcpy(&word, address, sizeof word);
    return word;
}

/* The DSP instructions work on pairs of 16 bits, and unpack a word into its even and its odd bytes. */
static inline void unpack(const int8_t *bytes, int32_t *even, int32_t *odd) {
    const int32_t word = load_word(bytes);
    __asm__("sxtb16 %0, %1" : "=r"(*even) : "r"(word));
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(*odd) : "r"(word));
}

/* Where in its block a widened input lies. */
static inline int wide_place(int i) { return i / 2 + i % 2 * 2; }

static inline void widen_block(const int8_t *input, int16_t *wide) {
    int32_t even, odd;
    unpack(input, &even, &odd);
    memcpy(wide, &even, sizeof even);
    memcpy(wide + 2, &odd, sizeof odd);
}

static inline int32_t accumulate(int32_t sum, const int8_t *weights, const int16_t *inputs) {
    int32_t even, odd;
    unpack(weights, &even, &odd);
    __asm__("smlad %0, %1, %2, %0" : "+r"(sum) : "r"(even), "r"(load_word(inputs)));
    __asm__("smlad %0, %1, %2, %0" : "+r"(sum) : "r"(odd), "r"(load_word(inputs + 2)));
    return sum;
}

#else

static inline int wide_place(int i) { return i; }

static inline void widen_block(const int8_t *input, int16_t *wide) {
    for (int i = 0; i < BLOCK; i++) wide[i] = input[i];
}

static inline int32_t accumulate(int32_t sum, const int8_t *weights, const int16_t *inputs) {
    return sum + weights[0] * inputs[0] + weights[1] * inputs[1] + weights[2] * inputs[2] +
           weights[3] * inputs[3];
}

#endif

/* The sums of BLOCK units. Returns the weights of the next ones. */
static inline const int8_t *sum_block(const int8_t *weights, const int16_t *inputs, const int16_t *end,
                                      int32_t *sums) {
    int32_t first = 0, second = 0, third = 0, fourth = 0;
    for (; inputs != end; inputs += BLOCK, weights += BLOCK * BLOCK) {
        first = accumulate(first, weights, inputs);
        second = accumulate(second, weights + BLOCK, inputs);
        third = accumulate(third, weights + 2 * BLOCK, inputs);
        fourth = accumulate(fourth, weights + 3 * BLOCK, inputs);
    }
    sums[0] = first;
    sums[1] = second;
    sums[2] = third;
    sums[3] = fourth;
    return weights;
}

#endif
