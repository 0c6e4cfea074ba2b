/* Stands in for eecg_monitor.c and eecg_detector_qrs.c, and shows the features as they
 * are made, before quantisation.
 */
#include "src/eecg_detector_gate.h"
#include "src/eecg_detector_second_stage_features.h"
#include "src/eecg_network.h"

typedef void listener(const void *floats, int count);
static listener *on_candidate, *on_odds, *on_inputs;

void listen_in(listener *to_candidates, listener *to_odds, listener *to_inputs) {
    on_candidate = to_candidates;
    on_odds = to_odds;
    on_inputs = to_inputs;
}

/* Fills the second stage's features for every candidate that the gate is asked about, as Python does when
 * it keeps a log. */
static void describe_aloud(const eecg_qrs_memory *memory, eecg_candidate *candidate) {
    eecg_describe(memory, candidate);
    eecg_describe_second_stage(memory, candidate);
    const float odds[] = {eecg_first_stage_odds(&candidate->features), eecg_second_stage_odds(&candidate->features)};
    on_candidate(&candidate->features, SECOND_STAGE_FEATURES);
    on_odds(odds, 2);
}

static void quantise_aloud(const eecg_inputs *inputs, int8_t *input) {
    on_inputs(&inputs->view.features, sizeof inputs->view.features / sizeof(float));
    eecg_quantise_inputs(inputs, input);
}

#define eecg_describe describe_aloud
#define eecg_quantise_inputs quantise_aloud
#include "src/eecg_detector_qrs.c"
#include "src/eecg_monitor.c"
