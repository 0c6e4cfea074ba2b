/* The `tiny` front end: each beat set against the wearer's own usual beat and rhythm. */
#ifndef EECG_TINY_H
#define EECG_TINY_H

#include "tiny_rhythm.h"
#include "tiny_templates.h"

typedef struct {
    eecg_time time;
    float before_s, after_s; /* the intervals on either side, or NAN where unknown */
    bool overdue;            /* the signal went on for WAIT_S without another beat */
} eecg_beat_context;

/* The network's inputs. All lie within -1 to 1. */
typedef struct {
    float wave[2 * WAVE];     /* the beat and the usual beat in turn, scaled and turned by the usual QRS */
    float features[FEATURES]; /* the timing, and then how alike the shapes are */
} eecg_inputs;

typedef struct {
    eecg_rhythm rhythm;
    eecg_template bank[TEMPLATES];
    float previous[WAVE];
    float late[WAVE]; /* the mean of the usual beats that kept the heart waiting */
    float beats, spread, p_steadiness, p_spread, t_spread, last_distance, last_p, usual_run, late_beats, side;
} eecg_frontend;

void eecg_frontend_init(eecg_frontend *frontend);

/* Describe the next beat, and learn from it. */
void eecg_extract(eecg_frontend *frontend, const eecg_tape *tape, const eecg_beat_context *context,
                  eecg_inputs *inputs);

#endif
