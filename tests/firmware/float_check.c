/* The library's own float arithmetic, on arrays, for a computer that has an FPU to compare it with. */
#define OWN_FLOATS 1
#include "src/eecg_series.c"
#include "src/eecg_soft_float.c"

void work_out(const uint32_t *one, const uint32_t *other, uint32_t (*results)[6], int count) {
    for (int i = 0; i < count; i++) {
        results[i][0] = eecg_float_add(one[i], other[i]);
        results[i][1] = eecg_float_subtract(one[i], other[i]);
        results[i][2] = eecg_float_multiply(one[i], other[i]);
        results[i][3] = eecg_float_divide(one[i], other[i]);
        results[i][4] = (uint32_t)eecg_float_is_less(one[i], other[i]);
        results[i][5] = (uint32_t)eecg_float_is_more(one[i], other[i]);
    }
}

float dot_of_series(const float *left, const float *right, int length) {
    int32_t room[2][128];
    const eecg_series one = eecg_series_of(left, length, room[0]),
                      other = eecg_series_of(right, length, room[1]);
    return eecg_series_dot(&one, 0, &other, 0, length);
}
