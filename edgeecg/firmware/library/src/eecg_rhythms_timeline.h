/* One episode at a time: settles between the claims of AF, VT and VF, by rank. */
#ifndef EECG_RHYTHMS_TIMELINE_H
#define EECG_RHYTHMS_TIMELINE_H

#include "eecg_rhythms_claims.h"

#define NO_EPISODE 0

enum { AF_OF_BEATS, VT_OF_BEATS, VT_OF_SIGNAL, VF_OF_SIGNAL, CLAIMS };

/* Bring the open episode up to date, and close it, or else open the next. True if either happened. */
bool eecg_settle(eecg_timeline *timeline, float rate_hz, const eecg_claim *const *claims);

#endif
