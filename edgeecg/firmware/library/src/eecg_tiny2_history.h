/* The last REMEMBERED intervals, which tell fibrillation, ectopy, breathing and exercise apart. In seconds.
 */
#ifndef EECG_TINY2_HISTORY_H
#define EECG_TINY2_HISTORY_H

#include "eecg_feature_lists.h"

typedef struct {
    float intervals[REMEMBERED]; /* newest first */
    float changes[REMEMBERED];   /* from the interval before each, up to LARGE */
    int count;
    int replayed; /* how many of the oldest are the opening's, and are about to come again */
    float novelty, novelty_count;
    float sinus;          /* an interval that follows gradual changes only; 0 before the first */
    float hurried, onset; /* beats in a row that came well before it, and the step with which they began */
} eecg_history;

static inline bool is_hurried(const eecg_history *history, float interval_s) {
    return interval_s < (1 - HURRIED) * history->sinus;
}

/* Fill all the features but `missing`, from the intervals on either side of a beat. */
void eecg_describe_history(eecg_history *history, float before_s, float after_s,
                           eecg_history_features *features);

void eecg_learn_interval(eecg_history *history, float interval_s);

#endif
