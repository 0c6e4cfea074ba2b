/* The raw signal at every third sample of the ECG row, which is all that is kept of it to look back on.
 * Positions are in samples at RATE_HZ. */
#ifndef EECG_PICKS_H
#define EECG_PICKS_H

#include "eecg_tape.h"

enum { PICKS_KEPT = ECG_KEPT / PICK_STRIDE };

typedef struct {
    int64_t position; /* of the next pick */
    int next;         /* its place in the rings */
    float values[PICKS_KEPT];
    float bends[PICKS_KEPT]; /* the size of the raw signal's second difference */
} eecg_picks;

static inline int next_pick(int place) { return place + 1 < PICKS_KEPT ? place + 1 : 0; }

/* Keep the raw sample at `raw`. Those `lag` and twice `lag` before it are read too. */
static inline void add_pick(eecg_picks *picks, const float *raw, int lag) {
    picks->values[picks->next] = raw[0];
    picks->bends[picks->next] = fabsf(raw[0] - raw[-lag] - (raw[-lag] - raw[-2 * lag]));
    picks->next = next_pick(picks->next);
    picks->position += PICK_STRIDE;
}

/* Moves `position` back to a pick, unless it is one, and returns that pick's place. */
static inline int find_pick(const eecg_picks *picks, int64_t *position) {
    const int back = ((int)(picks->position - *position) + PICK_STRIDE - 1) / PICK_STRIDE;
    ASSERT(0 < back && back <= PICKS_KEPT);
    *position = picks->position - back * PICK_STRIDE;
    return picks->next - back + (back > picks->next ? PICKS_KEPT : 0);
}

#endif
