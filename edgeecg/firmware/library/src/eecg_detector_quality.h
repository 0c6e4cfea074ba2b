/* Whether a long interval between two beats is a pause of the heart, or a silence of the signal.
 *
 * Python looks back on the raw samples, which would take up to 200 KB. Here they are kept as slices, each
 * with its range and a few of its steps. Positions are in samples at RATE_HZ.
 */
#ifndef EECG_DETECTOR_QUALITY_H
#define EECG_DETECTOR_QUALITY_H

#include "eecg_tape.h"

enum {
    SLICE = 16,
    STEPS_A_SLICE = 4,
    /* The longest pause, the background before it, and the detector's delay. */
    SLICES = ((int)LONGEST_PAUSE_S + 3) * (int)RATE_HZ / SLICE
};

typedef struct {
    float lowest, highest;
    uint16_t steps[STEPS_A_SLICE]; /* between two raw samples: the top bits of the size, as a float */
} eecg_slice;

/* It starts as zeros. */
typedef struct {
    eecg_slice slices[SLICES]; /* a ring */
    int64_t position;          /* of the latest raw sample that was noted */
    int newest;
    float qrs_height; /* of the last beat */
} eecg_silence_judge;

/* Note the raw sample at `raw`, which lies at `position`. The one before it is read too. */
void eecg_note_raw(eecg_silence_judge *judge, const float *raw, int64_t position);

/* Note a beat, after judging the interval that it ends. */
void eecg_note_beat(eecg_silence_judge *judge, const eecg_tape *tape, eecg_time time);

/* For the interval from the last beat noted, at `beat`, if that is over SHORTEST_FLAT_S. */
bool eecg_is_pause(const eecg_silence_judge *judge, const eecg_tape *tape, eecg_time beat,
                   eecg_time next_beat);

#endif
