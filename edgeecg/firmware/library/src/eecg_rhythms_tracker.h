/* The episodes of one stream: its beats, and verdicts on its signal, go to the trackers in time order. */
#ifndef EECG_RHYTHMS_TRACKER_H
#define EECG_RHYTHMS_TRACKER_H

#include "eecg_rhythms_af.h"
#include "eecg_rhythms_vt.h"

/* If more verdicts wait for the beats before them, the oldest waits no longer. */
#define VERDICTS_KEPT 12

/* What a judge of the signal knows at the sample `at`, of EDGEECG_VT or EDGEECG_VF. It stands until the next
 * of its kind. */
typedef struct {
    int64_t at;
    edgeecg_episode episode;
} eecg_verdict;

typedef struct {
    float rate_hz;
    eecg_af_tracker af;
    eecg_vt_tracker vt;
    eecg_claim signal_vt, signal_vf;
    eecg_timeline timeline;
    int64_t last_beat;
    int64_t judged; /* the samples that judged beats speak for */
    eecg_listener listener;
    eecg_verdict verdicts[VERDICTS_KEPT]; /* oldest first */
    int verdict_count;
} eecg_tracker;

void eecg_tracker_init(eecg_tracker *tracker, float rate_hz);

/* Take verdicts in time order, each before any later beat. They wait for the earlier beats. */
void eecg_tracker_hear(eecg_tracker *tracker, const eecg_verdict *verdict);

/* Take a beat, with its AF flag. Returns whether it must not be S. */
bool eecg_tracker_follow(eecg_tracker *tracker, const edgeecg_beat *beat, float flag);

/* Every beat before `now` has been taken. If the stream has `ended`, an open episode ends there. */
void eecg_tracker_advance(eecg_tracker *tracker, int64_t now, bool ended);

/* The earliest start of a VT or VF that is yet to open, if every beat before `now` has been taken, and but
 * for the verdicts still to come. */
int64_t eecg_tracker_undecided(const eecg_tracker *tracker, int64_t now);

/* Whether there has been an episode, or enough of the first `length` samples was judged to say that there was
 * none. */
bool eecg_tracker_has_judged(const eecg_tracker *tracker, int64_t length);

#endif
