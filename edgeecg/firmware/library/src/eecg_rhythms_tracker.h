/* The findings of one stream: its beats, and verdicts on its signal, go to the rules in time order. */
#ifndef EECG_RHYTHMS_TRACKER_H
#define EECG_RHYTHMS_TRACKER_H

#include "eecg_rhythms_engine.h"

/* If more verdicts wait for the beats before them, the oldest waits no longer. */
#define VERDICTS_KEPT 16

/* What a judge of the signal knows at the sample `at`: a finding lasts from `start` to at least `end`.
 * It stands until the next of its kind, which is VT, VF, a pause, or no beat. */
typedef struct {
    int64_t at, start, end;
    int kind;
    bool ongoing;
} eecg_verdict;

typedef struct {
    eecg_tracker state;
    eecg_verdict verdicts[VERDICTS_KEPT]; /* earliest first */
    int verdict_count;
} eecg_finding_tracker;

/* Then give its state a listener. Only a model that has an AF flag has its S labels lowered by doubt. */
void eecg_tracker_init(eecg_finding_tracker *tracker, float rate_hz, bool has_af_flag);

/* Take verdicts, each before any later beat. They wait for the earlier beats. */
void eecg_tracker_hear(eecg_finding_tracker *tracker, const eecg_verdict *verdict);

/* Take a beat, and revise its group and its confidence in place. */
void eecg_tracker_follow(eecg_finding_tracker *tracker, eecg_labelled *beat);

/* Every beat before `now` has been taken. If the stream has `ended`, so have the open findings. */
void eecg_tracker_advance(eecg_finding_tracker *tracker, int64_t now, bool ended);

/* The earliest start of a VT or VF that is yet to be settled, if every beat before `now` has been taken, and
 * but for the verdicts still to come. */
int64_t eecg_tracker_undecided(const eecg_finding_tracker *tracker, int64_t now);

/* Over the latest intervals in a row that were measured. 0 if the beats have stopped. */
float eecg_tracker_heart_rate_bpm(const eecg_finding_tracker *tracker);

#endif
