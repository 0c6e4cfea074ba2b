/* Couplets, runs, bigeminy and trigeminy, of V beats or of S beats. A doubtful beat starts none. */
#ifndef EECG_RHYTHMS_PATTERNS_H
#define EECG_RHYTHMS_PATTERNS_H

#include "eecg_rhythms_claims.h"

/* No ectopic beat follows on from the latest. If no beat does, report the claims and end the patterns. */
void eecg_leave_ectopic(eecg_patterns *patterns);
void eecg_end_patterns(eecg_patterns *patterns);

/* Take a beat that is normal or of the patterns' own group. Any other interrupts them. */
void eecg_follow_patterns(eecg_patterns *patterns, const eecg_beat *beat);

#endif
