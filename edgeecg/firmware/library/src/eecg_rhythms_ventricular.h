/* Ventricular fibrillation, flutter and very fast tachycardia, judged from the signal once a second.
 * A judge starts as zeros, and its times are whole seconds. */
#ifndef EECG_RHYTHMS_VENTRICULAR_H
#define EECG_RHYTHMS_VENTRICULAR_H

#include "eecg_finder.h"
#include "eecg_rhythms_tracker.h"

/* Whether the newest sample of the ECG row completed a second that is not yet judged. */
static inline bool judge_is_due(const eecg_judge *judge, const eecg_finder *finder) {
    return tape_end(&finder->tape, ECG) == (judge->second + 1) * SECOND;
}

/* Judge that second, and tell the tracker of any verdict. */
void eecg_judge_second(eecg_judge *judge, const eecg_finder *finder, eecg_finding_tracker *tracker,
                       int32_t *credit);

/* The earliest start that a verdict to come can have, in the caller's samples. */
int64_t eecg_judge_undecided(const eecg_judge *judge, const eecg_finder *finder);

#endif
