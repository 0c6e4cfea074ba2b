/* The first stage: takes the offset off raw samples, bridges missing and wild ones, and notes the gaps. */
#ifndef EECG_GAPS_H
#define EECG_GAPS_H

#include "eecg_records.h"
#include "eecg_tape.h"

void eecg_bridge_init(eecg_bridge *bridge, float rate_hz);

/* Put a sample on the RAW row. A missing one (NAN, infinite or absurd) repeats the one before it.
 * So does one that may be wild, until the next tells: the newest sample of the row may yet change. */
void eecg_bridge_push(eecg_bridge *bridge, eecg_tape *tape, float sample);

/* Whether a gap falls between two times, which count raw samples. */
bool eecg_gap_between(const eecg_bridge *bridge, eecg_time start, eecg_time end);

#endif
