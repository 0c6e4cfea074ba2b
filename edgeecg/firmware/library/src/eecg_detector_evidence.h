/* What the detector knows about a candidate beat, and what it remembers of the beats before it.
 *
 * Every feature is a ratio or a correlation, so the unit and the polarity of the signal drop out.
 * Positions and lengths are in samples at RATE_HZ.
 */
#ifndef EECG_DETECTOR_EVIDENCE_H
#define EECG_DETECTOR_EVIDENCE_H

#include "eecg_feature_lists.h"

typedef struct {
    eecg_time last_beat;
    float level, clutter, last_height, mean_rr, last_rr;
    float irregularity, likeness, trust, sharpness, polarity, seen;
    float steady_rr, size, last_likeness, last_sureness, passed, doubted, floor;
    float lead_in[LEAD_IN], tail[TAIL]; /* the QRS band before a usual beat, and the envelope after one */
    float usual[SHAPE], unusual[SHAPE], previous[SHAPE]; /* QRS shapes, each of unit length */
} eecg_qrs_memory;

typedef struct {
    const float *ecg, *band, *envelope; /* the rows, with the top of the envelope at index 0 */
    int peak;                           /* the index of R */
    eecg_time time;
    float height, since; /* `since` is the distance from the last beat */
    float size;          /* of the QRS band over its shape */
    float shape[SHAPE], rival_shape[SHAPE];
    eecg_scrutiny_features features;
} eecg_candidate;

void eecg_forget(eecg_qrs_memory *memory);

/* Given the rows, find R near `top`, their position in the stream, and fill all but shapes and features. */
void eecg_locate(const eecg_qrs_memory *memory, eecg_candidate *candidate, int64_t top);

/* Fill the shape and two features, and say whether this is plainly the usual beat, when it was due. */
bool eecg_glance(const eecg_qrs_memory *memory, eecg_candidate *candidate);

/* Fill the rest of the first look's features. */
void eecg_describe(const eecg_qrs_memory *memory, eecg_candidate *candidate);

/* Learn from a candidate taken as a beat with these log odds. */
void eecg_remember(eecg_qrs_memory *memory, const eecg_candidate *candidate, float odds);

/* Learn from a candidate that was no beat. Many, with no beat among them, wipe the memory. */
void eecg_remember_clutter(eecg_qrs_memory *memory, const eecg_candidate *candidate, float odds);

#endif
