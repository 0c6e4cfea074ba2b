#include "eecg_tensors.h"

/* What the terms of a sum are raised by, before they are brought to one scale. */
#define HEADROOM (1 << 20)

/* Each operation takes a copy of its description, which the compiler may then keep in registers. */

void eecg_add(const eecg_addition *addition, const int8_t *left, const int8_t *right,
              int8_t *restrict output) {
    const eecg_pairing self = addition->pairing;
    const eecg_factor left_factor = addition->left, right_factor = addition->right;
    for (int row = 0; row < self.rows; row++) {
        const int8_t *one = left + row * self.left.row_step, *other = right + row * self.right.row_step;
        ROLLED for (int column = 0; column < self.columns; column++) {
            const int32_t first = one[column * self.left.column_step] + self.left.offset;
            const int32_t second = other[column * self.right.column_step] + self.right.offset;
            const int32_t sum =
                rescale(first * HEADROOM, left_factor) + rescale(second * HEADROOM, right_factor);
            *output++ = level_of(sum, self.factor, self.zero_point, self.lowest);
        }
    }
}

void eecg_multiply(const eecg_pairing *pairing, const int8_t *left, const int8_t *right,
                   int8_t *restrict output) {
    const eecg_pairing self = *pairing;
    for (int row = 0; row < self.rows; row++) {
        const int8_t *one = left + row * self.left.row_step, *other = right + row * self.right.row_step;
        ROLLED for (int column = 0; column < self.columns; column++) {
            const int32_t product = (one[column * self.left.column_step] + self.left.offset) *
                                    (other[column * self.right.column_step] + self.right.offset);
            *output++ = level_of(product, self.factor, self.zero_point, self.lowest);
        }
    }
}

void eecg_matrix_products(const eecg_pairing *pairing, int count, int depth, const int8_t *left,
                          const int8_t *right, int8_t *restrict output) {
    const eecg_pairing self = *pairing;
    for (; count; count--, left += self.rows * depth, right += depth * self.columns) {
        for (int row = 0; row < self.rows; row++) {
            for (int column = 0; column < self.columns; column++) {
                const int8_t *one = left + row * self.left.row_step;
                const int8_t *other = right + column * self.right.column_step;
                int32_t sum = 0;
                ROLLED for (int i = 0; i < depth; i++) {
                    sum += (one[i * self.left.column_step] + self.left.offset) *
                           (other[i * self.right.row_step] + self.right.offset);
                }
                *output++ = level_of(sum, self.factor, self.zero_point, self.lowest);
            }
        }
    }
}

void eecg_sum(const eecg_reduction *reduction, const int8_t *input, int8_t *restrict output) {
    const int length = reduction->length, inner = reduction->inner;
    for (int outer = 0; outer < reduction->outer; outer++, input += length * inner) {
        for (int place = 0; place < inner; place++) {
            int32_t sum = length * reduction->offset;
            for (int i = 0; i < length; i++) sum += input[i * inner + place];
            *output++ = saturate(rescale(sum, reduction->factor) + reduction->zero_point);
        }
    }
}

static int32_t raise_by(int32_t value, int bits) {
    const int32_t limit = INT32_MAX >> bits;
    return value > limit ? INT32_MAX : value < -limit ? INT32_MIN : value * (1 << bits);
}

/* 1 / sqrt(square), for a square under 2^29, by five of Newton's steps with 28 fractional bits. */
static eecg_factor inverse_root(int32_t square) {
    const int32_t one = 1 << 28, root_of_half = 1518500250;
    if (square <= 1) return (eecg_factor){INT32_MAX, 0};
    int shift = -11;
    for (; square < 1 << 27; square *= 4) shift++;
    const int32_t half = shift_down(square >> 1, 1);
    int32_t estimate = one;
    ROLLED for (int step = 0; step < 5; step++) {
        const int32_t cube = raise_by(multiply(multiply(estimate, estimate), estimate), 6);
        estimate = raise_by(multiply(one + one / 2, estimate) - multiply(half, cube), 3);
    }
    estimate = multiply(estimate, root_of_half);
    return shift > 0 ? (eecg_factor){estimate << shift, 0} : (eecg_factor){estimate, shift};
}

void eecg_normalise(int rows, int columns, int offset, const int8_t *input, int8_t *restrict output) {
    for (; rows; rows--, input += columns) {
        int32_t square = 0;
        for (int i = 0; i < columns; i++) square += (input[i] + offset) * (input[i] + offset);
        eecg_factor factor = inverse_root(square);
        factor.shift += 7;
        ROLLED for (int i = 0; i < columns; i++) *output++ = saturate(rescale(input[i] + offset, factor));
    }
}

void eecg_max_pool(int positions, int stride, int window, int channels, const int8_t *input,
                   int8_t *restrict output) {
    for (int position = 0; position < positions; position++) {
        const int8_t *first = input + position * stride;
        for (int channel = 0; channel < channels; channel++) {
            int8_t highest = INT8_MIN;
            ROLLED for (int at = channel; at < window * channels; at += channels) {
                if (first[at] > highest) highest = first[at];
            }
            *output++ = highest;
        }
    }
}

void eecg_gather(const eecg_view *view, const int8_t *input, int8_t *restrict output) {
    const int16_t *shape = view->shape, *steps = view->steps;
    for (int i = 0; i < shape[0]; i++) {
        for (int j = 0; j < shape[1]; j++) {
            for (int k = 0; k < shape[2]; k++) {
                const int8_t *row = input + i * steps[0] + j * steps[1] + k * steps[2];
                for (int column = 0; column < shape[3]; column++) *output++ = row[column * steps[3]];
            }
        }
    }
}
