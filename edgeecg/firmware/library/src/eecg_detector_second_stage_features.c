#include "eecg_detector_second_stage_features.h"

#include "eecg_series.h"
#include "eecg_tape.h"

typedef struct {
    float shared, energy;
} overlap;

static float energy_of(const eecg_series *series, int at, int length) {
    return eecg_series_dot(series, at, series, at, length);
}

static void draw(eecg_candidate *candidate) {
    eecg_second_stage_features *features = &candidate->features;
    const float *r = &candidate->ecg[candidate->peak], height = candidate->height;
    const float scale = (candidate->band[candidate->peak] >= 0 ? 1.0f : -1.0f) / (4 * height);
    const float level = 0.5f * (r[-CLOSE_POINTS / 2] + r[CLOSE_POINTS / 2]);
    ASSERT(SEARCH - eecg_far_offsets[0] <= LOOK_BEHIND && SEARCH + eecg_far_offsets[FAR_POINTS - 1] <= LAG);
    ASSERT(-eecg_envelope_offsets[0] <= LOOK_BEHIND &&
           eecg_envelope_offsets[ENVELOPE_POINTS - 1] <= LOOK_AHEAD);
    for (int i = 0; i < CLOSE_POINTS; i++)
        features->close_wave[i] = softsign((r[i - CLOSE_POINTS / 2] - level) * scale);
    for (int i = 0; i < FAR_POINTS; i++)
        features->far_wave[i] = softsign((r[eecg_far_offsets[i]] - level) * scale);
    for (int i = 0; i < ENVELOPE_POINTS; i++)
        features->envelope[i] = contrast(2 * candidate->envelope[eecg_envelope_offsets[i]], height);
}

/* Slide the usual QRS along each stretch, as a matched filter. */
static void search(const eecg_qrs_memory *memory, eecg_candidate *candidate) {
    eecg_second_stage_features *features = &candidate->features;
    const float *origin = candidate->band - SHAPE / 2, size = memory->size;
    ASSERT(SHAPE / 2 - eecg_search_edges[0] <= BAND_BEHIND &&
           SHAPE / 2 + eecg_search_edges[SEARCHES] <= BAND_AHEAD);
    int32_t room[SERIES_ROOM(LONGEST_SEARCH + SHAPE)], usual_room[SERIES_ROOM(SHAPE)];
    const eecg_series usual = eecg_series_of(memory->usual, SHAPE, usual_room);
    for (int stretch = 0; stretch < SEARCHES; stretch++) {
        const int first = eecg_search_edges[stretch], stop = eecg_search_edges[stretch + 1];
        const eecg_series band = eecg_series_of(origin + first, stop - 1 - first + SHAPE, room);
        int best = first;
        float best_match = -2;
        overlap at_best = {0, 0};
        for (int offset = first; offset < stop; offset++) {
            const float shared = eecg_series_dot(&band, offset - first, &usual, 0, SHAPE);
            /* The usual QRS has unit length, so the energy is at least the square of what is shared. */
            const float least_total = 0.99f * (shared * shared + size * size);
            if (best_match > 0 && 2 * shared * size < best_match * least_total) continue;
            const overlap here = {shared, energy_of(&band, offset - first, SHAPE)};
            const float match = 2 * here.shared * size / (here.energy + 1e-36f + size * size);
            if (match > best_match) {
                best = offset;
                best_match = match;
                at_best = here;
            }
        }
        features->best_match[stretch] = best_match;
        features->best_like[stretch] = at_best.shared / sqrtf(at_best.energy + 2e-36f);
        features->best_place[stretch] = 2 * (float)(best - first) / (float)(stop - 1 - first) - 1;
        const float since = clip(candidate->since + (float)(best - candidate->peak), 1, 1000);
        features->best_off_rhythm[stretch] = least(4 * fabsf(contrast(since, memory->steady_rr)), 1);
    }
}

static float p_match(const eecg_qrs_memory *memory, const eecg_candidate *candidate) {
    const float *wave = &candidate->band[candidate->peak - P_SHAPE / 2];
    const float energy = eecg_dot(wave, wave, P_SHAPE) + 1e-36f;
    int32_t room[SERIES_ROOM(LEAD_IN)], own_room[SERIES_ROOM(P_SHAPE)];
    const eecg_series lead_in = eecg_series_of(memory->lead_in, LEAD_IN, room);
    const eecg_series own = eecg_series_of(wave, P_SHAPE, own_room);
    float best = 0;
    for (int offset = 0; offset <= LEAD_IN - P_SHAPE; offset++) {
        const float shared = eecg_series_dot(&lead_in, offset, &own, 0, P_SHAPE);
        if (2 * shared > best * energy)
            best = most(best, 2 * shared / (energy + energy_of(&lead_in, offset, P_SHAPE)));
    }
    return best;
}

STATIC_ASSERT(no_candidate_comes_before_the_tail, REFRACTORY >= TAIL_START);

void eecg_describe_second_stage(const eecg_qrs_memory *memory, eecg_candidate *candidate) {
    eecg_second_stage_features *features = &candidate->features;
    const float height = candidate->height, since = least(candidate->since, 1000);
    const float known = memory->seen > 0 ? 1.0f : 0.0f;
    draw(candidate);
    search(memory, candidate);
    features->p_match = p_match(memory, candidate);
    const int lag = (int)((since - TAIL_START) / TAIL_STEP + 0.5f);
    features->height_vs_tail = lag < TAIL ? contrast(height, memory->tail[lag]) : 1;
    features->size_vs_usual = contrast(candidate->size, memory->size) * known;
    const float intervals = since / memory->steady_rr;
    features->since_vs_steady = clip(2 * contrast(since, memory->steady_rr), -1, 1);
    features->off_beat = least(4 * fabsf(intervals - most(1, (float)nearest_whole(intervals))), 2) - 1;
    features->last_rr_vs_steady = clip(2 * contrast(memory->last_rr, memory->steady_rr), -1, 1);
    features->last_like_usual = memory->last_likeness;
    features->last_sureness = memory->last_sureness;
    features->last_vs_level = contrast(memory->last_height, memory->level);
    features->height_vs_passed = contrast(height, memory->passed);
    features->usual_sharpness = memory->sharpness;
    features->seen = memory->seen / 8;
}
