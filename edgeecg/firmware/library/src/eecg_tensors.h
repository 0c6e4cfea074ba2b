/* The int8 operations without weights, which pooling, LSTMs, layer norms and attention are made of.
 * Each rounds exactly as TFLite Micro's reference kernel does, and writes its output in order. */
#ifndef EECG_TENSORS_H
#define EECG_TENSORS_H

#include "eecg_fixed_point.h"

/* How to read an input as a matrix. A step of 0 repeats a value. */
typedef struct {
    int16_t row_step, column_step;
    int16_t offset; /* added to each level: minus its zero point */
} eecg_operand;

/* An operation on two inputs. */
typedef struct {
    eecg_factor factor; /* from its result to the output's level */
    eecg_operand left, right;
    int16_t rows, columns, zero_point, lowest; /* of the output */
} eecg_pairing;

typedef struct {
    eecg_pairing pairing;
    eecg_factor left, right; /* to a scale that the two share */
} eecg_addition;

/* Along the middle axis of `outer` by `length` by `inner`. */
typedef struct {
    eecg_factor factor;
    int16_t outer, length, inner, offset, zero_point;
} eecg_reduction;

#define VIEW_AXES 4

/* A transposition or a slice: the output's shape, and the input's step along each of its axes. */
typedef struct {
    int16_t shape[VIEW_AXES], steps[VIEW_AXES];
} eecg_view;

void eecg_add(const eecg_addition *addition, const int8_t *left, const int8_t *right, int8_t *output);
void eecg_multiply(const eecg_pairing *pairing, const int8_t *left, const int8_t *right, int8_t *output);

/* The products of so many pairs of matrices. The left ones have `depth` columns. */
void eecg_matrix_products(const eecg_pairing *pairing, int count, int depth, const int8_t *left,
                          const int8_t *right, int8_t *output);

/* A sum, or with a smaller factor a mean. */
void eecg_sum(const eecg_reduction *reduction, const int8_t *input, int8_t *output);

/* Bring each row to unit length, which is 128 levels. */
void eecg_normalise(int rows, int columns, int offset, const int8_t *input, int8_t *output);

/* Each channel's highest over `window` rows, at every `stride` values. */
void eecg_max_pool(int positions, int stride, int window, int channels, const int8_t *input, int8_t *output);

void eecg_gather(const eecg_view *view, const int8_t *input, int8_t *output);

#endif
