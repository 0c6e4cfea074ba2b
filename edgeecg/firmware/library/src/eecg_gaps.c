#include "eecg_gaps.h"

#include <string.h>

void eecg_bridge_init(eecg_bridge *bridge, float rate_hz) {
    memset(bridge, 0, offsetof(eecg_bridge, gaps));
    bridge->gap_count = bridge->dropout_count = 0;
    bridge->shortest_dropout = (int)nearest_whole(most(1, SHORTEST_DROPOUT_S * rate_hz));
    bridge->shortest_gap = (int)nearest_whole(most(2, SHORTEST_GAP_S * rate_hz));
    bridge->epoch = (int)nearest_whole(EPOCH_S * rate_hz);
    bridge->wild_ratio = most(WILD_RATIO, WILD_SLOPE_S * rate_hz);
}

static float step_limit(const eecg_bridge *bridge) {
    const float largest = most(bridge->largest_step, bridge->earlier_step);
    /* What comes twice on a flat line is the signal: a coarse converter's step, or a very narrow QRS. */
    if (largest == 0) return 2 * bridge->refused_step;
    return bridge->fresh ? largest : bridge->wild_ratio * largest;
}

static void accept(eecg_bridge *bridge, float sample) {
    bridge->largest_step = most(bridge->largest_step, fabsf(sample - bridge->accepted));
    bridge->accepted = sample;
    bridge->last = sample - bridge->offset;
}

/* Carry on from the held level: a step would ring through the filters like a beat. */
static void rebase(eecg_bridge *bridge, float sample) {
    bridge->accepted = sample;
    bridge->offset = sample - bridge->last;
}

/* Judge the suspect by the sample that follows it, and return what belongs in its place. */
static float settle(eecg_bridge *bridge, float following) {
    const float step = fabsf(bridge->suspect - bridge->accepted);
    const bool returns = fabsf(following - bridge->accepted) < SAME_LEVEL * step;
    if (!returns && fabsf(following - bridge->suspect) >= SAME_LEVEL * step) {
        accept(bridge, bridge->suspect); /* a real upstroke */
        return bridge->last;
    }
    if (most(bridge->largest_step, bridge->earlier_step) == 0) bridge->refused_step = step;
    if (!returns) rebase(bridge, bridge->suspect);
    return returns ? (bridge->last + (following - bridge->offset)) / 2 : bridge->last;
}

static void begin_epoch(eecg_bridge *bridge) {
    if (bridge->largest_step > 0) bridge->refused_step = 0;
    bridge->earlier_step = bridge->largest_step;
    bridge->largest_step = 0;
    bridge->epoch_left = bridge->epoch;
}

static void open_gap(eecg_bridge *bridge, int64_t start) {
    if (bridge->gap_count == GAPS_KEPT) {
        bridge->gaps[1].start = bridge->gaps[0].start;
        memmove(bridge->gaps, bridge->gaps + 1, (GAPS_KEPT - 1) * sizeof(eecg_gap));
        bridge->gap_count--;
    }
    bridge->gaps[bridge->gap_count++].start = start;
}

/* Sizes sort as their bits do, with NAN on top. */
static bool is_present(uint32_t bits) { return bits << 1 <= bits_of(LARGEST_SAMPLE) << 1; }

/* Write one sample to `out`, which is at this position of the RAW row. */
static OUT_OF_LINE void take(eecg_bridge *bridge, uint32_t bits, float *out, int64_t position) {
    const bool in_gap = bridge->missing == bridge->shortest_gap, doubting = bridge->doubting;
    if (!bridge->epoch_left) begin_epoch(bridge);
    bridge->epoch_left--;
    bridge->doubting = false;
    if (is_present(bits)) {
        const float sample = float_with(bits);
        const bool restarts = in_gap || !bridge->started;
        if (restarts) {
            rebase(bridge, sample);
            bridge->refused_step = 0;
        } else if (doubting) {
            out[-1] = settle(bridge, sample);
        }
        if (fabsf(sample - bridge->accepted) > step_limit(bridge)) {
            bridge->suspect = sample;
            bridge->doubting = true;
        } else {
            accept(bridge, sample);
        }
        if (bridge->missing >= bridge->shortest_dropout && !in_gap)
            bridge->dropouts[bridge->dropout_count++ % DROPOUTS_KEPT] =
                (eecg_dropout){(uint32_t)(position - bridge->missing), (uint32_t)position};
        bridge->missing = 0;
        bridge->started = true;
        bridge->fresh = restarts;
    } else if (in_gap || ++bridge->missing == bridge->shortest_gap) {
        if (!in_gap) open_gap(bridge, position + 1 - bridge->shortest_gap);
        bridge->gaps[bridge->gap_count - 1].end = position + 1;
    }
    *out = bridge->last;
}

/* Do as `take` would, for as long as no step is the largest of its epoch. Returns how many were taken. */
static int take_plain(eecg_bridge *bridge, const uint32_t *samples, float *restrict out, int count) {
    if (bridge->missing || bridge->fresh || bridge->doubting || !bridge->started) return 0;
    const float offset = bridge->offset, largest_step = bridge->largest_step;
    float accepted = bridge->accepted;
    int taken = 0;
    if (count > bridge->epoch_left) count = bridge->epoch_left;
    for (; taken < count && is_present(samples[taken]); taken++) {
        const float sample = float_with(samples[taken]);
        if (fabsf(sample - accepted) > largest_step) break;
        accepted = sample;
        out[taken] = sample - offset;
    }
    if (taken) bridge->last = out[taken - 1];
    bridge->accepted = accepted;
    bridge->epoch_left -= taken;
    return taken;
}

void eecg_bridge_push(eecg_bridge *bridge, eecg_tape *tape, const uint32_t *samples, int count) {
    float *out = tape_extend(tape, RAW, count);
    for (int i = 0; (i += take_plain(bridge, samples + i, out + i, count - i)) < count; i++)
        take(bridge, samples[i], out + i, tape_end(tape, RAW) - (count - i));
}

bool eecg_dropout_between(const eecg_bridge *bridge, eecg_time start, eecg_time end) {
    const uint32_t first = (uint32_t)whole_samples(start), last = (uint32_t)whole_samples(end - 1);
    ROLLED for (unsigned back = 1; back <= bridge->dropout_count && back <= DROPOUTS_KEPT; back++) {
        const eecg_dropout *dropout = &bridge->dropouts[(bridge->dropout_count - back) % DROPOUTS_KEPT];
        if ((int32_t)(dropout->end - first) <= 0) break;
        if ((int32_t)(last - dropout->start) >= 0) return true;
    }
    return false;
}

bool eecg_gap_between(const eecg_bridge *bridge, eecg_time start, eecg_time end) {
    for (int i = bridge->gap_count - 1; i >= 0 && bridge->gaps[i].end * ONE_SAMPLE > start; i--)
        if (bridge->gaps[i].start * ONE_SAMPLE < end) return true;
    return false;
}
