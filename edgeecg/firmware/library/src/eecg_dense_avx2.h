/* eecg_dense for an x86-64 computer that has AVX2, which is asked when it runs. The levels are the same. */
#ifndef EECG_DENSE_AVX2_H
#define EECG_DENSE_AVX2_H

#include <immintrin.h>

#include "eecg_layers.h"

#define WITH_AVX2 __attribute__((target("avx2")))

STATIC_ASSERT(a_factor_fills_a_lane, sizeof(eecg_factor) == 8);

static inline bool suits_avx2(const eecg_layer *layer) {
    return __builtin_cpu_supports("avx2") && layer->units % BLOCK == 0;
}

/* Two partial sums for each of a block's four units. */
static inline WITH_AVX2 __m256i block_products(const int8_t *weights, const int16_t *inputs) {
    const __m256i levels = _mm256_cvtepi8_epi16(_mm_loadu_si128((const void *)weights));
    return _mm256_madd_epi16(levels, _mm256_broadcastq_epi64(_mm_loadl_epi64((const void *)inputs)));
}

/* `rescale`, on the low half of each 64-bit lane. */
static inline WITH_AVX2 __m256i rescale_four(__m256i sums, __m256i factors) {
    const __m256i zero = _mm256_setzero_si256(), one = _mm256_set1_epi32(1);
    const __m256i shift = _mm256_srli_epi64(factors, 32), down = _mm256_cmpgt_epi32(zero, shift);
    __m256i value = _mm256_mul_epi32(_mm256_sllv_epi32(sums, _mm256_max_epi32(shift, zero)), factors);
    value = _mm256_srli_epi64(_mm256_add_epi64(value, _mm256_set1_epi64x(1 << 30)), 31);
    __m256i halves = _mm256_add_epi32(value, _mm256_srai_epi32(value, 31));
    halves = _mm256_srav_epi32(halves, _mm256_xor_si256(shift, down)); /* by -shift - 1 */
    return _mm256_blendv_epi8(value, _mm256_srai_epi32(_mm256_add_epi32(halves, one), 1), down);
}

static WITH_AVX2 void dense_avx2(const eecg_layer *layer, int positions, int stride, const int8_t *input,
                                 int8_t *output, int16_t *scratch) {
    const eecg_layer own = *layer; /* which the outputs cannot alias */
    const int padded = (own.inputs + BLOCK - 1) / BLOCK * BLOCK;
    const __m128i offset = _mm_set1_epi16((int16_t)own.offset), lowest = _mm_set1_epi32(own.lowest);
    const __m128i zero_point = _mm_set1_epi32(own.zero_point);
    const __m256i low_halves = _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0);
    const __m256i shared = _mm256_broadcastq_epi64(_mm_loadl_epi64((const void *)own.factors));
    for (; positions; positions--, input += stride) {
        int at = 0;
        for (; at + 2 * BLOCK <= own.inputs; at += 2 * BLOCK) {
            const __m128i wide = _mm_cvtepi8_epi16(_mm_loadl_epi64((const void *)(input + at)));
            _mm_storeu_si128((void *)(scratch + at), _mm_add_epi16(wide, offset));
        }
        for (; at < padded; at++) scratch[at] = (int16_t)(at < own.inputs ? input[at] + own.offset : 0);
        const int8_t *weights = own.weights;
        for (int unit = 0; unit < own.units; unit += BLOCK, output += BLOCK) {
            __m256i sums = _mm256_cvtepu32_epi64(_mm_loadu_si128((const void *)(own.biases + unit)));
            for (at = 0; at + 2 * BLOCK <= padded; at += 2 * BLOCK, weights += 2 * BLOCK * BLOCK) {
                const __m256i next = block_products(weights + BLOCK * BLOCK, scratch + at + BLOCK);
                sums = _mm256_add_epi32(sums, _mm256_add_epi32(block_products(weights, scratch + at), next));
            }
            if (at < padded) {
                sums = _mm256_add_epi32(sums, block_products(weights, scratch + at));
                weights += BLOCK * BLOCK;
            }
            sums = _mm256_add_epi32(sums, _mm256_srli_epi64(sums, 32));
            const __m256i factors =
                own.factor_step ? _mm256_loadu_si256((const void *)(own.factors + unit)) : shared;
            const __m256i scaled = _mm256_permutevar8x32_epi32(rescale_four(sums, factors), low_halves);
            __m128i levels = _mm_max_epi32(_mm_add_epi32(_mm256_castsi256_si128(scaled), zero_point), lowest);
            levels = _mm_packs_epi32(levels, levels);
            const int32_t four = _mm_cvtsi128_si32(_mm_packs_epi16(levels, levels));
            memcpy(output, &four, sizeof four);
        }
    }
}

#endif
