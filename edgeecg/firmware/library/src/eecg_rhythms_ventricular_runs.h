/* Ventricular tachycardia and idioventricular rhythm, from a run of V labels. */
#ifndef EECG_RHYTHMS_VENTRICULAR_RUNS_H
#define EECG_RHYTHMS_VENTRICULAR_RUNS_H

#include "eecg_rhythms_claims.h"

void eecg_end_ventricular_run(eecg_ventricular_run *run);

/* Take a beat. `first` says that it is the stream's first. */
void eecg_follow_ventricular_run(eecg_ventricular_run *run, const eecg_rules *rules, const eecg_beat *beat,
                                 bool first);

/* Where VT starts whose first beat is this one of the run. */
static inline int64_t start_of_vt(const eecg_ventricular_run *run, int64_t sample) {
    return sample == run->opening ? 0 : sample;
}

#endif
