#include "tiny_rhythm.h"

STATIC_ASSERT(every_feature_is_filled, RHYTHM_FEATURES == 30);

static void fill_recent(eecg_rhythm *rhythm, float interval_s) {
    for (int i = 0; i < RECENT; i++) rhythm->recent[i] = rhythm->sorted[i] = interval_s;
    rhythm->steady = interval_s;
}

void eecg_rhythm_init(eecg_rhythm *rhythm) {
    rhythm->seen = rhythm->restless = rhythm->long_restless = rhythm->jitter = 0;
    rhythm->short_mean = rhythm->mean = rhythm->long_mean = RESTING_RR_S;
    fill_recent(rhythm, RESTING_RR_S);
}

float eecg_earliness(const eecg_rhythm *rhythm, float before_s, float after_s) {
    return 0.5f * (contrast(rhythm->mean, before_s) + contrast(after_s, before_s));
}

static void replace_oldest(eecg_rhythm *rhythm, float interval_s) {
    float *sorted = rhythm->sorted, *recent = rhythm->recent;
    int place = 0;
    while (place < RECENT - 1 && sorted[place] < recent[RECENT - 1]) place++;
    for (; place > 0 && sorted[place - 1] > interval_s; place--) sorted[place] = sorted[place - 1];
    for (; place < RECENT - 1 && sorted[place + 1] < interval_s; place++) sorted[place] = sorted[place + 1];
    sorted[place] = interval_s;
    for (int i = RECENT - 1; i > 0; i--) recent[i] = recent[i - 1];
    recent[0] = interval_s;
}

void eecg_remember_interval(eecg_rhythm *rhythm, float interval_s, bool between_usual_beats) {
    if (rhythm->seen == 0) fill_recent(rhythm, interval_s);
    const float seen = rhythm->seen = least(rhythm->seen + 1, 400);
    follow(&rhythm->short_mean, interval_s, 1 / least(seen, 6));
    follow(&rhythm->mean, interval_s, 1 / least(seen, 48));
    follow(&rhythm->long_mean, interval_s, 1 / seen);
    const float change = fabsf(contrast(interval_s, rhythm->recent[0]));
    if (between_usual_beats) {
        /* Fibrillation changes nearly every interval, and extra beats only a few: so count, do not add up. */
        const float restless = least(change / 0.05f, 1);
        follow(&rhythm->restless, restless, 1 / least(seen, 12));
        follow(&rhythm->long_restless, restless, 1 / least(seen, 64));
        if (change < 0.04f) follow(&rhythm->steady, interval_s, 1 / least(seen, 8));
    }
    /* Bigeminy and trigeminy are restless too, but they repeat. */
    float repeat = change;
    for (int i = 1; i <= 2; i++) repeat = least(repeat, fabsf(contrast(interval_s, rhythm->recent[i])));
    follow(&rhythm->jitter, least(repeat / 0.05f, 1), 1 / least(seen, 24));
    replace_oldest(rhythm, interval_s);
}

void eecg_describe_rhythm(const eecg_rhythm *rhythm, float before_s, float after_s, float *features) {
    const float *sorted = rhythm->sorted, *recent = rhythm->recent;
    const float median_s = sorted[RECENT / 2], long_s = sorted[RECENT - 3], short_s = sorted[2];
    const float references[] = {rhythm->short_mean, rhythm->mean, rhythm->long_mean,
                                rhythm->steady,     median_s,     long_s};
    for (int i = 0; i < 6; i++) {
        features[i] = versus(before_s, references[i]);
        features[6 + i] = versus(after_s, references[i]);
    }
    features[12] = versus(before_s, recent[0]);
    features[13] = versus(before_s, after_s);
    features[14] = versus(before_s, short_s);
    features[15] = versus(before_s + after_s, 2 * rhythm->steady);
    for (int i = 0; i < 4; i++) features[16 + i] = versus(recent[i], rhythm->mean);
    features[20] = versus(before_s, RESTING_RR_S);
    features[21] = versus(rhythm->mean, RESTING_RR_S);
    features[22] = sqrtf(versus(long_s, short_s));
    features[23] = sqrtf(versus(sorted[10], sorted[5]));
    features[24] = 2 * rhythm->restless - 1;
    features[25] = 2 * rhythm->long_restless - 1;
    features[26] = 2 * rhythm->jitter - 1;
    features[27] = versus(before_s, sorted[RECENT - 1]);
    features[28] = sqrtf(fabsf(versus(before_s, recent[1])));
    features[29] = sqrtf(fabsf(versus(after_s, recent[0])));
}
