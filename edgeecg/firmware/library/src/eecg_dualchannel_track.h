/* The signal at BEAT_RATE_HZ, only resampled, for as long as the ECG row is kept. */
#ifndef EECG_DUALCHANNEL_TRACK_H
#define EECG_DUALCHANNEL_TRACK_H

#include "eecg_resample.h"

/* With a little more, as its resampler has the shorter delay. */
enum { TRACK_LENGTH = IN_LANES((ECG_KEPT + 8) * (int)BEAT_RATE_HZ / (int)RATE_HZ) };

typedef struct {
    int64_t end;             /* the position of the next sample */
    int64_t whole;           /* where that lies on the RAW row ... */
    uint32_t fraction, step; /* ... and how far on the one after it, in units that leave no remainder */
    int next;                /* its place in the ring */
    eecg_phases phases;
    float ring[TRACK_LENGTH];
} eecg_track;

void eecg_track_init(eecg_track *track, float rate_hz);

/* Begin at sample 0. */
void eecg_track_start(eecg_track *track);

/* Call it after every block of raw samples. */
void eecg_track_follow(eecg_track *track, const eecg_tape *tape);

/* The position of the sample nearest to a time at RATE_HZ. */
int64_t eecg_track_position(eecg_time time);

/* Copy out the samples from the position `first` on. Before the stream, they are zeros. */
void eecg_track_cut(const eecg_track *track, int64_t first, int count, float *out);

#endif
