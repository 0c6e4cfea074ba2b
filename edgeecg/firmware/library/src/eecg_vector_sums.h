/* eecg_blocks.h's sum_block with the vector instructions of a computer, a phone or a browser. */
#ifndef EECG_VECTOR_SUMS_H
#define EECG_VECTOR_SUMS_H

#include "eecg_kernels.h"

typedef int32_t four_sums __attribute__((vector_size(16)));

/* Each adds a block to `low` and `high`, which hold two partial sums for each of two units. */
#if defined(__SSE2__)
#include <emmintrin.h>

static inline void accumulate_block(four_sums *low, four_sums *high, const void *weights,
                                    const void *inputs) {
    const __m128i levels = _mm_loadu_si128(weights), once = _mm_loadl_epi64(inputs);
    const __m128i twice = _mm_unpacklo_epi64(once, once);
    *low += (four_sums)_mm_madd_epi16(_mm_srai_epi16(_mm_unpacklo_epi8(levels, levels), 8), twice);
    *high += (four_sums)_mm_madd_epi16(_mm_srai_epi16(_mm_unpackhi_epi8(levels, levels), 8), twice);
}

#elif defined(__wasm_simd128__)
#include <wasm_simd128.h>

static inline void accumulate_block(four_sums *low, four_sums *high, const int8_t *weights,
                                    const void *inputs) {
    const v128_t twice = wasm_v128_load64_splat(inputs);
    *low += (four_sums)wasm_i32x4_dot_i16x8(wasm_i16x8_load8x8(weights), twice);
    *high += (four_sums)wasm_i32x4_dot_i16x8(wasm_i16x8_load8x8(weights + 8), twice);
}

#else
#include <arm_neon.h>

static inline four_sums two_units(const int8_t *weights, int16x4_t values) {
    const int16x8_t levels = vmovl_s8(vld1_s8(weights));
    const int32x4_t one = vmull_s16(vget_low_s16(levels), values);
    return (four_sums)vpaddq_s32(one, vmull_s16(vget_high_s16(levels), values));
}

static inline void accumulate_block(four_sums *low, four_sums *high, const int8_t *weights,
                                    const int16_t *inputs) {
    *low += two_units(weights, vld1_s16(inputs));
    *high += two_units(weights + 8, vld1_s16(inputs));
}
#endif

static OUT_OF_LINE const int8_t *sum_block(const int8_t *weights, const int16_t *inputs, const int16_t *end,
                                           int32_t *sums) {
    four_sums low = {0, 0, 0, 0}, high = low;
    for (; end - inputs >= 16; inputs += 16, weights += 64) {
        UNROLLED for (int i = 0; i < 4; i++) accumulate_block(&low, &high, weights + 16 * i, inputs + 4 * i);
    }
    ROLLED for (; inputs != end; inputs += 4, weights += 16) accumulate_block(&low, &high, weights, inputs);
    sums[0] = low[0] + low[1];
    sums[1] = low[2] + low[3];
    sums[2] = high[0] + high[1];
    sums[3] = high[2] + high[3];
    return weights;
}

#endif
