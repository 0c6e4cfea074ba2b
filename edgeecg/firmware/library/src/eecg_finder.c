#include "eecg_finder.h"

#include "eecg_conditioning.h"
#include "eecg_detector_lead_off.h"
#include "eecg_effort.h"

/* More than the error of time_of. It settles a time that falls exactly on a sample, or between two. */
#define ROUNDING (ONE_SAMPLE / 1024)

void eecg_finder_init(eecg_finder *finder, float rate_hz) {
    eecg_resampler_init(&finder->resampler, rate_hz);
    memset(&finder->picks, 0, sizeof finder->picks);
    finder->rate_hz = rate_hz;
    finder->noise_lag = (int)(rate_hz / NOISE_RATE_HZ) + 1;
}

void eecg_finder_start(eecg_finder *finder, bool knows_wearer) {
    eecg_detector_start(&finder->detector, knows_wearer);
    eecg_bridge_init(&finder->bridge, finder->rate_hz);
    resampler_restart(&finder->resampler);
    eecg_tape_init(&finder->tape, finder->resampler.phases.taps + 1);
    eecg_rewind(&finder->tape);
    finder->picks.position = finder->picks.next = 0;
    finder->sample_count = 0;
    finder->end = END_OF_TIME;
}

static eecg_time time_of(const eecg_finder *finder, int64_t sample) {
    const eecg_time latest = finder->resampler.count * ONE_SAMPLE;
    const float ahead = (float)(sample * ONE_SAMPLE - eecg_raw_time(&finder->resampler, latest));
    return latest + (int32_t)(ahead * RATE_HZ / finder->rate_hz);
}

void eecg_finder_push(eecg_finder *finder, const uint32_t *samples, int count) {
    eecg_bridge_push(&finder->bridge, &finder->tape, samples, count);
    finder->sample_count += count;
}

void eecg_finder_end(eecg_finder *finder) { finder->end = time_of(finder, finder->sample_count); }

void eecg_finder_hold(eecg_finder *finder, int count) {
    float *raw = tape_extend(&finder->tape, RAW, count);
    ROLLED for (int i = 0; i < count; i++) raw[i] = finder->bridge.last;
}

bool eecg_finder_resample(eecg_finder *finder) {
    eecg_tape *tape = &finder->tape;
    eecg_picks *picks = &finder->picks;
    float resampled[2 * BLOCK_LENGTH];
    const int to_second = SECOND - (int)((uint32_t)tape_end(tape, ECG) % SECOND);
    const int room = to_second < 2 * BLOCK_LENGTH ? to_second : 2 * BLOCK_LENGTH;
    const int count = eecg_resample(&finder->resampler, tape, resampled, room), lag = finder->noise_lag;
    if (!count) return false;
    eecg_high_pass(tape, resampled, count);
    ROLLED while (picks->position < tape_end(tape, ECG)) {
        const int64_t nearest = eecg_raw_sample(&finder->resampler, picks->position * ONE_SAMPLE);
        add_pick(picks, tape_around(tape, RAW, nearest, 2 * lag, 0), lag);
    }
    return true;
}

/* The position that the detector may scan up to. */
static int64_t scannable_end(const eecg_finder *finder) {
    const int64_t end = filtered_end(&finder->tape) - LAG;
    return finder->detector.rehearsals ? earlier_of(end, OPENING) : end;
}

eecg_progress eecg_finder_step(eecg_finder *finder, eecg_time *time, int32_t *credit) {
    eecg_detector *detector = &finder->detector;
    if (tape_end(&finder->tape, ECG) < LEAD_WINDOW) return NEEDS_SAMPLE; /* which a detection is judged by */
    if (scannable_end(finder) <= detector->scanned) {
        const int count = eecg_condition(&finder->tape);
        if (!count) return NEEDS_SAMPLE;
        *credit -= count * STEP_EFFORT;
    }
    const int64_t stop = scannable_end(finder);
    if (stop <= detector->scanned) return STEPPED;
    if (!eecg_detect(detector, &finder->tape, &finder->picks, stop, time, credit)) {
        if (detector->scanned == OPENING) eecg_finder_end_opening(finder);
        return STEPPED;
    }
    const bool in_gap = eecg_finder_has_gap(finder, *time - SECONDS(IN_GAP_S), *time + SECONDS(IN_GAP_S));
    return !in_gap && eecg_finder_has_reached(finder, *time) ? DETECTED : STEPPED;
}

void eecg_finder_end_opening(eecg_finder *finder) {
    if (!finder->detector.rehearsals) return;
    eecg_detector_rewind(&finder->detector);
    eecg_rewind(&finder->tape);
}

bool eecg_finder_has_gap(const eecg_finder *finder, eecg_time start, eecg_time end) {
    const eecg_resampler *resampler = &finder->resampler;
    return eecg_gap_between(&finder->bridge, eecg_raw_time(resampler, start), eecg_raw_time(resampler, end));
}

bool eecg_finder_has_reached(const eecg_finder *finder, eecg_time time) {
    return eecg_raw_time(&finder->resampler, time) < finder->sample_count * ONE_SAMPLE;
}

bool eecg_finder_lead_is_off(const eecg_finder *finder, eecg_time time) {
    const eecg_time reach = LEAD_WINDOW / 2 * ONE_SAMPLE;
    const int64_t stop = whole_samples(earlier_of(time + reach + ONE_SAMPLE / 2, finder->end + ROUNDING));
    /* A bridged gap is flat, but is no rail. */
    return eecg_is_lead_off(&finder->picks, &finder->tape, stop) &&
           !eecg_finder_has_gap(finder, time - reach, time + reach);
}

int64_t eecg_finder_position_of(const eecg_finder *finder, int64_t sample) {
    return whole_samples(time_of(finder, sample) + ONE_SAMPLE / 2 + ROUNDING);
}

int64_t eecg_finder_sample_at(const eecg_finder *finder, eecg_time time) {
    const int64_t nearest = (eecg_raw_time(&finder->resampler, time) + ONE_SAMPLE / 2) / ONE_SAMPLE;
    return nearest < 0 ? 0 : nearest < finder->sample_count ? nearest : finder->sample_count - 1;
}
