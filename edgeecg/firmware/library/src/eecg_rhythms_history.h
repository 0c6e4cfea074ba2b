/* The latest beats, and running totals of all of them, from which a finding gets its beats and its rate. */
#ifndef EECG_RHYTHMS_HISTORY_H
#define EECG_RHYTHMS_HISTORY_H

#include "eecg_rhythms_claims.h"

/* Where the beat lies in the ring that came so many before the latest. */
static inline int place_of_beat(const eecg_beat_history *history, int back) {
    return (int)(((uint32_t)history->totals.beats - 1 - (uint32_t)back) % KEPT_BEATS);
}

void eecg_remember_beat(eecg_beat_history *history, const eecg_beat *beat);

/* Fill in the totals before a finding that starts at `sample`, or up to one that ends there. */
void eecg_total_up_to(const eecg_beat_history *history, int64_t sample, bool is_start, eecg_totals *totals);

#endif
