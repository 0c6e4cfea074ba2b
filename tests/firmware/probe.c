/* Stands in for monitor.c and detector_qrs.c, and shows the features as they are made, before quantisation.
 */
#include "src/detector_evidence.h"
#include "src/network.h"

typedef void listener(const void *floats, int count);
static listener *on_candidate, *on_inputs;

void listen_in(listener *to_candidates, listener *to_inputs) {
    on_candidate = to_candidates;
    on_inputs = to_inputs;
}

/* Describes the plain beats too, as Python does when it keeps a log. */
static bool glance_aloud(const eecg_qrs_memory *memory, eecg_candidate *candidate) {
    const bool plain = eecg_glance(memory, candidate);
    eecg_describe(memory, candidate);
    on_candidate(&candidate->features, GATE_FEATURES);
    return plain;
}

static void quantise_aloud(const eecg_inputs *inputs, int8_t *input) {
    on_inputs(&inputs->features, TINY_FEATURES);
    eecg_quantise_inputs(inputs, input);
}

#define eecg_glance glance_aloud
#define eecg_quantise_inputs quantise_aloud
#include "src/detector_qrs.c"
#include "src/monitor.c"
