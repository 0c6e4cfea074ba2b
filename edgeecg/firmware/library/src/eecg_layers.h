/* The int8 layers. Each rounds exactly as TFLite Micro's reference kernel does. */
#ifndef EECG_LAYERS_H
#define EECG_LAYERS_H

#include "eecg_blocks.h"

typedef struct {
    /* Blocks of BLOCK units by BLOCK inputs, padded with zeros, in the order in which they are read. */
    const int8_t *weights;
    const int32_t *biases; /* with the input's zero point folded in */
    const int32_t *multipliers;
    const int8_t *shifts; /* a unit's sum is scaled by multiplier * 2^(shift - 31) */
    int inputs, units;
    int zero_point, lowest; /* of the output; a ReLU is a raised `lowest` */
} eecg_dense_layer;

/* `inverse_scale` is levels per unit. The values lie within -1 to 1. */
void eecg_quantise(const float *values, int count, float inverse_scale, int zero_point, int8_t *levels);

/* `scratch` has room for the layer's inputs, rounded up to a multiple of BLOCK. */
void eecg_dense(const eecg_dense_layer *layer, const int8_t *input, int8_t *output, int16_t *scratch);

/* A convolution along one axis, without padding: the layer is applied at every `stride` values. */
void eecg_convolve(const eecg_dense_layer *layer, int positions, int stride, const int8_t *input,
                   int8_t *output, int16_t *scratch);

/* `exponentials` has 256 entries: e to the minus so many levels, with 31 fractional bits. */
void eecg_softmax(const int32_t *exponentials, int count, const int8_t *input, int8_t *output);

/* Any function of one level, such as the logistic. `table` has its result for each level from -128 up. */
void eecg_look_up(const int8_t *table, int count, const int8_t *input, int8_t *output);

#endif
