/* The default front end: each beat against the wearer's own, in the feature blocks that the model names. */
#ifndef EECG_DEFAULT_FRONTEND_H
#define EECG_DEFAULT_FRONTEND_H

#include "eecg_beat_context.h"
#include "eecg_records.h"
#include "eecg_tape.h"

/* The network's inputs. All lie within -1 to 1. */
typedef struct {
    float wave[2 * WAVE]; /* the beat and the usual beat in turn, scaled and turned by the usual QRS */
    eecg_default_features features;
} eecg_default_inputs;

void eecg_default_init(eecg_default *state);

/* Every step for the next beat: compare it, describe it, and learn from it. */
void eecg_default_extract(eecg_default *state, const eecg_tape *tape, const eecg_beat_context *context,
                          eecg_default_inputs *inputs);

/* The beats so far were the opening's, and are about to come again. */
static inline void eecg_default_rewind(eecg_default *state) {
    state->history.replayed = state->history.count;
}

#endif
