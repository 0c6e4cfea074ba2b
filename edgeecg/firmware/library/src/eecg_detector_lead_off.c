#include "eecg_detector_lead_off.h"

enum { WINDOW_PICKS = LEAD_PARTS * PART_PICKS, THIRD = WINDOW_PICKS / 3, PART = PART_PICKS * PICK_STRIDE };

float eecg_range(const float *values, int count) {
    float lowest = values[0], highest = lowest;
    ROLLED for (int i = 1; i < count; i++) {
        lowest = least(lowest, values[i]);
        highest = most(highest, values[i]);
    }
    return highest - lowest;
}

/* Steady hum that is clipped, or that leaves only a steady wave once it is filtered. */
static bool is_hum(const float *raw, const float *ecg, float span, bool clipped) {
    float narrowest = FLT_MAX, widest = 0;
    ROLLED for (int part = 0; part < LEAD_PARTS; part++) {
        if (eecg_range(raw + part * PART_PICKS, PART_PICKS) < STEADY_SHARE * span) return false;
        const float filtered = eecg_range(ecg + part * PART, PART);
        narrowest = least(narrowest, filtered);
        widest = most(widest, filtered);
    }
    if (clipped) return span > CLIPPED_HUM_RATIO * widest;
    return span > HUM_RATIO * widest && narrowest >= STEADY_SHARE * widest;
}

/* How many picks lie on a rail. `stepped` is set for a step onto it or off it: one third of the window lies
 * on it, and the other end never touches it. */
static OUT_OF_LINE int count_on_rail(const float *raw, float rail, bool *stepped) {
    int counts[3] = {0, 0, 0};
    ROLLED for (int third = 0; third < 3; third++) {
        ROLLED for (int i = 0; i < THIRD; i++) counts[third] += *raw++ == rail;
    }
    *stepped |= counts[0] + counts[2] == THIRD && counts[0] * counts[2] == 0;
    return counts[0] + counts[1] + counts[2];
}

bool eecg_is_lead_off(const eecg_picks *picks, const eecg_tape *tape, int64_t stop) {
    int64_t first = later_of(stop - LEAD_WINDOW, 0);
    int place = find_pick(picks, &first);
    float raw[WINDOW_PICKS], lowest = FLT_MAX, highest = -FLT_MAX;
    ROLLED for (int i = 0; i < WINDOW_PICKS; i++, place = next_pick(place)) {
        raw[i] = picks->values[place];
        lowest = least(lowest, raw[i]);
        highest = most(highest, raw[i]);
    }
    bool stepped = false;
    const int low = count_on_rail(raw, lowest, &stepped), high = count_on_rail(raw, highest, &stepped);
    const int fewer = low < high ? low : high;
    if (stepped || (fewer >= PICKS_ON_EACH_RAIL && low + high >= RAIL_PICKS)) return true;
    const float *ecg = tape_around(tape, ECG, first, 0, LEAD_WINDOW - 1);
    return is_hum(raw, ecg, highest - lowest, fewer >= CLIPPED_HUM_PICKS);
}
