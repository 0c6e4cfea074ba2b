/* What an edgeecg_monitor holds.
 *
 * A stream is a row of segments, with a skip between each and the next. Every stage counts its time from the
 * start of the segment, and ends and starts anew at a skip. Only what LEARNED names passes over one.
 */
#ifndef EECG_STREAM_H
#define EECG_STREAM_H

#include "eecg_detector_not_ecg.h"
#include "eecg_network.h"
#include "eecg_queue.h"
#include "eecg_rhythms_reader.h"
#include "eecg_rhythms_spikes.h"
#include "eecg_rhythms_ventricular.h"
#include "eecg_unreadable.h"

/* The ADC whose counts are pushed. */
typedef struct {
    int32_t lowest, highest;      /* of the counts that are off its rails */
    int32_t offset;               /* in units of 256 counts */
    int on_rail, longest_on_rail; /* samples in a row */
    bool has_offset;
} eecg_adc;

typedef struct {
    /* Samples gather here, as their bits, until there are `block` of them. */
    int gathered, attend_at;
    int skipped; /* samples since the last push, while they are too few to end the segment */
    bool started, running, knows_wearer;
    bool idle; /* no job waits */
    uint32_t samples[MOST_RAW_BLOCK];
    int block, credited;
    eecg_adc adc;

    edgeecg_network *network;
    edgeecg_on_beat *on_beat;
    edgeecg_on_finding *on_finding;
    edgeecg_on_episode *on_episode;
    edgeecg_on_unreadable *on_unreadable;
    void *context;
    int64_t origin;                       /* the caller's number for the first sample of the segment */
    int64_t pushed_before, judged_before; /* samples, in earlier segments */
    int64_t in_episodes;                  /* the samples of those that have closed */
    int until_tracker;                    /* raw samples */
    int32_t credit, credit_a_sample;
    eecg_time opening_end; /* the front end learns from the beats before this; 0 if it knew the wearer */
    int learned;           /* how many of those it has seen */
    uint32_t told;         /* a bit for each kind whose open finding the listeners know of */
    eecg_queue queue;
    eecg_finder finder;
    eecg_frontend frontend;
    eecg_silence_judge silence;
    eecg_ecg_check check;
    eecg_finding_tracker tracker;
    eecg_judge judge;
    eecg_unreadable unreadable;
#if HAS_RHYTHM_NETWORK
    eecg_rhythm_reader rhythms;
    eecg_spike_finder spikes;
#endif
} eecg_stream;

STATIC_ASSERT(a_monitor_holds_a_stream, sizeof(eecg_stream) <= sizeof(edgeecg_monitor));

/* The members that hold what was learned of the wearer, which edgeecg_save writes. None holds a pointer. */
#define LEARNED(EACH) EACH(finder.detector.memory) EACH(check) FRONTEND_LEARNED(EACH)

/* Work on what has gathered. */
void eecg_attend(eecg_stream *self);

/* Take the samples of a short skip, as missing ones. */
void eecg_fill_skip(eecg_stream *self);

/* Call it before a push. False if the stream takes no samples. */
static inline bool stream_is_ready(eecg_stream *self) {
    if (self->skipped) eecg_fill_skip(self);
    return self->running;
}

static inline void stream_take(eecg_stream *self, uint32_t bits) {
    self->samples[self->gathered++] = bits;
    if (self->gathered == self->attend_at) eecg_attend(self);
}

static inline bool segment_has_samples(const eecg_stream *self) {
    return self->gathered || self->finder.sample_count;
}

#endif
