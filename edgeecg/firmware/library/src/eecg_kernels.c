#include "eecg_kernels.h"

#include "eecg_series.h"

STATIC_ASSERT(there_are_eight_lanes, LANES == 8);

/* Summed in the same order as in Python, so that both round alike. */
float eecg_dot(const float *left, const float *right, int length) {
#ifdef OWN_FLOATS
    return eecg_fused_dot(left, right, length, UINT32_MAX);
#else
    float sums[LANES] = {0};
    for (const float *end = left + length; left != end; left += LANES, right += LANES) {
        sums[0] += left[0] * right[0];
        sums[1] += left[1] * right[1];
        sums[2] += left[2] * right[2];
        sums[3] += left[3] * right[3];
        sums[4] += left[4] * right[4];
        sums[5] += left[5] * right[5];
        sums[6] += left[6] * right[6];
        sums[7] += left[7] * right[7];
    }
    return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
#endif
}
