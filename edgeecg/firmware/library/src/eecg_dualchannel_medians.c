#include "eecg_dualchannel_medians.h"

enum { COUNT = BEAT_LENGTH + 2 * HALF_MEDIAN, DIGIT_BITS = 8, RADIX = 1 << DIGIT_BITS };

float eecg_median(float *values, int count) {
    const int middle = count / 2;
    for (int low = 0, high = count - 1; low < high;) {
        const float pivot = values[middle];
        int up = low, down = high;
        while (up <= down) {
            while (values[up] < pivot) up++;
            while (values[down] > pivot) down--;
            if (up > down) break;
            const float lower = values[down];
            values[down--] = values[up];
            values[up++] = lower;
        }
        if (down < middle) low = up;
        if (up > middle) high = down;
    }
    if (count % 2) return values[middle];
    float below = values[0];
    ROLLED for (int i = 0; i < middle; i++) below = most(below, values[i]);
    return (below + values[middle]) / 2;
}

/* One digit of a key that sorts as the float does. */
static inline uint32_t digit(float sample, int shift) {
    const uint32_t bits = bits_of(sample);
    return (bits & SIGN_BIT ? ~bits : bits | SIGN_BIT) >> shift & (RADIX - 1);
}

static OUT_OF_LINE void sort_by_digit(const float *samples, int shift, const uint16_t *order,
                                      uint16_t *sorted) {
    uint16_t slots[RADIX] = {0}, taken = 0;
    ROLLED for (int i = 0; i < COUNT; i++) slots[digit(samples[i], shift)]++;
    ROLLED for (int i = 0; i < RADIX; i++) {
        const uint16_t count = slots[i];
        slots[i] = taken;
        taken += count;
    }
    ROLLED for (int i = 0; i < COUNT; i++) sorted[slots[digit(samples[order[i]], shift)]++] = order[i];
}

static inline bool in_window(int place, int first) {
    return first <= place && place <= first + 2 * HALF_MEDIAN;
}

/* The stretch is sorted once. The median then steps along that order, over samples outside the window. */
void eecg_running_median(const float *samples, float *out) {
    uint16_t order[COUNT], rank[COUNT];
    ROLLED for (uint16_t i = 0; i < COUNT; i++) order[i] = i;
    for (int shift = 0; shift < 32; shift += 2 * DIGIT_BITS) {
        sort_by_digit(samples, shift, order, rank);
        sort_by_digit(samples, shift + DIGIT_BITS, rank, order);
    }
    ROLLED for (uint16_t i = 0; i < COUNT; i++) rank[order[i]] = i;
    int at = -1, held = 0; /* the median's rank, and how many of the window's samples rank no higher */
    ROLLED for (int first = 0; first < BEAT_LENGTH; first++) {
        if (first) held += (rank[first + 2 * HALF_MEDIAN] <= at) - (rank[first - 1] <= at);
        while (held <= HALF_MEDIAN) held += in_window(order[++at], first);
        while (held > HALF_MEDIAN + 1 || !in_window(order[at], first)) held -= in_window(order[at--], first);
        out[first] = samples[order[at]];
    }
}
