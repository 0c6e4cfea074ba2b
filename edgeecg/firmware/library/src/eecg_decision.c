#include "eecg_decision.h"

#include "eecg_network.h"

static float probability(const int8_t *output, int column) {
    return column == ABSENT ? 0 : clip((float)(output[column] - OUTPUT_ZERO_POINT) * OUTPUT_SCALE, 0, 1);
}

float eecg_choose(const int8_t *output, edgeecg_beat *beat) {
    int best = 0;
    for (int other = 1; other < MODEL_CLASSES; other++)
        if (output[other] > output[best]) best = other;
    const bool unjudged = probability(output, NOISE_COLUMN) > NOISE_ABOVE;
    beat->label = unjudged ? UNJUDGED : MODEL_LABELS[best];
    beat->confidence = unjudged ? 0 : probability(output, best);
    const float flag = probability(output, AF_COLUMN);
    if (flag > AF_ABOVE) eecg_withdraw_s(output, beat);
    return flag;
}

void eecg_withdraw_s(const int8_t *output, edgeecg_beat *beat) {
    if (beat->label != 'S') return;
    beat->label = 'N';
    beat->confidence = least(probability(output, N_COLUMN) + beat->confidence, 1);
}

void eecg_withdraw_conducted(edgeecg_beat *beat) {
    if (beat->label == 'V' || beat->label == 'F') return;
    beat->label = UNJUDGED;
    beat->confidence = 0;
}

void eecg_discount_s(float *doubt, edgeecg_beat *beat) {
    if (beat->label == 'N') {
        *doubt += (1 - beat->confidence - *doubt) * (1.0f / DOUBT_BEATS);
    } else if (beat->label == 'S' && *doubt > USUAL_DOUBT) {
        const float trust = USUAL_DOUBT / *doubt;
        beat->confidence *= trust * trust * trust;
    }
}
