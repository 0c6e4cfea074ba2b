/* A user's program, in C that is also C++, which uses every name in the headers of 0.1.0.
 * It prints what it was compiled to rely on, a blank line, and the beats of the 250 Hz samples on stdin. */
#include <stdio.h>

#include "edgeecg.h"
#include "edgeecg_model.h"

typedef struct {
    int networks, beats;
} tally;

/* Each of these stops compiling if a signature changes. */
static bool (*const init)(edgeecg_monitor *, float, bool (*)(void *, const int8_t *, int8_t *),
                          void (*)(void *, const edgeecg_beat *), void *) = edgeecg_init;
static void (*const push)(edgeecg_monitor *, const float *, size_t) = edgeecg_push;
static void (*const flush)(edgeecg_monitor *) = edgeecg_flush;
static edgeecg_network own_network;
static edgeecg_on_beat on_beat;

static bool own_network(void *context, const int8_t *input, int8_t *output) {
    ((tally *)context)->networks++;
    return edgeecg_builtin_network(context, input, output);
}

static void on_beat(void *context, const edgeecg_beat *beat) {
    const int64_t *sample = &beat->sample;
    const float *confidence = &beat->confidence;
    const char *label = &beat->label;
    ((tally *)context)->beats++;
    printf("%ld %c %f\n", (long)*sample, *label, (double)*confidence);
}

/* In place of a tflite::MicroMutableOpResolver, with the ops of format-1/tiny.tflite. */
enum { kTfLiteOk };
static int ops_added;
static int add_op(void) { return ops_added++, kTfLiteOk; }
typedef struct {
    int (*AddConcatenation)(void), (*AddConv2D)(void), (*AddFullyConnected)(void), (*AddReshape)(void),
        (*AddSoftmax)(void), (*AddPack)(void), (*AddShape)(void), (*AddStridedSlice)(void);
} op_resolver;

int main(void) {
    static edgeecg_monitor monitor;
    static unsigned char arena[EDGEECG_MODEL_ARENA_BYTES];
    const unsigned char(*model)[EDGEECG_MODEL_BYTES] = &edgeecg_model;
    const op_resolver resolver = {add_op, add_op, add_op, add_op, add_op, add_op, add_op, add_op};
    tally counts = {0, 0};
    float sample;

    printf("edgeecg_beat: sample at %d, confidence at %d, label at %d\n", (int)offsetof(edgeecg_beat, sample),
           (int)offsetof(edgeecg_beat, confidence), (int)offsetof(edgeecg_beat, label));
    printf("rates include 50 to 4096 Hz: %d\n", EDGEECG_LOWEST_RATE_HZ <= 50 && EDGEECG_HIGHEST_RATE_HZ >= 4096);
    printf("starts at the lowest rate: %d\n", init(&monitor, EDGEECG_LOWEST_RATE_HZ, own_network, on_beat, NULL));
    printf("starts at the highest: %d\n", init(&monitor, EDGEECG_HIGHEST_RATE_HZ, own_network, on_beat, NULL));
    printf("starts at 1 Hz: %d\n", init(&monitor, 1, own_network, on_beat, NULL));
    printf("starts without a network: %d\n", init(&monitor, 250, NULL, on_beat, NULL));
    printf("model: %.4s, %d bytes, aligned: %d\n", (const char *)*model + 4, (int)sizeof *model,
           (uintptr_t)model % 16 == 0);
    printf("arena: %d\n", sizeof arena > 0 && !arena[0]);
    printf("ops added: %d", EDGEECG_MODEL_ADD_OPS(resolver));
    printf(", %d of %d\n\n", ops_added, EDGEECG_MODEL_OP_COUNT);

    if (!init(&monitor, 250, own_network, on_beat, &counts)) return 1;
    while (scanf("%f", &sample) == 1) push(&monitor, &sample, 1);
    flush(&monitor);
    return counts.beats && counts.networks ? 0 : 2;
}
