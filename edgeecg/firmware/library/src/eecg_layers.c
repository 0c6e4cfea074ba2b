#include "eecg_layers.h"

/* Microsoft's runtime has no __builtin_cpu_supports. */
#if defined(FOUR_FLOATS) && defined(__x86_64__) && !defined(_WIN32)
#include "eecg_dense_avx2.h"
#endif

/* So many units are summed before any is scaled. */
#define BATCH (8 * BLOCK)

void eecg_quantise(const float *values, int count, float inverse_scale, int zero_point, int8_t *levels) {
    for (int i = 0; i < count; i++)
        levels[i] = saturate(nearest_whole(values[i] * inverse_scale) + zero_point);
}

/* Returns the end of the last block. */
static int16_t *widen(const int8_t *input, int count, int offset, int16_t *wide) {
    for (; count >= BLOCK; count -= BLOCK, input += BLOCK, wide += BLOCK) widen_block(input, offset, wide);
    if (!count) return wide;
    for (int i = 0; i < BLOCK; i++) wide[wide_place(i)] = (int16_t)(i < count ? input[i] + offset : 0);
    return wide + BLOCK;
}

/* Turn the sums of so many units, from `unit` on, into levels. Not inlined, so that it has the registers. */
static OUT_OF_LINE void activate(const eecg_layer *layer, int unit, int count, const int32_t *sums,
                                 int8_t *restrict output) {
    const int step = layer->factor_step, zero_point = layer->zero_point, lowest = layer->lowest;
    const int32_t *biases = layer->biases + unit;
    const eecg_factor *factor = layer->factors + unit * step;
    ROLLED for (const int32_t *end = sums + count; sums != end; factor += step) {
        const int32_t sum = *sums++ + *biases++;
#ifndef FOUR_FLOATS                             /* where a wrong guess at a branch costs more than it saves */
        if (sum <= 0 && lowest == zero_point) { /* about half of a ReLU's units */
            *output++ = (int8_t)lowest;
            continue;
        }
#endif
        *output++ = level_of(sum, *factor, zero_point, lowest);
    }
}

static inline int units_in_batch(int remaining) { return remaining < BATCH ? remaining : BATCH; }

void eecg_dense(const eecg_layer *layer, int positions, int stride, const int8_t *input, int8_t *output,
                int16_t *scratch) {
#ifdef WITH_AVX2
    if (suits_avx2(layer)) {
        dense_avx2(layer, positions, stride, input, output, scratch);
        return;
    }
#endif
    int32_t sums[BATCH];
    for (int position = 0; position < positions; position++, output += layer->units) {
        const int16_t *end = widen(input + position * stride, layer->inputs, layer->offset, scratch);
        const int8_t *weights = layer->weights;
        for (int unit = 0; unit < layer->units; unit += BATCH) {
            const int count = units_in_batch(layer->units - unit);
            ROLLED for (int i = 0; i < count; i += BLOCK) {
                weights = sum_block(weights, scratch, end, sums + i);
            }
            activate(layer, unit, count, sums, output + unit);
        }
    }
}

void eecg_depthwise(const eecg_layer *layer, int positions, int stride, const int8_t *input, int8_t *output) {
    const int channels = layer->units, window = layer->inputs * channels;
    int32_t sums[BATCH];
    for (int position = 0; position < positions; position++, output += channels) {
        const int8_t *first = input + position * stride;
        for (int unit = 0; unit < channels; unit += BATCH) {
            const int count = units_in_batch(channels - unit);
            ROLLED for (int i = 0; i < count; i++) {
                int32_t sum = 0;
                ROLLED for (int at = unit + i; at < window; at += channels) {
                    sum += layer->weights[at] * (first[at] + layer->offset);
                }
                sums[i] = sum;
            }
            activate(layer, unit, count, sums, output + unit);
        }
    }
}

/* 1 / (2 * half), for `half` from 0.5 to 1, by three of Newton's steps. Both have 31 fractional bits. */
static int32_t reciprocal(int32_t half) {
    const int32_t one = 1 << 29; /* the estimate has 29 */
    int32_t estimate = (int32_t)((48LL * one + 8) / 17) + multiply(half, -(int32_t)((32LL * one + 8) / 17));
    for (int step = 0; step < 3; step++) estimate += 4 * multiply(estimate, one - multiply(half, estimate));
    return estimate > INT32_MAX / 2 ? INT32_MAX : 2 * estimate;
}

void eecg_softmax(const int32_t *exponentials, int rows, int count, const int8_t *input, int8_t *output) {
    for (; rows; rows--, input += count, output += count) {
        int highest = INT8_MIN;
        ROLLED for (int i = 0; i < count; i++) highest = input[i] > highest ? input[i] : highest;
        uint32_t total = 0; /* with 19 fractional bits, and at least 1 */
        ROLLED for (int i = 0; i < count; i++) {
            total += (uint32_t)shift_down(exponentials[highest - input[i]], 12);
        }
        int whole_bits = 12;
        for (; total <= INT32_MAX; total <<= 1) whole_bits--;
        const int32_t share = reciprocal((int32_t)(total / 2));
        ROLLED for (int i = 0; i < count; i++) {
            const int32_t probability = multiply(share, exponentials[highest - input[i]]);
            output[i] = saturate(shift_down(probability, whole_bits + 31 - 8) + INT8_MIN);
        }
    }
}

void eecg_look_up(const int8_t *table, int count, const int8_t *input, int8_t *output) {
    for (int i = 0; i < count; i++) output[i] = table[input[i] - INT8_MIN];
}
