/* Sums of int8 weights times 16-bit inputs, for the network and the gate. With DSP instructions, if any. */
#ifndef EECG_BLOCKS_H
#define EECG_BLOCKS_H

#include "eecg_kernels.h"

/* Units are worked out this many at a time, from this many inputs at a time. */
#define BLOCK 4

#if defined(__ARM_FEATURE_SIMD32) && defined(__GNUC__) && !defined(__ARM_BIG_ENDIAN)

/* Weights and widened inputs must be declared so, since they are loaded two words at a time. */
#define WORD_ALIGNED __attribute__((aligned(4)))

typedef struct {
    int32_t first, second;
} words;

/* Load two words, and step past them. */
static inline words take_words(const void **address) {
    words pair;
#ifdef __thumb2__
    __asm__("ldrd %0, %1, [%2], #8" : "=&r"(pair.first), "=&r"(pair.second), "+r"(*address) : : "memory");
#else
    memcpy(&pair, __builtin_assume_aligned(*address, 4), sizeof pair);
    *address = (const words *)*address + 1;
#endif
    return pair;
}

/* Where in its block a widened input lies. The DSP instructions work on pairs of 16 bits, and unpack a word
 * into its even and its odd bytes. */
static inline int wide_place(int i) { return i / 2 + i % 2 * 2; }

static inline void widen_block(const int8_t *input, int offset, int16_t *wide) {
    const uint32_t offsets = (uint16_t)offset * 0x10001u;
    int32_t word, even, odd;
    memcpy(&word, input, sizeof word);
    __asm__("sxtab16 %0, %1, %2" : "=r"(even) : "r"(offsets), "r"(word));
    __asm__("sxtab16 %0, %1, %2, ror #8" : "=r"(odd) : "r"(offsets), "r"(word));
    memcpy(wide, &even, sizeof even);
    memcpy(wide + 2, &odd, sizeof odd);
}

static inline int32_t accumulate(int32_t sum, int32_t weights, words inputs) {
    int32_t even;
    __asm__("sxtb16 %1, %2\n sxtb16 %2, %2, ror #8\n smlad %0, %1, %3, %0\n smlad %0, %2, %4, %0"
            : "+r"(sum), "=&r"(even), "+&r"(weights)
            : "r"(inputs.first), "r"(inputs.second));
    return sum;
}

/* The sums of BLOCK units, over at least one block. Returns the weights of the next ones.
 * It is not inlined, so that the sums have all the registers. */
static OUT_OF_LINE const int8_t *sum_block(const int8_t *weights, const int16_t *inputs, const int16_t *end,
                                           int32_t *sums) {
    const void *next_weights = weights, *next_inputs = inputs;
    int32_t first = 0, second = 0, third = 0, fourth = 0;
    do {
        const words values = take_words(&next_inputs);
        words pair = take_words(&next_weights);
        first = accumulate(first, pair.first, values);
        second = accumulate(second, pair.second, values);
        pair = take_words(&next_weights);
        third = accumulate(third, pair.first, values);
        fourth = accumulate(fourth, pair.second, values);
    } while (next_inputs != end);
    sums[0] = first;
    sums[1] = second;
    sums[2] = third;
    sums[3] = fourth;
    return next_weights;
}

#else

#define WORD_ALIGNED

static inline int wide_place(int i) { return i; }

static inline void widen_block(const int8_t *input, int offset, int16_t *wide) {
    for (int i = 0; i < BLOCK; i++) wide[i] = (int16_t)(input[i] + offset);
}

#ifdef FOUR_FLOATS
#include "eecg_vector_sums.h"
#else

static inline int32_t accumulate(int32_t sum, const int8_t *weights, const int16_t *inputs) {
    return sum + weights[0] * inputs[0] + weights[1] * inputs[1] + weights[2] * inputs[2] +
           weights[3] * inputs[3];
}

static OUT_OF_LINE const int8_t *sum_block(const int8_t *weights, const int16_t *inputs, const int16_t *end,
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
#endif

#endif
