#include "eecg_dualchannel_denoise.h"

#include "eecg_dualchannel_medians.h"

#define TAPS ((int)(sizeof eecg_split_low / sizeof(float)))

void eecg_remove_baseline(const float *samples, float *out) {
    eecg_running_median(samples, out);
    ROLLED for (int i = 0; i < BEAT_LENGTH; i++) out[i] = samples[HALF_MEDIAN + i] - out[i];
}

/* One level of the transform, with mirrored ends. The coarse half takes the signal's place.
 * Returns how many coefficients each half has. `wide` has room for the signal and its ends. */
static OUT_OF_LINE int split(float *signal, int length, float *detail, float *wide) {
    const int count = (length + TAPS - 1) / 2;
    ROLLED for (int i = 0; i < length; i++) wide[TAPS - 1 + i] = signal[i];
    ROLLED for (int i = 0; i < TAPS - 1; i++) {
        wide[TAPS - 2 - i] = signal[i];
        wide[TAPS - 1 + length + i] = signal[length - 1 - i];
    }
    ROLLED for (int i = 0; i < count; i++) {
        float low = 0, high = 0;
        for (int tap = 0; tap < TAPS; tap++) {
            low += eecg_split_low[tap] * wide[2 * i + TAPS - tap];
            high += eecg_split_high[tap] * wide[2 * i + TAPS - tap];
        }
        signal[i] = low;
        detail[i] = high;
    }
    return count;
}

/* The inverse. */
static OUT_OF_LINE void merge(const float *coarse, const float *detail, float *signal, int length) {
    ROLLED for (int i = 0; i < length; i++) {
        const int newest = i / 2 + TAPS / 2 - 1;
        float low = 0, high = 0;
        for (int tap = 0; tap < TAPS / 2; tap++) {
            low += eecg_merge_low[2 * tap + i % 2] * coarse[newest - tap];
            high += eecg_merge_high[2 * tap + i % 2] * detail[newest - tap];
        }
        signal[i] = low + high;
    }
}

void eecg_wavelet_denoise(float *row) {
    float details[BEAT_LENGTH + LEVELS * TAPS], spare[BEAT_LENGTH + 2 * TAPS], *detail = details;
    int counts[LEVELS + 1] = {BEAT_LENGTH};
    for (int level = 0; level < LEVELS; detail += counts[++level])
        counts[level + 1] = split(row, counts[level], detail, spare);

    ROLLED for (int i = 0; i < counts[1]; i++) spare[i] = fabsf(details[i]);
    const float threshold = eecg_median(spare, counts[1]) * MEDIAN_TO_THRESHOLD;

    ROLLED for (int level = LEVELS; level > 0; level--) {
        detail -= counts[level];
        ROLLED for (int i = 0; i < counts[level]; i++) {
            detail[i] -= clip(detail[i], -threshold, threshold);
            spare[i] = row[i];
        }
        merge(spare, detail, row, counts[level - 1]);
    }
}
