#include "eecg_dualchannel_track.h"

/* Every rate that a float can hold is a whole number of these, so the clock never drifts. */
#define UNITS_A_HERTZ (1 << 18)
#define ONE_RAW_SAMPLE ((uint32_t)BEAT_RATE_HZ * UNITS_A_HERTZ)

void eecg_track_init(eecg_track *track, float rate_hz) {
    track->step = (uint32_t)(rate_hz * UNITS_A_HERTZ);
    eecg_design_phases(&track->phases, rate_hz, BEAT_RATE_HZ / 2);
}

void eecg_track_start(eecg_track *track) {
    track->end = track->whole = track->fraction = 0;
    track->next = 0;
    eecg_clear(track->ring, TRACK_LENGTH);
}

void eecg_track_follow(eecg_track *track, const eecg_tape *tape) {
    const eecg_phases *phases = &track->phases;
    const uint32_t tick = ONE_RAW_SAMPLE >> phases->bits;
    for (;;) {
        const uint32_t ticks = (track->fraction + tick / 2) / tick;
        float *sample = &track->ring[track->next];
        if (!eecg_interpolate(phases, tape, track->whole, ticks, sample)) return;
        track->end++;
        if (++track->next == TRACK_LENGTH) track->next = 0;
        for (track->fraction += track->step; track->fraction >= ONE_RAW_SAMPLE; track->whole++)
            track->fraction -= ONE_RAW_SAMPLE;
    }
}

int64_t eecg_track_position(eecg_time time) {
    /* In two parts, since the whole product would overflow within years. */
    const eecg_time second = (int)RATE_HZ * ONE_SAMPLE, within = time & (second - 1);
    return (time - within) / second * (int)BEAT_RATE_HZ + (within * (int)BEAT_RATE_HZ + second / 2) / second;
}

void eecg_track_cut(const eecg_track *track, int64_t first, int count, float *out) {
    ASSERT(first + count <= track->end && track->end - first <= TRACK_LENGTH);
    int place = track->next - (int)(track->end - first);
    if (place < 0) place += TRACK_LENGTH;
    ROLLED for (int i = 0; i < count; i++) {
        out[i] = track->ring[place];
        if (++place == TRACK_LENGTH) place = 0;
    }
}
