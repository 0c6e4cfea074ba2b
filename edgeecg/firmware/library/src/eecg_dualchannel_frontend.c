#include "eecg_dualchannel_frontend.h"

#include "eecg_dualchannel_denoise.h"
#include "eecg_dualchannel_medians.h"

STATIC_ASSERT(the_level_lies_within_the_beat, QRS_REACH <= LEVEL_REACH && LEVEL_REACH <= BEAT_BEFORE);

void eecg_dualchannel_init(eecg_dualchannel *state, float rate_hz) {
    eecg_track_init(&state->track, rate_hz);
    memset(&state->wearer, 0, sizeof state->wearer);
}

bool eecg_dualchannel_has_signal(const eecg_dualchannel *state, eecg_time time) {
    return eecg_track_position(time) + BEAT_LENGTH - BEAT_BEFORE + HALF_MEDIAN <= state->track.end;
}

/* Returns the mean so far, which after MEMORY_BEATS is an exponential one. */
static float take_in(eecg_running_mean *running, float value) {
    running->seen = least(running->seen + 1, MEMORY_BEATS);
    return running->mean += (value - running->mean) / running->seen;
}

/* Take in a beat, and return the factor that makes the wearer's usual QRS upright and 1 high. */
static OUT_OF_LINE float learn_gain(eecg_wearer *wearer, const float *r) {
    float around[2 * LEVEL_REACH], low = r[0], high = r[0];
    memcpy(around, r - LEVEL_REACH, sizeof around);
    const float level = eecg_median(around, 2 * LEVEL_REACH);
    ROLLED for (int i = -QRS_REACH; i < QRS_REACH; i++) {
        low = least(low, r[i]);
        high = most(high, r[i]);
    }
    const float rise = high - level, fall = level - low;
    /* One vote a beat whatever its size, so that tall ectopic beats do not turn the lead over. */
    const float direction = take_in(&wearer->direction, (rise - fall) / most(rise + fall, 1e-30f));
    return (direction < 0 ? -1.0f : 1.0f) / most(take_in(&wearer->height, rise + fall), 1e-30f);
}

/* On its own, so that the stretch leaves the stack before the transform needs it. */
static OUT_OF_LINE void cut_beat(const eecg_track *track, eecg_time time, float *row) {
    float samples[BEAT_LENGTH + 2 * HALF_MEDIAN];
    eecg_track_cut(track, eecg_track_position(time) - BEAT_BEFORE - HALF_MEDIAN,
                   BEAT_LENGTH + 2 * HALF_MEDIAN, samples);
    eecg_remove_baseline(samples, row);
}

void eecg_dualchannel_extract(eecg_dualchannel *state, const eecg_tape *tape,
                              const eecg_beat_context *context, eecg_dualchannel_inputs *inputs) {
    float *row = inputs->beat;
    (void)tape;
    cut_beat(&state->track, context->time, row);
    eecg_wavelet_denoise(row);
    const float gain = learn_gain(&state->wearer, row + BEAT_BEFORE);
    ROLLED for (int i = 0; i < BEAT_LENGTH; i++) row[i] = clip(row[i] * gain, -LIMIT, LIMIT);
}
