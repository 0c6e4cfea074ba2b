#include "eecg_kernels.h"

#include "eecg_dot.h"

float eecg_dot(const float *left, const float *right, int length) { return dot(left, right, length); }

void eecg_move_back(float *target, const float *source, int count) {
    ROLLED for (const float *end = source + count; source != end;) {
#ifdef SCALAR_FPU
        __asm__ volatile("vldmia %0!, {s0-s7}\n vstmia %1!, {s0-s7}"
                         : "+r"(source), "+r"(target)
                         :
                         : "s0", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "memory");
#else
        float lanes[LANES];
        UNROLLED for (int lane = 0; lane < LANES; lane++) lanes[lane] = *source++;
        UNROLLED for (int lane = 0; lane < LANES; lane++) *target++ = lanes[lane];
#endif
    }
}

void eecg_clear(float *values, int count) {
    static const float zeros[8 * LANES] = {0};
    ROLLED for (int part; count; count -= part, values += part) {
        part = count < 8 * LANES ? count : 8 * LANES;
        eecg_move_back(values, zeros, part);
    }
}
