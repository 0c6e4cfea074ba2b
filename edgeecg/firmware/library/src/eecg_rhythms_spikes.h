/* Pacing spikes, which are sought at the input's own rate because the conditioning filters remove them. */
#ifndef EECG_RHYTHMS_SPIKES_H
#define EECG_RHYTHMS_SPIKES_H

#include "eecg_records.h"
#include "eecg_tape.h"

/* The opening's beats wait longest, and a pacemaker may give two spikes for each. */
#define SPIKES_KEPT 32

/* It starts as zeros. */
typedef struct {
    eecg_spike_search search;
    uint32_t spikes[SPIKES_KEPT]; /* a ring of the low words of their samples */
    unsigned count;               /* of all that were found */
    float last_lead_s;
    bool has_lead;
} eecg_spike_finder;

/* Search the new samples of the RAW row. */
void eecg_find_spikes(eecg_spike_finder *finder, const eecg_tape *tape, float rate_hz);

/* For the next beat, whose time counts raw samples. */
bool eecg_is_paced(eecg_spike_finder *finder, float rate_hz, eecg_time raw_time);

#endif
