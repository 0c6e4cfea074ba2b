#include "eecg_layers.h"

#include <string.h>

#include "eecg_kernels.h"

STATIC_ASSERT(right_shifts_keep_the_sign, -1 >> 1 == -1);

/* The product of two numbers with 31 fractional bits. Halves round up. */
static int32_t multiply(int32_t one, int32_t other) {
    return (int32_t)(((int64_t)one * other + (1 << 30)) >> 31);
}

/* Divide by 2^bits. Halves round away from zero. */
static int32_t shift_down(int32_t value, int bits) {
    const int32_t mask = (int32_t)(((uint32_t)1 << bits) - 1);
    return (value >> bits) + ((value & mask) > (mask >> 1) + (value < 0));
}

static int8_t saturate(int32_t level, int lowest) {
    return (int8_t)(level < lowest ? lowest : level > INT8_MAX ? INT8_MAX : level);
}

void eecg_quantise(const float *values, int count, float inverse_scale, int zero_point, int8_t *levels) {
    for (int i = 0; i < count; i++)
        levels[i] = saturate(nearest_whole(values[i] * inverse_scale) + zero_point, INT8_MIN);
}

/* Returns the end of the last block. */
static int16_t *widen(const int8_t *input, int count, int16_t *wide) {
    for (; count >= BLOCK; count -= BLOCK, input += BLOCK, wide += BLOCK) widen_block(input, wide);
    if (!count) return wide;
    int8_t padded[BLOCK] = {0};
    memcpy(padded, input, (size_t)count);
    widen_block(padded, wide);
    return wide + BLOCK;
}

static int8_t activate(const eecg_dense_layer *layer, int unit, int32_t sum) {
    const int32_t total = sum + layer->biases[unit], multiplier = layer->multipliers[unit];
    const int shift = layer->shifts[unit];
    const int32_t scaled = shift <= 0 ? shift_down(multiply(total, multiplier), -shift)
                                      : multiply((int32_t)((uint32_t)total << shift), multiplier);
    return saturate(scaled + layer->zero_point, layer->lowest);
}

void eecg_dense(const eecg_dense_layer *layer, const int8_t *input, int8_t *restrict output,
                int16_t *scratch) {
    const int16_t *end = widen(input, layer->inputs, scratch);
    const int8_t *weights = layer->weights;
    for (int unit = 0; unit < layer->units;) {
        int32_t sums[BLOCK];
        weights = sum_block(weights, scratch, end, sums);
        for (int i = 0; i < BLOCK && unit < layer->units; i++, unit++)
            output[unit] = activate(layer, unit, sums[i]);
    }
}

void eecg_convolve(const eecg_dense_layer *layer, int positions, int stride, const int8_t *input,
                   int8_t *output, int16_t *scratch) {
    for (int i = 0; i < positions; i++)
        eecg_dense(layer, input + i * stride, output + i * layer->units, scratch);
}

/* 1 / (2 * half), for `half` from 0.5 to 1, by three of Newton's steps. Both have 31 fractional bits. */
static int32_t reciprocal(int32_t half) {
    const int32_t one = 1 << 29; /* the estimate has 29 */
    int32_t estimate = (int32_t)((48LL * one + 8) / 17) + multiply(half, -(int32_t)((32LL * one + 8) / 17));
    for (int step = 0; step < 3; step++) estimate += 4 * multiply(estimate, one - multiply(half, estimate));
    return estimate > INT32_MAX / 2 ? INT32_MAX : 2 * estimate;
}

void eecg_softmax(const int32_t *exponentials, int count, const int8_t *input, int8_t *output) {
    int highest = INT8_MIN;
    for (int i = 0; i < count; i++) highest = input[i] > highest ? input[i] : highest;
    uint32_t total = 0; /* with 19 fractional bits, and at least 1 */
    for (int i = 0; i < count; i++) total += (uint32_t)shift_down(exponentials[highest - input[i]], 12);
    int whole_bits = 12;
    for (; total <= INT32_MAX; total <<= 1) whole_bits--;
    const int32_t share = reciprocal((int32_t)(total / 2));
    for (int i = 0; i < count; i++) {
        const int32_t probability = multiply(share, exponentials[highest - input[i]]);
        output[i] = saturate(shift_down(probability, whole_bits + 31 - 8) + INT8_MIN, INT8_MIN);
    }
}

void eecg_look_up(const int8_t *table, int count, const int8_t *input, int8_t *output) {
    for (int i = 0; i < count; i++) output[i] = table[input[i] - INT8_MIN];
}
