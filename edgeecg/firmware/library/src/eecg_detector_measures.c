#include "eecg_detector_measures.h"

#include "eecg_detector_lead_off.h"

/* The sample nearest to a time, but no earlier than `earliest`. */
static OUT_OF_LINE int64_t position_at(eecg_time time, int earliest) {
    return later_of(whole_samples(time + ONE_SAMPLE / 2), earliest);
}

eecg_wave_size eecg_measure_wave(const eecg_finder *finder, eecg_time start, eecg_time end) {
    const int64_t first = position_at(start, 0);
    const int count = (int)(position_at(end, PICK_STRIDE) - first);
    const float *ecg = tape_around(&finder->tape, ECG, first, SLOPE_SAMPLES, count - 1);
    float slope = 0;
    ROLLED for (int i = 0; i < count; i++) slope = most(slope, fabsf(ecg[i] - ecg[i - SLOPE_SAMPLES]));
    return (eecg_wave_size){eecg_range(ecg, count), slope};
}

/* The mean of the bends that are no larger than `limit`. */
static OUT_OF_LINE float mean_bend(const eecg_picks *picks, int place, int count, float limit) {
    float total = 0;
    int below = 0;
    ROLLED for (; count; count--, place = next_pick(place)) {
        if (picks->bends[place] > limit) continue;
        total += picks->bends[place];
        below++;
    }
    return below ? total / (float)below : limit; /* the mean of equal bends may round to less than each */
}

void eecg_measure(const eecg_finder *finder, eecg_time start, eecg_time end, eecg_measures *measures) {
    const eecg_picks *picks = &finder->picks;
    const eecg_wave_size wave = eecg_measure_wave(finder, start, end);
    int64_t first = position_at(start, 0);
    const int oldest = find_pick(picks, &first);
    const int count = ((int)(position_at(end, PICK_STRIDE) - first) + PICK_STRIDE - 1) / PICK_STRIDE;
    const float base = picks->values[oldest]; /* so that an offset costs the sum no digits */
    float lowest = base, highest = base, total = 0;
    int zeros = 0;
    ROLLED for (int i = 0, place = oldest; i < count; i++, place = next_pick(place)) {
        lowest = least(lowest, picks->values[place]);
        highest = most(highest, picks->values[place]);
        total += picks->values[place] - base;
        zeros += picks->bends[place] == 0;
    }
    const float noise = mean_bend(picks, oldest, count, FLT_MAX);
    *measures = (eecg_measures){.lowest = lowest,
                                .highest = highest,
                                .level = base + total / (float)count,
                                .height = wave.height,
                                .slope = wave.slope,
                                .noise = noise,
                                .quiet_noise = mean_bend(picks, oldest, count, noise),
                                .flat_share = (float)zeros / (float)count};
}
