/* Telling an ECG from a pulse, pressure or breathing wave, by the form of what the detector took for beats.
 */
#ifndef EECG_DETECTOR_NOT_ECG_H
#define EECG_DETECTOR_NOT_ECG_H

#include "eecg_tape.h"

/* It starts as zeros. */
typedef struct {
    int votes;          /* for an ECG, less those against */
    int fast_and_round; /* such beats, less the others */
    float last_corner;
} eecg_ecg_check;

static inline bool is_ecg(const eecg_ecg_check *check) { return check->votes > -NOT_ECG_LEAD; }

/* Whether it is fast round waves, which a ventricular tachycardia and a fast pulse both are. */
static inline bool may_be_pulse(const eecg_ecg_check *check) {
    return check->votes < ECG_LEAD && check->fast_and_round >= NOT_ECG_LEAD;
}

/* Whether later beats could still change the answer. */
static inline bool wants_votes(const eecg_ecg_check *check) { return check->votes < ECG_LEAD; }

/* Take the beat at this position of the ECG row. */
void eecg_check_beat(eecg_ecg_check *check, const eecg_tape *tape, int64_t position);

#endif
