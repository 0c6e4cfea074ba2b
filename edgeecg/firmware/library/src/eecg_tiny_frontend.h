/* The `tiny` front end: each beat set against the wearer's own usual beat and rhythm. */
#ifndef EECG_TINY_FRONTEND_H
#define EECG_TINY_FRONTEND_H

#include "eecg_beat_context.h"
#include "eecg_records.h"
#include "eecg_tiny_rhythm.h"
#include "eecg_tiny_shape.h"

/* The network's inputs. All lie within -1 to 1. */
typedef struct {
    float wave[2 * WAVE]; /* the beat and the usual beat in turn, scaled and turned by the usual QRS */
    eecg_tiny_features features;
} eecg_tiny_inputs;

void eecg_tiny_init(eecg_tiny *tiny);

/* Cut the next beat, file it under a template, and set `seen` up. */
void eecg_compare_beat(eecg_tiny *tiny, const eecg_tape *tape, const eecg_beat_context *context,
                       eecg_comparison *seen);

/* Learn the habits and the rhythm from the beat just described. */
void eecg_learn_beat(eecg_tiny *tiny, const eecg_comparison *seen);

/* Every step for the next beat: compare it, describe it, and learn from it. */
void eecg_tiny_extract(eecg_tiny *tiny, const eecg_tape *tape, const eecg_beat_context *context,
                       eecg_tiny_inputs *inputs);

/* The beats so far were the opening's, and are about to come again. This front end need not know. */
static inline void eecg_tiny_rewind(eecg_tiny *tiny) { (void)tiny; }

#endif
