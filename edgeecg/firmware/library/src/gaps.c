#include "gaps.h"

#include <string.h>

void eecg_bridge_init(eecg_bridge *bridge, float rate_hz) {
    memset(bridge, 0, sizeof *bridge);
    bridge->shortest_gap = (int)nearest_whole(most(2, SHORTEST_GAP_S * rate_hz));
}

static void open_gap(eecg_bridge *bridge, int64_t start) {
    if (bridge->gap_count == GAPS_KEPT) {
        bridge->gaps[1].start = bridge->gaps[0].start;
        memmove(bridge->gaps, bridge->gaps + 1, (GAPS_KEPT - 1) * sizeof(eecg_gap));
        bridge->gap_count--;
    }
    bridge->gaps[bridge->gap_count++].start = start;
}

void eecg_bridge_push(eecg_bridge *bridge, eecg_tape *tape, float sample) {
    const bool in_gap = bridge->missing == bridge->shortest_gap;
    if (fabsf(sample) <= LARGEST_SAMPLE) {
        /* Carry on from the held level: a step would ring through the filters like a beat. */
        if (in_gap || !bridge->started) bridge->offset = sample - bridge->last;
        bridge->last = sample - bridge->offset;
        bridge->missing = 0;
        bridge->started = true;
    } else if (in_gap || ++bridge->missing == bridge->shortest_gap) {
        const int64_t end = tape_end(tape, RAW) + 1;
        if (!in_gap) open_gap(bridge, end - bridge->shortest_gap);
        bridge->gaps[bridge->gap_count - 1].end = end;
    }
    tape_append(tape, RAW, bridge->last);
}

bool eecg_gap_between(const eecg_bridge *bridge, eecg_time start, eecg_time end) {
    for (int i = bridge->gap_count - 1; i >= 0 && bridge->gaps[i].end * ONE_SAMPLE > start; i--)
        if (bridge->gaps[i].start * ONE_SAMPLE < end) return true;
    return false;
}
