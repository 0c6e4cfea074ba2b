/* The first stage: takes the offset off raw samples, bridges missing and wild ones, and notes the gaps. */
#ifndef EECG_GAPS_H
#define EECG_GAPS_H

#include "eecg_tape.h"

/* If more come while a beat waits for its label, the oldest two count as one. */
#define GAPS_KEPT 32

typedef struct {
    int64_t start, end; /* in raw samples */
} eecg_gap;

typedef struct {
    eecg_gap gaps[GAPS_KEPT]; /* oldest first; the last one grows for as long as it lasts */
    int gap_count;
    int missing; /* how many samples in a row, counted up to `shortest_gap` */
    int shortest_gap;
    int epoch, epoch_left;
    float wild_ratio;
    float largest_step, earlier_step; /* between accepted samples, in this epoch and in the one before */
    float refused_step;               /* the latest that was taken out of a flat line */
    float accepted, suspect;          /* as they came */
    float offset, last;
    bool started;
    bool fresh;    /* the offset rests on one sample, which may itself be wild */
    bool doubting; /* the newest sample on the tape stands in for the suspect */
} eecg_bridge;

void eecg_bridge_init(eecg_bridge *bridge, float rate_hz);

/* Put a sample on the RAW row. A missing one (NAN, infinite or absurd) repeats the one before it.
 * So does one that may be wild, until the next tells: the newest sample of the row may yet change. */
void eecg_bridge_push(eecg_bridge *bridge, eecg_tape *tape, float sample);

/* Whether a gap falls between two times, which count raw samples. */
bool eecg_gap_between(const eecg_bridge *bridge, eecg_time start, eecg_time end);

#endif
