/* From raw samples to beat times: bridging, resampling, conditioning and detection, in step. */
#ifndef EECG_FINDER_H
#define EECG_FINDER_H

#include "eecg_detector_qrs.h"
#include "eecg_gaps.h"
#include "eecg_picks.h"
#include "eecg_resample.h"

typedef struct {
    eecg_detector detector;
    eecg_bridge bridge;
    eecg_resampler resampler;
    eecg_tape tape;
    eecg_picks picks;
    int noise_lag; /* in raw samples, between those that show the noise */
    float rate_hz;
    int64_t sample_count; /* the caller's own, without those held after the end */
    eecg_time end;        /* of the stream, or END_OF_TIME while it runs */
} eecg_finder;

typedef enum { NEEDS_SAMPLE, STEPPED, DETECTED } eecg_progress;

void eecg_finder_init(eecg_finder *finder, float rate_hz);

/* Begin at sample 0: after eecg_finder_init, and again after an end. */
void eecg_finder_start(eecg_finder *finder, bool knows_wearer);

/* Take up to MOST_RAW_BLOCK samples, as their bits. Then call eecg_finder_resample until it is false. */
void eecg_finder_push(eecg_finder *finder, const uint32_t *samples, int count);

/* The last sample has been pushed. */
void eecg_finder_end(eecg_finder *finder);

/* In place of a push: repeat the last sample, to carry the end of a stream through the filters. */
void eecg_finder_hold(eecg_finder *finder, int count);

/* Add to the ECG row, if the raw samples now allow it. It stops at each whole second, for the judges. */
bool eecg_finder_resample(eecg_finder *finder);

/* Follow the ECG row by a block or a candidate, now or later, and pay from `credit`. With DETECTED, `time` is
 * the detection's. */
eecg_progress eecg_finder_step(eecg_finder *finder, eecg_time *time, int32_t *credit);

/* End the detector's rehearsal, if it is in one: a stream may end within the opening. */
void eecg_finder_end_opening(eecg_finder *finder);

/* These take times at RATE_HZ, within a minute of the latest sample. */
bool eecg_finder_has_gap(const eecg_finder *finder, eecg_time start, eecg_time end);
bool eecg_finder_has_reached(const eecg_finder *finder, eecg_time time);
bool eecg_finder_lead_is_off(const eecg_finder *finder, eecg_time time);
int64_t eecg_finder_sample_at(const eecg_finder *finder, eecg_time time);

/* The position at RATE_HZ that is nearest to one of the caller's samples of the last 15 s. */
int64_t eecg_finder_position_of(const eecg_finder *finder, int64_t sample);

#endif
