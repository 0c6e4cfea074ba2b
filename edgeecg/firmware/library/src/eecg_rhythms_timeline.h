/* One episode at a time: settles between the trackers' claims, by rank. Times are the caller's samples. */
#ifndef EECG_RHYTHMS_TIMELINE_H
#define EECG_RHYTHMS_TIMELINE_H

#include "edgeecg.h"
#include "eecg_kernels.h"

#define NO_EPISODE 0
/* AF and VT from the beats, then VT and VF from the signal. */
#define CLAIMS 4

/* What one tracker holds to be so: its rhythm lasts from `start` to at least `end`, and goes on if `active`.
 */
typedef struct {
    int64_t start, end;
    bool active;
} eecg_claim;

/* The open episode, if `kind` says that there is one, and the end of the last that closed. */
typedef struct {
    int64_t start, end, settled;
    int kind;
} eecg_timeline;

typedef struct {
    edgeecg_on_episode *on_episode; /* may be NULL */
    void *context;
} eecg_listener;

/* Bring the timeline up to date, and tell the listener of each episode that opens or closes. */
void eecg_settle(eecg_timeline *timeline, float rate_hz, const eecg_claim *const *claims,
                 const eecg_listener *listener);

#endif
