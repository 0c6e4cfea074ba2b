#include "eecg_finder.h"

#include "eecg_conditioning.h"

void eecg_finder_init(eecg_finder *finder, float rate_hz) {
    eecg_detector_init(&finder->detector);
    eecg_bridge_init(&finder->bridge, rate_hz);
    eecg_resampler_init(&finder->resampler, rate_hz);
    eecg_tape_init(&finder->tape, finder->resampler.phases.taps + 1);
    eecg_rewind(&finder->tape);
    memset(&finder->silence, 0, sizeof finder->silence);
    finder->rate_hz = rate_hz;
    finder->sample_count = 0;
}

/* The raw sample that the resampler has reached, which can no longer change. */
static void note_raw(eecg_finder *finder) {
    const float *raw = tape_latest(&finder->tape, RAW, finder->resampler.phases.taps / 2 + 3) + 1;
    eecg_note_raw(&finder->silence, raw, finder->resampler.count);
}

void eecg_finder_push(eecg_finder *finder, float sample) {
    eecg_bridge_push(&finder->bridge, &finder->tape, sample);
    finder->sample_count++;
    note_raw(finder);
}

void eecg_finder_hold(eecg_finder *finder) {
    tape_append(&finder->tape, RAW, finder->bridge.last);
    note_raw(finder);
}

bool eecg_finder_resample(eecg_finder *finder) {
    float resampled;
    if (!eecg_resample(&finder->resampler, &finder->tape, &resampled)) return false;
    eecg_high_pass(&finder->tape, resampled);
    return true;
}

eecg_progress eecg_finder_step(eecg_finder *finder, eecg_time *time, int32_t *credit) {
    if (!eecg_condition(&finder->tape)) return NEEDS_SAMPLE;
    if (!eecg_detect(&finder->detector, &finder->tape, time, credit)) {
        if (finder->detector.scanned == OPENING) eecg_finder_end_opening(finder);
        return STEPPED;
    }
    const bool in_gap = eecg_finder_has_gap(finder, *time - SECONDS(0.02f), *time + SECONDS(0.02f));
    return !in_gap && eecg_finder_has_reached(finder, *time) ? FOUND_BEAT : STEPPED;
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

int64_t eecg_finder_sample_at(const eecg_finder *finder, eecg_time time) {
    const int64_t nearest = (eecg_raw_time(&finder->resampler, time) + ONE_SAMPLE / 2) / ONE_SAMPLE;
    return nearest < 0 ? 0 : nearest < finder->sample_count ? nearest : finder->sample_count - 1;
}
