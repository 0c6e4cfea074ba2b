/* What the detector knows about a candidate beat, and what it remembers of the beats before it.
 *
 * Every feature is a ratio or a correlation, so the unit and the polarity of the signal drop out.
 * Positions and lengths are in samples at RATE_HZ.
 */
#ifndef EECG_DETECTOR_EVIDENCE_H
#define EECG_DETECTOR_EVIDENCE_H

#include "eecg_records.h"

void eecg_forget(eecg_qrs_memory *memory);

/* Given the rows, find R near `top`, their position in the stream, and fill all but shapes and features. */
void eecg_locate(const eecg_qrs_memory *memory, eecg_candidate *candidate, int64_t top);

/* Fill the shape and two features, and say whether this is plainly the usual beat, when it was due. */
bool eecg_is_plain_beat(const eecg_qrs_memory *memory, eecg_candidate *candidate);

/* Fill the rest of the first stage's features. */
void eecg_describe(const eecg_qrs_memory *memory, eecg_candidate *candidate);

/* Learn from a candidate taken as a beat with these log odds. */
void eecg_remember(eecg_qrs_memory *memory, const eecg_candidate *candidate, float odds);

/* Learn from a candidate that was no beat. Many, with no beat among them, wipe the memory. */
void eecg_remember_clutter(eecg_qrs_memory *memory, const eecg_candidate *candidate, float odds);

#endif
