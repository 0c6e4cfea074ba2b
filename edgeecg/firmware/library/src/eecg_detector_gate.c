#include "eecg_detector_gate.h"

#include "eecg_blocks.h"

/* Python multiplies floats. Here a layer's inputs are rounded to 16 bits, so that the int8 levels need no
 * converting, and the sums take a third of the instructions. */
STATIC_ASSERT(no_sum_overflows, 128LL * INT16_MAX * MOST_GATE_INPUTS <= INT32_MAX);

/* The layers of a look that are still to run. A weight is its level times its unit's step. */
typedef struct {
    const int8_t *levels;
    const float *steps, *biases;
} layers;

/* Round the values so that the largest fills 16 bits. Returns what one level stands for. */
static float round_inputs(const float *values, int count, int16_t *wide) {
    uint32_t largest_bits = bits_of(1e-6f) << 1;
    ROLLED for (int block = 0; block < count; block += BLOCK) {
        UNROLLED for (int i = 0; i < BLOCK; i++) {
            const uint32_t size = bits_of(values[block + i]) << 1; /* sizes sort as their bits do */
            largest_bits = size > largest_bits ? size : largest_bits;
        }
    }
    const float largest = float_with(largest_bits >> 1);
    const float scale = INT16_MAX / largest;
    for (int block = 0; block < count; block += BLOCK)
        for (int i = 0; i < BLOCK; i++)
            wide[block + wide_place(i)] = (int16_t)nearest_whole(values[block + i] * scale);
    return largest / INT16_MAX;
}

/* Run the next layer. Its results, raised to `lowest`, may take the place of its inputs. */
static OUT_OF_LINE void run_layer(layers *next, const float *values, int inputs, float *out, int units,
                                  float lowest) {
    int16_t wide[MOST_GATE_INPUTS] WORD_ALIGNED;
    const float input_step = round_inputs(values, inputs, wide);
    for (int unit = 0; unit < units;) {
        int32_t sums[BLOCK];
        next->levels = sum_block(next->levels, wide, wide + inputs, sums);
        for (int i = 0; i < BLOCK && unit < units; i++, unit++)
            out[unit] = most((float)sums[i] * input_step * next->steps[unit] + next->biases[unit], lowest);
    }
    next->steps += units;
    next->biases += units;
}

static float log_odds(layers look, const int16_t *widths, const eecg_second_stage_features *features) {
    float hidden[MOST_GATE_UNITS], odds;
    run_layer(&look, (const float *)features, widths[0], hidden, widths[1], 0);
    run_layer(&look, hidden, widths[1], hidden, widths[2], 0);
    run_layer(&look, hidden, widths[2], &odds, 1, -FLT_MAX);
    return odds;
}

float eecg_first_stage_odds(const eecg_second_stage_features *features) {
    const layers look = {eecg_first_look_levels, eecg_first_look_steps, eecg_first_look_biases};
    return log_odds(look, eecg_first_look_widths, features);
}

float eecg_second_stage_odds(const eecg_second_stage_features *features) {
    const layers look = {eecg_second_look_levels, eecg_second_look_steps, eecg_second_look_biases};
    return log_odds(look, eecg_second_look_widths, features);
}
