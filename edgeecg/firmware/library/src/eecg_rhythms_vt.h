/* Ventricular tachycardia, from the labels: a fast run of confident V beats. */
#ifndef EECG_RHYTHMS_VT_H
#define EECG_RHYTHMS_VT_H

#include "eecg_rhythms_timeline.h"

typedef struct {
    eecg_claim claim;
    int64_t onset; /* of the run */
    int beats;     /* its confident V beats, counted up to VT_BEATS */
    bool lapsed;   /* its latest beat was F, Q or a doubtful V */
    bool started;  /* the stream has had a beat */
} eecg_vt_tracker;

/* No beat has come before `now`, since the last. */
void eecg_vt_wait(eecg_vt_tracker *vt, float rate_hz, int64_t now);

/* Take a beat, `interval` samples after the one before. */
void eecg_vt_follow(eecg_vt_tracker *vt, float rate_hz, const edgeecg_beat *beat, int64_t interval);

#endif
