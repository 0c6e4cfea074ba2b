/* Slow and fast heart rates, by a cumulative sum of how far the beats are beyond the limit. */
#ifndef EECG_RHYTHMS_RATES_H
#define EECG_RHYTHMS_RATES_H

#include "eecg_rhythms_history.h"

void eecg_end_rate(eecg_rate_run *run);

/* Take a beat, for the slow rate or else the fast one. `trusted` says that its interval can be. */
void eecg_follow_rate(eecg_rate_run *run, const eecg_rules *rules, const eecg_beat_history *history,
                      const eecg_beat *beat, bool trusted, bool in_af, bool slow);

#endif
