#include "eecg_decision.h"

#include "eecg_network.h"

static float probability(const int8_t *output, int column) {
    return column == ABSENT ? 0 : clip((float)(output[column] - OUTPUT_ZERO_POINT) * OUTPUT_SCALE, 0, 1);
}

char eecg_choose(const int8_t *output, eecg_labelled *beat) {
    static const uint8_t groups[MODEL_CLASSES] = MODEL_GROUPS;
    if (probability(output, NOISE_COLUMN) > NOISE_ABOVE) return UNJUDGED;
    int best = 0;
    for (int other = 1; other < MODEL_CLASSES; other++)
        if (output[other] > output[best]) best = other;
    beat->af_flag = probability(output, AF_COLUMN);
    beat->as_normal = least(probability(output, N_COLUMN) + probability(output, S_COLUMN), 1);
    /* In fibrillation, no beat is early. */
    const bool withdrawn = best == S_COLUMN && beat->af_flag > AF_ABOVE;
    beat->group = withdrawn ? GROUP_NORMAL : groups[best];
    beat->confidence = withdrawn ? beat->as_normal : probability(output, best);
    return withdrawn ? 'N' : MODEL_LABELS[best];
}
