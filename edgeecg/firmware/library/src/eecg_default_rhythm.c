#include "eecg_default_rhythm.h"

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
    put_first(recent, RECENT, interval_s);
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

void eecg_describe_rhythm(const eecg_rhythm *rhythm, float before_s, float after_s,
                          eecg_rhythm_features *features) {
    const float *sorted = rhythm->sorted, *recent = rhythm->recent;
    const float median_s = sorted[RECENT / 2], long_s = sorted[RECENT - 3], short_s = sorted[2];
    features->before_vs_short_mean = versus(before_s, rhythm->short_mean);
    features->before_vs_mean = versus(before_s, rhythm->mean);
    features->before_vs_long_mean = versus(before_s, rhythm->long_mean);
    features->before_vs_steady = versus(before_s, rhythm->steady);
    features->before_vs_median = versus(before_s, median_s);
    features->before_vs_long = versus(before_s, long_s);
    features->after_vs_short_mean = versus(after_s, rhythm->short_mean);
    features->after_vs_mean = versus(after_s, rhythm->mean);
    features->after_vs_long_mean = versus(after_s, rhythm->long_mean);
    features->after_vs_steady = versus(after_s, rhythm->steady);
    features->after_vs_median = versus(after_s, median_s);
    features->after_vs_long = versus(after_s, long_s);
    features->before_vs_previous = versus(before_s, recent[0]);
    features->before_vs_after = versus(before_s, after_s);
    features->before_vs_short = versus(before_s, short_s);
    features->pair_vs_steady = versus(before_s + after_s, 2 * rhythm->steady);
    for (int i = 0; i < EARLIER_INTERVALS; i++)
        features->earlier_vs_mean[i] = versus(recent[i], rhythm->mean);
    features->before_vs_resting = versus(before_s, RESTING_RR_S);
    features->mean_vs_resting = versus(rhythm->mean, RESTING_RR_S);
    features->outer_spread = sqrtf(versus(long_s, short_s));
    features->inner_spread = sqrtf(versus(sorted[10], sorted[5]));
    features->restless = 2 * rhythm->restless - 1;
    features->long_restless = 2 * rhythm->long_restless - 1;
    features->jitter = 2 * rhythm->jitter - 1;
    features->before_vs_longest = versus(before_s, sorted[RECENT - 1]);
    features->before_off_pattern = sqrtf(fabsf(versus(before_s, recent[1])));
    features->after_off_pattern = sqrtf(fabsf(versus(after_s, recent[0])));
}
