/* Resampling from the caller's rate to RATE_HZ, with a low-pass. Output k lies at k / RATE_HZ: no delay. */
#ifndef EECG_RESAMPLE_H
#define EECG_RESAMPLE_H

#include "eecg_tape.h"

/* A low-pass, with one row of taps for each of 2^bits positions between two raw samples. */
typedef struct {
    int taps, bits;
    float table[MOST_RESAMPLER_WEIGHTS];
} eecg_phases;

/* `cutoff_hz` is at least LOW_PASS_HZ, and is capped at half the rate. */
void eecg_design_phases(eecg_phases *phases, float rate_hz, float cutoff_hz);

/* The signal at so many `ticks` of the phases past the raw sample `whole`, if the RAW row now allows it.
 * It must be asked after every block until it does. */
bool eecg_interpolate(const eecg_phases *phases, const eecg_tape *tape, int64_t whole, uint32_t ticks,
                      float *output);

typedef struct {
    int64_t count;           /* of outputs so far */
    int64_t whole;           /* where the next output lies on the RAW row ... */
    uint32_t fraction, step; /* ... and how far on the one after it, in fixed point */
    eecg_phases phases;
} eecg_resampler;

void eecg_resampler_init(eecg_resampler *resampler, float rate_hz);

static inline void resampler_restart(eecg_resampler *resampler) {
    resampler->count = resampler->whole = resampler->fraction = 0;
}

/* Make as many outputs as the RAW row now allows and `out` has room for, and return how many. */
int eecg_resample(eecg_resampler *resampler, const eecg_tape *tape, float *out, int room);

/* A time within a minute of the latest output, counted in raw samples. */
eecg_time eecg_raw_time(const eecg_resampler *resampler, eecg_time time);

/* The raw sample nearest to a time that is not negative, however long ago that was. */
int64_t eecg_raw_sample(const eecg_resampler *resampler, eecg_time time);

#endif
