/* The first stage: takes the offset off raw samples, bridges missing and wild ones, and notes the gaps. */
#ifndef EECG_GAPS_H
#define EECG_GAPS_H

#include "eecg_records.h"
#include "eecg_tape.h"

void eecg_bridge_init(eecg_bridge *bridge, float rate_hz);

/* The bits of a NAN. */
#define MISSING_SAMPLE 0x7FC00000u

/* Put a block on the RAW row, given as the bits of floats. A missing sample (NAN, infinite or absurd) repeats
 * the one before it. So does one that may be wild, until the next tells: the row's newest may yet change. */
void eecg_bridge_push(eecg_bridge *bridge, eecg_tape *tape, const uint32_t *samples, int count);

/* Whether a gap, or a dropout, falls between two times, which count raw samples. */
bool eecg_dropout_between(const eecg_bridge *bridge, eecg_time start, eecg_time end);
bool eecg_gap_between(const eecg_bridge *bridge, eecg_time start, eecg_time end);

#endif
