/* The int8 layers that have weights or a table. Each rounds just as TFLite Micro's reference kernel does. */
#ifndef EECG_LAYERS_H
#define EECG_LAYERS_H

#include "eecg_blocks.h"
#include "eecg_fixed_point.h"

typedef struct {
    /* Blocks of BLOCK units by BLOCK inputs, padded with zeros, in the order in which they are read. */
    const int8_t *weights;
    const int32_t *biases;
    const eecg_factor *factors; /* from a unit's sum to its level */
    int factor_step;            /* 1 if each unit has its own, or else 0 */
    int inputs, units;
    int offset;             /* added to each input: minus its zero point */
    int zero_point, lowest; /* of the output */
} eecg_layer;

/* `inverse_scale` is levels per unit. No value is as much as 2^22 levels from zero. */
void eecg_quantise(const float *values, int count, float inverse_scale, int zero_point, int8_t *levels);

/* The layer is applied at every `stride` values: to each row of a sequence, or as a convolution along one
 * axis. `scratch` is WORD_ALIGNED, and has room for the layer's inputs, rounded up to a multiple of BLOCK. */
void eecg_dense(const eecg_layer *layer, int positions, int stride, const int8_t *input, int8_t *output,
                int16_t *scratch);

/* The same, with each unit reading its own channel alone. The weights are a plain row for each input. */
void eecg_depthwise(const eecg_layer *layer, int positions, int stride, const int8_t *input, int8_t *output);

/* Over each row. `exponentials` has 256 entries: e to the minus so many levels, with 31 fractional bits. */
void eecg_softmax(const int32_t *exponentials, int rows, int count, const int8_t *input, int8_t *output);

/* Any function of one level, such as the logistic. `table` has its result for each level from -128 up. */
void eecg_look_up(const int8_t *table, int count, const int8_t *input, int8_t *output);

#endif
