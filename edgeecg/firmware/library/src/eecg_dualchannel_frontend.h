/* The `dualchannel` front end: baseline removed, wavelet-denoised, and scaled by the wearer's usual QRS. */
#ifndef EECG_DUALCHANNEL_FRONTEND_H
#define EECG_DUALCHANNEL_FRONTEND_H

#include "eecg_beat_context.h"
#include "eecg_dualchannel_track.h"
#include "eecg_records.h"

/* The network's input. It lies within -LIMIT to LIMIT. */
typedef struct {
    float beat[BEAT_LENGTH];
} eecg_dualchannel_inputs;

typedef struct {
    eecg_track track;
    eecg_wearer wearer;
} eecg_dualchannel;

void eecg_dualchannel_init(eecg_dualchannel *state, float rate_hz);

/* Begin at sample 0, with what it has learned. */
static inline void eecg_dualchannel_start(eecg_dualchannel *state) { eecg_track_start(&state->track); }

/* Call it after every block of raw samples. */
static inline void eecg_dualchannel_follow(eecg_dualchannel *state, const eecg_tape *tape) {
    eecg_track_follow(&state->track, tape);
}

/* Whether all the signal has come that the beat at this time needs. */
bool eecg_dualchannel_has_signal(const eecg_dualchannel *state, eecg_time time);

/* Draw the next beat, and learn from it. */
void eecg_dualchannel_extract(eecg_dualchannel *state, const eecg_tape *tape,
                              const eecg_beat_context *context, eecg_dualchannel_inputs *inputs);

#endif
