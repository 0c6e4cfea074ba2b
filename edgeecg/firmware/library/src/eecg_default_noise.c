#include "eecg_default_noise.h"

/* Keeps a ratio of sizes finite, even for the largest sample. It is far below the size of any beat. */
#define NO_SIZE 1e-20f
/* A bend is taken over this many samples either way. */
#define STRIDE 2

typedef struct {
    float rough, sharpest, swing; /* the mean bend, the sharpest bend, and the range */
} survey;

static OUT_OF_LINE survey survey_ecg(const float *r, int first, int stop) {
    float total = 0, sharpest = 0, earlier = r[first - STRIDE], here = r[first], highest = here,
          lowest = here;
    int count = 0;
    for (int i = first; i < stop; i += STRIDE, count++) {
        const float later = r[i + STRIDE], bend = fabsf(earlier + later - here - here);
        total += bend;
        sharpest = most(sharpest, bend);
        highest = most(highest, here);
        lowest = least(lowest, here);
        earlier = here;
        here = later;
    }
    return (survey){total / (float)count, sharpest, highest - lowest};
}

/* How far from R the signal is free of QRS: beyond this one's reach, and short of its neighbour's. */
static int room(float interval_s, int own_reach, int neighbours_reach) {
    const int samples = (int)(interval_s * RATE_HZ) - neighbours_reach;
    return samples < own_reach + STRIDE ? own_reach + STRIDE : samples > FURTHEST ? FURTHEST : samples;
}

static float qrs_height(const float *wave) {
    float top = wave[QRS_AT], bottom = top;
    for (int i = QRS_AT + 1; i < QRS_AT + QRS_LENGTH; i++) {
        top = most(top, wave[i]);
        bottom = least(bottom, wave[i]);
    }
    return top - bottom;
}

void eecg_describe_noise(eecg_noise *noise, const eecg_tape *tape, int64_t peak, const eecg_comparison *seen,
                         const float *usual, eecg_noise_features *features) {
    const float *r = tape_around(tape, ECG, peak, FURTHEST + STRIDE, FURTHEST + STRIDE);
    const survey before = survey_ecg(r, -room(seen->before_s, BEFORE_QRS, AFTER_QRS), -BEFORE_QRS);
    const survey after = survey_ecg(r, AFTER_QRS, room(seen->after_s, AFTER_QRS, BEFORE_QRS));
    const float slope = eecg_steepest(usual) + NO_SIZE, height = qrs_height(usual) + NO_SIZE;
    const float rough = most(before.rough, after.rough) / slope, swing = before.swing / height;
    if (noise->beats == 0) {
        noise->rough = rough;
        noise->swing = swing;
    }

    features->rough_before = contrast(before.rough / slope, 0.12f);
    features->rough_after = contrast(after.rough / slope, 0.12f);
    features->sharpest_before = contrast(before.sharpest / slope, 0.6f);
    features->sharpest_after = contrast(after.sharpest / slope, 0.6f);
    features->rough_vs_own = contrast(least(before.rough, after.rough), 0.12f * eecg_steepest(seen->beat));
    features->rough_vs_ordinary = contrast(rough, noise->rough);
    features->ordinary_rough = contrast(noise->rough, 0.12f);
    features->swing_before = contrast(swing, 0.5f);
    features->swing_after = contrast(after.swing / height, 0.5f);
    features->ordinary_swing = contrast(noise->swing, 0.5f);
    features->swing_vs_ordinary = contrast(swing, noise->swing);
    features->last_rough = noise->last_rough;

    noise->beats = least(noise->beats + 1, 12);
    noise->last_rough = features->rough_before;
    follow(&noise->rough, least(rough, 3 * noise->rough + 0.02f), 1 / noise->beats);
    follow(&noise->swing, least(swing, 3 * noise->swing + 0.05f), 1 / noise->beats);
}
