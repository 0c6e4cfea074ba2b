/* The QRS detector. Every top of the QRS envelope is a candidate, and a learned gate says which are beats.
 * It decides each candidate once, LAG samples after it. */
#ifndef EECG_DETECTOR_QRS_H
#define EECG_DETECTOR_QRS_H

#include "detector_evidence.h"
#include "tape.h"

typedef struct {
    eecg_qrs_memory memory;
    int64_t scanned;
    bool learning; /* the opening is scanned twice: once to learn the wearer, and then to find the beats */
} eecg_detector;

void eecg_detector_init(eecg_detector *detector);

/* Follow the tape by one sample. If that decides a beat, return true and its time. */
bool eecg_detect(eecg_detector *detector, const eecg_tape *tape, eecg_time *time);

/* End the learning pass. The caller then replays the tape from its start. */
void eecg_detector_rewind(eecg_detector *detector);

/* Every beat before this time has been returned. */
static inline eecg_time detector_horizon(const eecg_detector *detector) {
    return detector->learning ? LONG_AGO : (detector->scanned - SEARCH - 1) * ONE_SAMPLE;
}

#endif
