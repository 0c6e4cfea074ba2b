/* The firmware that work.py runs. It uses nothing that the first release lacks, unless CAN_SKIP is set. */
#include <math.h>

#include "edgeecg.h"
#include "work.h"

static edgeecg_monitor monitor;

static bool passing_time;
static volatile int pending;

/* work.py counts its calls. */
__attribute__((noinline)) void count_pending(void) { pending++; }

static void keep_beat(void *context, const edgeecg_beat *beat) {
    edgeecg_beat **next = context;
    *(*next)++ = *beat;
    if (passing_time) count_pending();
}

static void drop_stretch(void *context, const edgeecg_stretch *stretch) { (void)context, (void)stretch; }

__attribute__((noinline)) void pass_time(size_t count) {
#if CAN_SKIP
    edgeecg_skip(&monitor, (int64_t)count);
#else
    const float missing = NAN;
    while (count--) edgeecg_push(&monitor, &missing, 1);
#endif
}

/* Each run of NAN is time asleep. Returns how many beats were written. */
size_t label_signal(const float *rate_hz, const float *samples, size_t count, edgeecg_beat *beats) {
    edgeecg_beat *next = beats;
    edgeecg_init(&monitor, *rate_hz, edgeecg_builtin_network, keep_beat, &next);
    edgeecg_watch_unreadable(&monitor, drop_stretch);
    for (size_t first = 0, stop = 0; first < count; first = stop) {
        const bool asleep = passing_time = isnan(samples[first]);
        while (stop < count && !isnan(samples[stop]) == !asleep && (asleep || stop < first + BLOCK)) stop++;
        if (asleep)
            pass_time(stop - first);
        else
            edgeecg_push(&monitor, samples + first, stop - first);
    }
    return (size_t)(next - beats);
}
