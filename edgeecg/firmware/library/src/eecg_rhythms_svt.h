/* Supraventricular tachycardia: a sudden run of S beats at over 100 a minute, for as long as its rate lasts.
 */
#ifndef EECG_RHYTHMS_SVT_H
#define EECG_RHYTHMS_SVT_H

#include "eecg_rhythms_claims.h"

void eecg_end_svt(eecg_svt_run *run);
void eecg_follow_svt(eecg_svt_run *run, const eecg_rules *rules, const eecg_beat *beat);

/* Start a run that only the rhythm network has `seen`, as when it fills the recording. */
void eecg_take_up_svt(eecg_svt_run *run, const eecg_rules *rules, const eecg_beat *beat,
                      const eecg_claim *seen);

#endif
