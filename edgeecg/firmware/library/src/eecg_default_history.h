/* The last REMEMBERED intervals, which tell fibrillation, ectopy, breathing and exercise apart. In seconds.
 */
#ifndef EECG_DEFAULT_HISTORY_H
#define EECG_DEFAULT_HISTORY_H

#include "eecg_records.h"

static inline bool is_hurried(const eecg_history *history, float interval_s) {
    return interval_s < (1 - HURRIED) * history->sinus;
}

/* Fill all the features but `missing`, from the intervals on either side of a beat. */
void eecg_describe_history(eecg_history *history, float before_s, float after_s,
                           eecg_history_features *features);

void eecg_learn_interval(eecg_history *history, float interval_s);

#endif
