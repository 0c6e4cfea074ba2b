#include "eecg_rhythms_spikes.h"

#if HAS_RHYTHM_NETWORK

static OUT_OF_LINE void consider(eecg_spike_finder *finder, const float *top, int edge, float lowest,
                                 uint32_t sample) {
    const float rise = *top - top[-edge], fall = *top - top[edge], height = least(fabsf(rise), fabsf(fall));
    const bool flat = fabsf(top[-edge] - top[-2 * edge]) < FLAT_BEFORE_SPIKE * height &&
                      fabsf(top[edge] - top[2 * edge]) < FLAT_AFTER_SPIKE * height;
    if ((rise > 0) != (fall > 0) || height <= lowest || !flat) return;
    if (finder->count && sample - finder->spikes[(finder->count - 1) % SPIKES_KEPT] <= (uint32_t)(2 * edge))
        return;
    finder->spikes[finder->count++ % SPIKES_KEPT] = sample;
}

void eecg_find_spikes(eecg_spike_finder *finder, const eecg_tape *tape, float rate_hz) {
    if (rate_hz < LOWEST_SPIKE_RATE_HZ) return;
    eecg_spike_search *search = &finder->search;
    const int edge = in_samples(rate_hz, most(SPIKE_EDGE_S, 2 / rate_hz));
    /* The row's newest sample may yet change. */
    int left = (int)(tape_end(tape, RAW) - search->next) - 1 - 2 * edge;
    ROLLED while (left > 0) {
        const int room = STEP_BLOCK - (int)((uint32_t)search->next % STEP_BLOCK),
                  count = left < room ? left : room;
        const float *signal = tape_around(tape, RAW, search->next, 2 * edge, 0), *earlier = signal - edge;
        const float lowest = search->mean_step > 0 ? SPIKE_STEPS * search->mean_step : FLT_MAX;
        float steps = search->steps;
        for (int i = 0; i < count; i++) {
            const float step = fabsf(signal[i] - earlier[i]);
            steps += step;
            if (step > lowest)
                consider(finder, signal + i, edge, lowest, (uint32_t)search->next + (uint32_t)i);
        }
        if (count == room)
            follow(&search->mean_step, steps / STEP_BLOCK, search->mean_step > 0 ? STEP_FOLLOWING : 1);
        search->steps = count == room ? 0 : steps;
        search->next += count;
        left -= count;
    }
}

bool eecg_is_paced(eecg_spike_finder *finder, float rate_hz, eecg_time raw_time) {
    const float fraction = (float)(int32_t)(raw_time & (ONE_SAMPLE - 1)) / ONE_SAMPLE;
    ROLLED for (unsigned back = 1; back <= finder->count && back <= SPIKES_KEPT; back++) {
        const int32_t apart = (int32_t)((uint32_t)whole_samples(raw_time) -
                                        finder->spikes[(finder->count - back) % SPIKES_KEPT]);
        const float lead_s = ((float)apart + fraction) / rate_hz;
        if (lead_s <= SHORTEST_SPIKE_LEAD_S) continue;
        if (lead_s > LONGEST_SPIKE_LEAD_S) break;
        /* Knocks and static come at any time, but a pacing spike keeps its distance. */
        const bool steady = finder->has_lead && fabsf(lead_s - finder->last_lead_s) < SAME_LEAD_S;
        finder->last_lead_s = lead_s;
        finder->has_lead = true;
        return steady;
    }
    return false;
}

#endif
