/* The filters that fill the ECG, BAND and ENVELOPE rows. The last two are centred, so BAND stops REACH
 * samples short of RESAMPLED, and ENVELOPE twice that. */
#ifndef EECG_CONDITIONING_H
#define EECG_CONDITIONING_H

#include "eecg_tape.h"

/* Go back to the start of the stream: at first, and again after each of the detector's rehearsals.
 * Only the ECG row is long enough to hold the opening, so the others are then worked out from it again. */
void eecg_rewind(eecg_tape *tape);

/* Take one sample from the resampler, into the ECG row. */
void eecg_high_pass(eecg_tape *tape, float resampled);

/* Bring the other rows one sample nearer to ECG. False once they are level with it. */
bool eecg_condition(eecg_tape *tape);

#endif
