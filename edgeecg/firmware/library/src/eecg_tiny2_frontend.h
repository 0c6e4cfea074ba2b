/* The `tiny2` front end: the steps of `tiny`'s, with four more among them. */
#ifndef EECG_TINY2_FRONTEND_H
#define EECG_TINY2_FRONTEND_H

#include "eecg_records.h"
#include "eecg_tiny2_atria.h"
#include "eecg_tiny2_form.h"
#include "eecg_tiny2_history.h"
#include "eecg_tiny2_noise.h"
#include "eecg_tiny_frontend.h"

/* The network's inputs. All lie within -1 to 1. */
typedef struct {
    float wave[2 * WAVE]; /* as `tiny`'s */
    eecg_tiny2_features features;
} eecg_tiny2_inputs;

void eecg_tiny2_init(eecg_tiny2 *state);

/* Every step for the next beat: compare it, describe it, and learn from it. */
void eecg_tiny2_extract(eecg_tiny2 *state, const eecg_tape *tape, const eecg_beat_context *context,
                        eecg_tiny2_inputs *inputs);

/* The beats so far were the opening's, and are about to come again. */
static inline void eecg_tiny2_rewind(eecg_tiny2 *state) { state->history.replayed = state->history.count; }

#endif
