/* The firmware that the emulator runs: one monitor, fed a sample at a time, as from an ADC. */
#include "edgeecg.h"
#include "eecg_network.h"
#include "harness.h"

static edgeecg_monitor monitor;

static void keep_beat(void *context, const edgeecg_beat *beat) {
    edgeecg_beat **next = context;
    *(*next)++ = *beat;
}

static void drop_finding(void *context, const edgeecg_finding *finding) {
    (void)context;
    (void)finding;
}

static void drop_stretch(void *context, const edgeecg_stretch *stretch) {
    (void)context;
    (void)stretch;
}

#if NETWORK_STRIDE > 1
/* A large network would take minutes to emulate on every beat, and costs nearly the same on each. */
static bool network(void *context, const int8_t *input, int8_t *output) {
    static int8_t latest[MODEL_OUTPUTS];
    static unsigned beats;
    if (beats++ % NETWORK_STRIDE == 0) edgeecg_builtin_network(context, input, latest);
    memcpy(output, latest, sizeof latest);
    return true;
}
#else
#define network edgeecg_builtin_network
#endif

/* Returns how many beats were written. */
size_t label_signal(const float *rate_hz, const float *samples, size_t count, edgeecg_beat *beats) {
    edgeecg_beat *next = beats;
    edgeecg_init(&monitor, *rate_hz, network, keep_beat, &next);
    edgeecg_watch_findings(&monitor, drop_finding);
    edgeecg_watch_unreadable(&monitor, drop_stretch);
    for (size_t i = 0; i < count; i++) edgeecg_push(&monitor, &samples[i], 1);
    edgeecg_flush(&monitor);
    return (size_t)(next - beats);
}
