#include "eecg_rhythms_reader.h"

#if HAS_RHYTHM_NETWORK

#include "eecg_effort.h"
#include "eecg_layers.h"

static inline float compressed(float value, float knee) { return value / (fabsf(value) + knee); }

static OUT_OF_LINE float compressed_contrast(float value, float reference, float knee) {
    return compressed(contrast(value, reference), knee);
}

/* Learn the usual height and sign, and return this QRS's height against the usual one. */
static float follow_qrs(eecg_rhythm_memory *memory, const float *peak, float mean) {
    float low = *peak, high = *peak;
    ROLLED for (int at = -RHYTHM_QRS_REACH; at <= RHYTHM_QRS_REACH; at++) {
        low = least(low, peak[at]);
        high = most(high, peak[at]);
    }
    const float height = high - low + 1e-30f;
    const bool trusts = memory->beats > 2 && memory->height >= 1e-29f;
    follow(&memory->height, trusts ? least(height, 2 * memory->height) : height,
           1 / least((float)memory->beats, RHYTHM_HEIGHT_BEATS));
    follow(&memory->lean, (high + low - 2 * mean) / height, 1 / (float)memory->beats);
    return contrast(height, memory->height);
}

static void learn_interval(eecg_rhythm_memory *memory, float interval_s) {
    put_first(memory->earlier_s, 3, interval_s);
    follow(&memory->mean_s, interval_s, 1.0f / 8);
    if (interval_s < RHYTHM_HURRIED_SHARE * memory->sinus_s) {
        memory->hurried += memory->hurried < RHYTHM_MOST_HURRIED;
        memory->sinus_s *= RHYTHM_SINUS_YIELD;
        memory->slowest_s *= RHYTHM_SINUS_YIELD;
    } else {
        memory->hurried = 0;
        memory->sinus_s += least(RHYTHM_SINUS_FOLLOWING * (interval_s - memory->sinus_s),
                                 RHYTHM_SINUS_MOST_RISE * memory->sinus_s);
        memory->slowest_s = most(memory->slowest_s, least(memory->sinus_s, RHYTHM_RESTING_INTERVAL_S));
    }
}

static void describe_interval(eecg_rhythm_memory *memory, float interval_s, bool known,
                              eecg_timing_features *timing) {
    const bool is_first = memory->mean_s == 0;
    if (!known) interval_s = is_first ? RHYTHM_RESTING_INTERVAL_S : memory->mean_s;
    interval_s = least(interval_s, RHYTHM_LONGEST_INTERVAL_S);
    if (is_first) {
        memory->earlier_s[0] = memory->earlier_s[1] = memory->earlier_s[2] = interval_s;
        memory->sinus_s = memory->slowest_s = interval_s;
        memory->mean_s = known ? interval_s : 0;
    }
    timing->interval = clip(RHYTHM_INTERVAL_GAIN * contrast(interval_s, RHYTHM_RESTING_INTERVAL_S), -1, 1);
    ROLLED for (int back = 0; back < 3; back++) {
        timing->changes[back] = compressed_contrast(interval_s, memory->earlier_s[back], RHYTHM_CHANGE_KNEE);
    }
    timing->fine_change = compressed_contrast(interval_s, memory->earlier_s[0], RHYTHM_FINE_KNEE);
    timing->vs_mean = is_first ? 0 : compressed_contrast(interval_s, memory->mean_s, RHYTHM_CHANGE_KNEE);
    timing->vs_sinus = compressed_contrast(interval_s, memory->sinus_s, RHYTHM_SINUS_KNEE);
    timing->sinus_vs_slowest = compressed_contrast(memory->sinus_s, memory->slowest_s, RHYTHM_SINUS_KNEE);
    timing->known = known ? 1 : -1;
    if (known) learn_interval(memory, interval_s);
    timing->hurried = compressed((float)memory->hurried, RHYTHM_HURRIED_KNEE);
}

static inline int8_t wave_level(float value, float factor) {
    return saturate(nearest_whole(value * factor) + RHYTHM_WAVE_ZERO);
}

static OUT_OF_LINE void describe_wave(eecg_rhythm_memory *memory, const float *window, float mean,
                                      int8_t *wave) {
    const float gain = 0.5f / memory->height,
                factor = memory->lean >= 0 ? RHYTHM_WAVE_FACTOR : -RHYTHM_WAVE_FACTOR;
    const float soon = 1 / least((float)memory->beats, RHYTHM_RECENT_BEATS),
                slowly = 1 / (float)memory->beats;
    float two_back = (window[-4] + window[-3] - 2 * mean) * gain,
          one_back = (window[-2] + window[-1] - 2 * mean) * gain;
    ROLLED for (int point = 0; point < RHYTHM_POINTS; point++, window += 2) {
        const float value = (window[0] + window[1] - 2 * mean) * gain;
        const float slope = compressed(value - two_back, RHYTHM_SLOPE_KNEE);
        follow(&memory->recent[point], slope, soon);
        follow(&memory->usual[point], slope, slowly);
        *wave++ = wave_level(compressed(value, RHYTHM_LEVEL_KNEE), factor);
        *wave++ = wave_level(slope, factor);
        *wave++ = wave_level(memory->recent[point], factor);
        *wave++ = wave_level(memory->usual[point], factor);
        two_back = one_back;
        one_back = value;
    }
}

static OUT_OF_LINE void describe(eecg_rhythm_reader *reader, const eecg_tape *tape, eecg_time time,
                                 bool broken) {
    eecg_rhythm_memory *memory = &reader->memory;
    const float *peak = tape_around(tape, ECG, whole_samples(time + ONE_SAMPLE / 2),
                                    RHYTHM_SAMPLES_BEFORE + 4, RHYTHM_SAMPLES_AFTER - 1);
    float mean = 0;
    for (int at = -RHYTHM_SAMPLES_BEFORE; at < RHYTHM_SAMPLES_AFTER; at++) mean += peak[at];
    mean /= 2 * RHYTHM_POINTS;
    eecg_timing_features timing;
    describe_interval(memory, samples_between(reader->last_time, time) / RATE_HZ, memory->beats && !broken,
                      &timing);
    reader->last_time = time;
    reader->climbed = !memory->hurried && timing.sinus_vs_slowest < RHYTHM_CLIMBED_BELOW;
    memory->beats += memory->beats < RHYTHM_USUAL_BEATS;
    timing.height = follow_qrs(memory, peak, mean);
    timing.beats = 2 * least((float)memory->beats, RHYTHM_COUNTED_BEATS) / RHYTHM_COUNTED_BEATS - 1;
    eecg_quantise((const float *)&timing, sizeof timing / sizeof(float), RHYTHM_TIMING_FACTOR,
                  RHYTHM_TIMING_ZERO, reader->work + RHYTHM_TIMING_AT);
    describe_wave(memory, peak - RHYTHM_SAMPLES_BEFORE, mean, reader->work + RHYTHM_WAVE_AT);
}

void eecg_read_rhythms(eecg_rhythm_reader *reader, const eecg_tape *tape, eecg_time time, bool broken,
                       int32_t *credit) {
    if (!reader->jobs_done) describe(reader, tape, time, broken);
    *credit -= RHYTHM_JOB_EFFORT;
    eecg_rhythm_job(reader->jobs_done++, reader->memory.beats == 1, reader->work, reader->earlier,
                    reader->output);
}

void eecg_take_rhythms(eecg_rhythm_reader *reader, eecg_labelled *beat) {
    reader->jobs_done = 0;
    beat->climbed = reader->climbed;
    ROLLED for (int place = 0; place < RHYTHMS; place++) {
        beat->rhythms[place] =
            (float)(reader->output[place] - INT8_MIN) / 256; /* as every int8 softmax is scaled */
    }
}

#endif
