#include "eecg_rhythms_history.h"

STATIC_ASSERT(the_ring_survives_a_wrapping_count, (KEPT_BEATS & (KEPT_BEATS - 1)) == 0);

void eecg_remember_beat(eecg_beat_history *history, const eecg_beat *beat) {
    history->totals.beats++;
    const int place = place_of_beat(history, 0);
    history->sample[place] = beat->sample;
    history->measured[place] = beat->measured;
    if (!beat->measured) return;
    history->totals.intervals++;
    history->totals.samples += beat->interval;
}

void eecg_total_up_to(const eecg_beat_history *history, int64_t sample, bool is_start, eecg_totals *totals) {
    *totals = history->totals;
    ROLLED for (int back = 0; back < KEPT_BEATS - 1 && totals->beats; back++) {
        const int place = place_of_beat(history, back);
        const int64_t at = history->sample[place], before = history->sample[place_of_beat(history, back + 1)];
        if (at < sample + !is_start) break;
        totals->beats--;
        /* The interval that leads to a finding's first beat is no part of it. */
        if (!history->measured[place] || (is_start && before < sample)) continue;
        totals->intervals--;
        totals->samples -= at - before;
    }
}
