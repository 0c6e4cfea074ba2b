/* eecg_dot, for a loop that calls it for every sample. It sums in Python's order, so that both round alike. */
#ifndef EECG_DOT_H
#define EECG_DOT_H

#include "eecg_series.h"

STATIC_ASSERT(there_are_eight_lanes, LANES == 8);

static inline float dot(const float *left, const float *right, int length) {
    ASSERT(length > 0 && length % LANES == 0);
#if defined(OWN_FLOATS)
    return eecg_fused_dot(left, right, length, UINT32_MAX);
#elif defined(SCALAR_FPU)
#define EACH_LANE(op)                                                                                  \
    "vldmia %[left]!, {s8-s15}\n vldmia %[right]!, {s16-s23}\n" op " s0, s8, s16\n" op " s1, s9, s17\n" \
    op " s2, s10, s18\n" op " s3, s11, s19\n" op " s4, s12, s20\n" op " s5, s13, s21\n"                 \
    op " s6, s14, s22\n" op " s7, s15, s23\n subs %[length], %[length], #8\n"
    float total;
    __asm__(EACH_LANE("vmul.f32") "beq 2f\n1:" EACH_LANE("vmla.f32") "bne 1b\n2:"
            "vadd.f32 s0, s0, s4\n vadd.f32 s2, s2, s6\n vadd.f32 s1, s1, s5\n vadd.f32 s3, s3, s7\n"
            "vadd.f32 s0, s0, s2\n vadd.f32 s1, s1, s3\n vadd.f32 %[total], s0, s1"
            : [total] "=t"(total), [left] "+r"(left), [right] "+r"(right), [length] "+r"(length)
            :
            : "s0", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "s12", "s13", "s14",
              "s15", "s16", "s17", "s18", "s19", "s20", "s21", "s22", "s23", "cc", "memory");
    return total;
#elif defined(FOUR_FLOATS)
    four_floats low = four_at(left) * four_at(right), high = four_at(left + 4) * four_at(right + 4);
    ROLLED for (int i = LANES; i < length; i += LANES) {
        low += four_at(left + i) * four_at(right + i);
        high += four_at(left + i + 4) * four_at(right + i + 4);
    }
    low += high;
    return (low[0] + low[2]) + (low[1] + low[3]);
#else
    float sums[LANES] = {0};
    for (const float *end = left + length; left != end; left += LANES, right += LANES) {
        UNROLLED for (int lane = 0; lane < LANES; lane++) sums[lane] += left[lane] * right[lane];
    }
    return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
#endif
}

#endif
