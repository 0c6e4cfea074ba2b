/* The QRS detector. Every top of the QRS envelope is a candidate, and a learned gate says which are beats.
 * It decides each candidate once, LAG samples after it. */
#ifndef EECG_DETECTOR_QRS_H
#define EECG_DETECTOR_QRS_H

#include "eecg_detector_evidence.h"
#include "eecg_picks.h"

typedef struct {
    eecg_qrs_memory memory;
    int64_t scanned;
    int rehearsals; /* still to end: scans of the opening that only learn the wearer */
} eecg_detector;

/* Begin at position 0. If it `knows_wearer`, it keeps its memory and does not rehearse. */
void eecg_detector_start(eecg_detector *detector, bool knows_wearer);

/* Scan up to the position `stop`, or up to the first candidate, and pay from `credit`. If that decides a
 * beat, return true and its time. */
bool eecg_detect(eecg_detector *detector, const eecg_tape *tape, const eecg_picks *picks, int64_t stop,
                 eecg_time *time, int32_t *credit);

/* End a rehearsal. The caller then replays the tape from its start. */
void eecg_detector_rewind(eecg_detector *detector);

/* Every beat before this time has been returned. */
static inline eecg_time detector_horizon(const eecg_detector *detector) {
    return detector->rehearsals ? LONG_AGO : (detector->scanned - SEARCH - 1) * ONE_SAMPLE;
}

#endif
