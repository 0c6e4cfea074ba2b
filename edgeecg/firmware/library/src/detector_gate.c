#include "detector_gate.h"

/* The gate's weights go layer after layer: one row a unit, then the biases. Returns the next layer's. */
static const float *hidden_layer(const float *weights, const float *values, int inputs, float *out,
                                 int units) {
    const float *biases = weights + inputs * units;
    for (int unit = 0; unit < units; unit++)
        out[unit] = most(eecg_dot(weights + unit * inputs, values, inputs) + biases[unit], 0);
    return biases + units;
}

float eecg_log_odds(const eecg_gate_features *features) {
    const float *inputs = (const float *)features;
    float first[GATE_FIRST], second[GATE_SECOND];
    const float *weights = hidden_layer(eecg_gate_weights, inputs, GATE_FEATURES, first, GATE_FIRST);
    weights = hidden_layer(weights, first, GATE_FIRST, second, GATE_SECOND);
    return eecg_dot(weights, second, GATE_SECOND) + weights[GATE_SECOND];
}
