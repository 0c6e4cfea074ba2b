#include "eecg_rhythms_waveform.h"

#include "eecg_series.h"

#define SMOOTH (FINE + 2 * MARGIN)
#define BANDS 5
#define LOCKING_LAGS 5

/* To spare the stack, a band is worked out where it is read, and the likenesses take the place of `smooth`.
 */
typedef struct {
    float smooth[SMOOTH], wave[COARSE], spikes[COARSE];
} workspace;
STATIC_ASSERT(the_likenesses_fit, 2 * LAGS <= SMOOTH);

/* What smoothing over `reach` samples either way takes off the sample at `before + reach`. */
static float band_at(const float *before, int reach) {
    return 0.5f * before[reach] - 0.25f * (before[0] + before[2 * reach]);
}

/* Leaves `share` as the RMS, and `skew` unturned. */
static OUT_OF_LINE void describe_band(const float *source, int stride, int reach, float scale,
                                      eecg_band_features *features) {
    float sizes = 0, squares = 0, cubes = 0, fourths = 0, usual_fullness = 0;
    float weakest = FLT_MAX, lowest_peak = FLT_MAX, strongest = 0, highest_peak = 0, peak = 0;
    const int length = FINE / HALF_SECONDS;
    ROLLED for (int part = 0; part < HALF_SECONDS; part++) {
        float size = NEGLIGIBLE, square = NEGLIGIBLE;
        ROLLED for (int i = 0; i < length; i++, source += stride) {
            const float value = scale * band_at(source, reach);
            size += fabsf(value);
            square += value * value;
            cubes += value * value * value;
            fourths += (value * value) * (value * value);
            peak = most(peak, fabsf(value));
        }
        sizes += size;
        squares += square;
        usual_fullness += size / sqrtf((float)length * square) / HALF_SECONDS;
        weakest = least(weakest, size);
        strongest = most(strongest, size);
        if (part % 2) {
            lowest_peak = least(lowest_peak, peak);
            highest_peak = most(highest_peak, peak);
            peak = 0;
        }
    }
    const float rms = sqrtf(squares / FINE), skew = cubes / (squares * rms);
    features->share = rms;
    features->fullness = sizes / (FINE * rms);
    features->usual_fullness = usual_fullness;
    features->flatness = squares / sqrtf(FINE * fourths + NEGLIGIBLE);
    features->skew = skew / (1 + fabsf(skew));
    features->steadiness = weakest / strongest;
    features->even_peaks = lowest_peak / (highest_peak + NEGLIGIBLE);
}

/* Each smoothing moves the signal `reach` samples towards the start of the array. */
static OUT_OF_LINE void split_band(workspace *work, int reach, eecg_band_features *features) {
    float *smooth = work->smooth;
    const int first = MARGIN - (2 * reach - 1);
    describe_band(smooth + first, 1, reach, 1, features);
    ROLLED for (int i = 0; i < COARSE; i++) {
        const float *pair = smooth + first + 2 * i, value = band_at(pair, reach);
        if (reach == 1) work->spikes[i] = fabsf(value) + fabsf(band_at(pair + 1, 1));
        work->wave[i] = reach < 4 ? 0 : work->wave[i] + value;
    }
    ROLLED for (int i = 0; i < FINE + 2 * first; i++) smooth[i] =
        0.5f * smooth[i + reach] + 0.25f * (smooth[i] + smooth[i + 2 * reach]);
}

static void describe_bands(const float *ecg, workspace *work, eecg_waveform_features *features) {
    eecg_band_features *const bands[BANDS] = {&features->above_23_hz, &features->above_11_hz,
                                              &features->above_6_hz, &features->above_3_hz,
                                              &features->above_1_hz};
    float size = 0, power = 0;
    ROLLED for (int i = 0; i < SMOOTH; i++) size += fabsf(ecg[2 * i + 1]);
    /* Brought near to one, so that fourth powers fit a float whatever the unit. */
    const float scale = 0.25f * FINE / (size + 1e-30f);
    ROLLED for (int i = 0; i < SMOOTH; i++) work->smooth[i] =
        scale * (2 * ecg[2 * i + 1] + ecg[2 * i] + ecg[2 * i + 2]);
    describe_band(ecg + 2 * MARGIN, 2, 1, 4 * scale, bands[0]);
    ROLLED for (int band = 1; band < BANDS; band++) split_band(work, 1 << (band - 1), bands[band]);

    ROLLED for (int band = 0; band < BANDS; band++) power += bands[band]->share * bands[band]->share;
    const float lean = features->above_6_hz.skew + features->above_3_hz.skew;
    ROLLED for (int band = 0; band < BANDS; band++) {
        bands[band]->share /= sqrtf(power);
        bands[band]->skew *= lean / (fabsf(lean) + 0.05f);
    }
    features->drift = contrast(sqrtf(eecg_dot(work->smooth, work->smooth, FINE) / FINE), sqrtf(power));
}

/* The correlation of `one` with `other` so many samples later, for each lag below `lags`. */
static OUT_OF_LINE void correlate(const eecg_series *one, const eecg_series *other, int lags,
                                  float *likeness) {
    float power = 0;
    ROLLED for (int lag = 0; lag < lags; lag++) {
        const int length = (COARSE - lag) / LANES * LANES;
        if (lag == 0 || lag % LANES == 1)
            power = eecg_series_dot(one, 0, one, 0, length); /* the length has changed */
        const float powers = power * eecg_series_dot(other, lag, other, lag, length);
        likeness[lag] = eecg_series_dot(one, 0, other, lag, length) / sqrtf(powers + NEGLIGIBLE * NEGLIGIBLE);
    }
}

/* The lag from `first` on with the highest likeness. A multiple of a cycle must be clearly better. */
static OUT_OF_LINE int highest(const float *likeness, int first) {
    int best = first;
    ROLLED for (int lag = first; lag < LAGS - 1; lag++) if (likeness[lag] - 0.002f * (float)lag >
                                                            likeness[best] - 0.002f * (float)best) best = lag;
    return best;
}

/* The likeness at a fractional lag, on the parabola through the nearest three. */
static OUT_OF_LINE float between(const float *likeness, float lag) {
    const int nearest = (int)clip(lag + 0.5f, 1, LAGS - 2);
    const float before = likeness[nearest - 1], at = likeness[nearest], after = likeness[nearest + 1];
    const float offset = least(lag - (float)nearest, 1);
    return at + offset * ((after - before) + offset * (after + before - 2 * at)) / 2;
}

/* The fractional lag of the peak at `lag`. */
static OUT_OF_LINE float refine(const float *likeness, int lag) {
    const float before = likeness[lag - 1], at = likeness[lag], after = likeness[lag + 1];
    return (float)lag + clip((after - before) / most(4 * at - 2 * (before + after), 1e-6f), -0.5f, 0.5f);
}

/* Leaves them as roots less their mean, so that one knock does not hide the beats. */
static void describe_spikes(float *spikes, eecg_waveform_features *features) {
    float mean = NEGLIGIBLE, tallest = NEGLIGIBLE, mean_root = 0;
    int ordinary = 0;
    ROLLED for (int i = 0; i < COARSE; i++) {
        mean += spikes[i] / COARSE;
        tallest = most(tallest, spikes[i]);
    }
    ROLLED for (int i = 0; i < COARSE; i++) {
        ordinary += spikes[i] > mean / 2;
        spikes[i] = sqrtf(spikes[i]);
        mean_root += spikes[i] / COARSE;
    }
    ROLLED for (int i = 0; i < COARSE; i++) spikes[i] -= mean_root;
    features->tallest_spike = mean / tallest;
    features->ordinary_spike = (float)ordinary / COARSE;
}

static void describe_repetition(workspace *work, eecg_waveform_features *features) {
    float *wave = work->smooth, *spikes = work->smooth + LAGS, locking = 0;
    int32_t room[2][SERIES_ROOM(COARSE)];
    const eecg_series wave_series = eecg_series_of(work->wave, COARSE, room[0]);
    const eecg_series spike_series = eecg_series_of(work->spikes, COARSE, room[1]);
    correlate(&wave_series, &wave_series, LAGS, wave);
    correlate(&spike_series, &spike_series, LAGS, spikes);
    for (int place = 0; place < SHORT_LAGS; place++)
        features->short_likeness[place] = wave[2 + place + place / 3];
    int trough = 1;
    ROLLED while (trough < LAGS - 3 && wave[trough + 1] < wave[trough]) trough++;
    int peak = trough + 1;
    ROLLED while (peak < LAGS - 2 && wave[peak + 1] > wave[peak]) peak++;
    const float cycle = refine(wave, peak), best = refine(wave, highest(wave, trough + 1));
    const float spike_cycle = refine(spikes, highest(spikes, SHORTEST_SPIKE_LAG));
    features->opposition = wave[trough];
    features->regularity = between(wave, cycle);
    features->cycle_s = cycle / 32;
    features->second_regularity = between(wave, 2 * cycle);
    features->best_regularity = between(wave, best);
    features->spike_regularity = between(spikes, spike_cycle);
    features->spike_cycle_s = spike_cycle / 32;
    features->spikes_at_cycle = between(spikes, cycle);
    features->wave_at_spike_cycle = between(wave, spike_cycle);
    correlate(&wave_series, &spike_series, LOCKING_LAGS, work->smooth);
    correlate(&spike_series, &wave_series, LOCKING_LAGS, work->smooth + LOCKING_LAGS);
    ROLLED for (int i = 0; i < 2 * LOCKING_LAGS; i++) locking = most(locking, fabsf(work->smooth[i]));
    features->locking = locking;
}

static void describe_half_waves(const float *wave, eecg_waveform_features *features) {
    float count = 0, uneven_cycles = 0, uneven_heights = 0;
    float start = 0, height = 0, last_length = 0, last_height = 0, earlier_length = 0, earlier_height = 0;
    ROLLED for (int i = 1; i < COARSE; i++) {
        if ((wave[i] > 0) != (wave[i - 1] > 0)) {
            const float crossing = (float)i - wave[i] / (wave[i] - wave[i - 1]);
            if (++count > 3) { /* the first is not whole */
                uneven_cycles += fabsf(contrast(crossing - start, earlier_length));
                uneven_heights += fabsf(contrast(height, earlier_height));
            }
            earlier_length = last_length;
            earlier_height = last_height;
            last_length = crossing - start;
            last_height = height;
            start = crossing;
            height = 0;
        }
        height = most(height, fabsf(wave[i]));
    }
    features->crossings = count / 40;
    features->uneven_cycles = uneven_cycles / most(count - 3, 1);
    features->uneven_heights = uneven_heights / most(count - 3, 1);
}

/* In a steady tone, the sum of two samples is a fixed multiple of the one midway between them. */
static float impurity(const float *wave) {
    float middles = NEGLIGIBLE, sums = NEGLIGIBLE, products = NEGLIGIBLE;
    ROLLED for (int i = 3; i < COARSE - 3; i++) {
        const float outer = wave[i - 3] + wave[i + 3];
        middles += wave[i] * wave[i];
        sums += outer * outer;
        products += wave[i] * outer;
    }
    return contrast(sqrtf(most(sums - products * products / middles, 0) / middles), 0.2f);
}

void eecg_describe_waveform(const float *ecg, eecg_waveform_features *features) {
    workspace work;
    describe_bands(ecg, &work, features);
    describe_spikes(work.spikes, features);
    describe_repetition(&work, features);
    describe_half_waves(work.wave, features);
    features->impurity = impurity(work.wave);
}
