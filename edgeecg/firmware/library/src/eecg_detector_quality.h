/* Telling a still heart from a lost lead, in each stretch without beats, half a second at a time.
 * Times are at RATE_HZ, but spans and verdicts are in the caller's samples. */
#ifndef EECG_DETECTOR_QUALITY_H
#define EECG_DETECTOR_QUALITY_H

#include "eecg_detector_measures.h"
#include "eecg_rhythms_tracker.h"
#include "eecg_spans.h"

/* The kind of a silence while the lead is off. Otherwise it is EDGEECG_PAUSE or EDGEECG_NO_BEAT. */
#define LEAD_IS_OFF 0

/* One stretch without beats. */
typedef struct {
    eecg_time start, since; /* of the whole stretch, and of its present kind */
    eecg_time unreadable_from, next_step;
    eecg_wave_size qrs, p_wave; /* the wearer's usual ones, if a beat came before it */
    eecg_measures background;
    float smallest_qrs;
    float noise, height;   /* running means over its steps */
    float lowest, highest; /* of the raw signal, until a pause is established */
    int kind;
    int flat_steps, still_steps, connected_steps; /* in a row, each counted up to what is asked of it */
    bool announced;
    bool doubted; /* the lead may have come off, so a quiet line no longer shows a still heart */
    bool coarse;  /* the usual background is flat too */
} eecg_silence;

/* It starts as zeros. */
typedef struct {
    eecg_silence silence;
    eecg_spans spans;                                    /* the unreadable stretches that have ended */
    eecg_time last_beat;                                 /* or 0 */
    float qrs_heights[QRS_BEATS], qrs_slopes[QRS_BEATS]; /* newest first */
    int beats;                                           /* counted up to QRS_BEATS */
    bool silent;                                         /* a silence is going on */
    bool interrupted;                                    /* part of the latest one was unreadable */
} eecg_silence_judge;

/* What the judge reads, where its verdicts go, and the credit that it pays from. */
typedef struct {
    const eecg_finder *finder;
    eecg_finding_tracker *tracker;
    int32_t *credit;
} eecg_surroundings;

/* Whether eecg_judge_silence has anything to do. */
static inline bool silence_is_due(const eecg_silence_judge *judge, eecg_time now) {
    return judge->silent || now - judge->last_beat >= SECONDS(SHORTEST_SILENCE_S);
}

/* No detection is still to come before `now`. */
void eecg_judge_silence(eecg_silence_judge *judge, const eecg_surroundings *around, eecg_time now);

/* Take a detection, and return whether it is a beat. If so, `interrupted` is of the interval that it ends. */
bool eecg_judge_detection(eecg_silence_judge *judge, const eecg_surroundings *around, eecg_time time);

/* The stream has ended, and every detection has been taken. */
void eecg_end_silence(eecg_silence_judge *judge, const eecg_surroundings *around);

/* The unreadable part of the silence that is going on, which is empty if there is none. */
eecg_gap eecg_open_span(const eecg_silence_judge *judge, const eecg_finder *finder, eecg_time now);

/* Up to this one of the caller's samples, it is final what is unreadable. */
int64_t eecg_silence_settled(const eecg_silence_judge *judge, const eecg_finder *finder);

#endif
