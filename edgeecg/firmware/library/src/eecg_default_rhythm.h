/* The wearer's own rhythm, and how one beat's timing stands against it. Intervals are in seconds. */
#ifndef EECG_DEFAULT_RHYTHM_H
#define EECG_DEFAULT_RHYTHM_H

#include "eecg_records.h"

/* Before any interval is known: a steady resting pulse. */
void eecg_rhythm_init(eecg_rhythm *rhythm);

/* Above 0 for a beat that comes sooner than its neighbours lead one to expect. */
float eecg_earliness(const eecg_rhythm *rhythm, float before_s, float after_s);

void eecg_remember_interval(eecg_rhythm *rhythm, float interval_s, bool between_usual_beats);

/* Describe a beat's timing, from the intervals on either side of it. */
void eecg_describe_rhythm(const eecg_rhythm *rhythm, float before_s, float after_s,
                          eecg_rhythm_features *features);

/* Compare two positive sizes, twice as keenly as `contrast` does. */
static OUT_OF_LINE float versus(float value, float reference) {
    return clip(2 * contrast(value, reference), -1, 1);
}

#endif
