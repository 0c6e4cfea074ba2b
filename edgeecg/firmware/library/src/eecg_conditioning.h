/* The filters that fill the ECG, BAND and ENVELOPE rows. The last two are centred, so BAND stops REACH
 * samples short of what has been filtered, and ENVELOPE twice that. */
#ifndef EECG_CONDITIONING_H
#define EECG_CONDITIONING_H

#include "eecg_tape.h"

/* Go back to the start of the stream: at first, and again after each of the detector's rehearsals.
 * Only the ECG row is long enough to hold the opening, so the others are then worked out from it again. */
void eecg_rewind(eecg_tape *tape);

/* Take a block from the resampler, into the ECG row. */
void eecg_high_pass(eecg_tape *tape, const float *resampled, int count);

/* Bring the other rows up to a block nearer to ECG, and return by how many samples. */
int eecg_condition(eecg_tape *tape);

/* The position in the ECG row that the filters have reached. */
static inline int64_t filtered_end(const eecg_tape *tape) { return tape_end(tape, BAND) + REACH; }

#endif
