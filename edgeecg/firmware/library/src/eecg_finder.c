#include "eecg_finder.h"

#include "eecg_conditioning.h"
#include "eecg_detector_lead_off.h"

/* More than the error of time_of. It settles a time that falls exactly on a sample, or between two. */
#define ROUNDING (ONE_SAMPLE / 1024)

void eecg_finder_init(eecg_finder *finder, float rate_hz) {
    eecg_detector_init(&finder->detector);
    eecg_bridge_init(&finder->bridge, rate_hz);
    eecg_resampler_init(&finder->resampler, rate_hz);
    eecg_tape_init(&finder->tape, finder->resampler.phases.taps + 1);
    eecg_rewind(&finder->tape);
    memset(&finder->picks, 0, sizeof finder->picks);
    finder->rate_hz = rate_hz;
    finder->noise_lag = (int)(rate_hz / NOISE_RATE_HZ) + 1;
    finder->sample_count = 0;
    finder->end = END_OF_TIME;
}

static eecg_time time_of(const eecg_finder *finder, int64_t sample) {
    const eecg_time latest = finder->resampler.count * ONE_SAMPLE;
    const float ahead = (float)(sample * ONE_SAMPLE - eecg_raw_time(&finder->resampler, latest));
    return latest + (int32_t)(ahead * RATE_HZ / finder->rate_hz);
}

void eecg_finder_push(eecg_finder *finder, float sample) {
    eecg_bridge_push(&finder->bridge, &finder->tape, sample);
    finder->sample_count++;
}

void eecg_finder_end(eecg_finder *finder) { finder->end = time_of(finder, finder->sample_count); }

void eecg_finder_hold(eecg_finder *finder) { tape_append(&finder->tape, RAW, finder->bridge.last); }

bool eecg_finder_resample(eecg_finder *finder) {
    float resampled;
    if (!eecg_resample(&finder->resampler, &finder->tape, &resampled)) return false;
    if (tape_end(&finder->tape, ECG) == finder->picks.position) {
        const int64_t nearest = eecg_raw_sample(&finder->resampler, finder->picks.position * ONE_SAMPLE);
        const int lag = finder->noise_lag;
        add_pick(&finder->picks, tape_around(&finder->tape, RAW, nearest, 2 * lag, 0), lag);
    }
    eecg_high_pass(&finder->tape, resampled);
    return true;
}

eecg_progress eecg_finder_step(eecg_finder *finder, eecg_time *time, int32_t *credit) {
    if (!eecg_condition(&finder->tape)) return NEEDS_SAMPLE;
    if (!eecg_detect(&finder->detector, &finder->tape, time, credit)) {
        if (finder->detector.scanned == OPENING) eecg_finder_end_opening(finder);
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
