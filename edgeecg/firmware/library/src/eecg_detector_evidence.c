#include "eecg_detector_evidence.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    float highest, lowest, mean;
} survey;

void eecg_forget(eecg_qrs_memory *memory) {
    memset(memory, 0, sizeof *memory);
    memory->last_beat = LONG_AGO;
    memory->mean_rr = memory->last_rr = memory->steady_rr = 100;
}

/* BAND alone would favour the side lobes of a wide QRS, and ECG alone the slope of a drift. */
static float deflection(const eecg_candidate *candidate, int at) {
    return candidate->band[at] + 0.2f * candidate->ecg[at];
}

/* The tallest deflection near `top`, leaning to the usual side so that R and S do not take turns. */
static OUT_OF_LINE int locate_r(const eecg_candidate *candidate, int top, float polarity) {
    const float level = 0.1f * (candidate->ecg[top - 2 * SEARCH] + candidate->ecg[top + 2 * SEARCH]);
    const float lean = 0.2f * polarity;
    int best = top;
    float tallest = -1;
    for (int i = top - SEARCH; i <= top + SEARCH; i++) {
        const float value = deflection(candidate, i) - level, height = fabsf(value) + lean * value;
        if (height > tallest) {
            best = i;
            tallest = height;
        }
    }
    return best;
}

/* Where between samples the peak lies, from -0.5 to 0.5: the top of a parabola through three. */
static float refine_r(const eecg_candidate *candidate, int peak) {
    const float before = deflection(candidate, peak - 1), at = deflection(candidate, peak);
    const float after = deflection(candidate, peak + 1), bend = (before - at) + (after - at);
    return bend != 0 ? clip(0.5f * (before - after) / bend, -0.5f, 0.5f) : 0;
}

static float likeness(const float *one, const float *other) { return eecg_dot(one, other, SHAPE); }

/* Fill `shape` with the QRS band round `peak`, at unit length. Returns the length that it had. */
static OUT_OF_LINE float cut_shape(const eecg_candidate *candidate, int peak, float *shape) {
    const float shift = refine_r(candidate, peak), weight = shift < 0 ? shift + 1 : shift;
    const float *band = &candidate->band[peak - SHAPE / 2 - (shift < 0)];
    const float size = sqrtf(likeness(band, band) + 1e-36f), scale = 1 / size;
    for (int i = 0; i < SHAPE; i++) shape[i] = (band[i] + weight * (band[i + 1] - band[i])) * scale;
    return size;
}

/* The envelope is smooth, so a few samples will do. */
static OUT_OF_LINE survey survey_envelope(const eecg_candidate *candidate, int start, int stop, int step) {
    survey found = {0, FLT_MAX, 0};
    for (int i = start; i < stop; i += step) {
        found.highest = most(found.highest, candidate->envelope[i]);
        found.lowest = least(found.lowest, candidate->envelope[i]);
        found.mean += candidate->envelope[i];
    }
    found.mean *= (float)step / (float)(stop - start);
    return found;
}

void eecg_locate(const eecg_qrs_memory *memory, eecg_candidate *candidate, int64_t top) {
    const int peak = locate_r(candidate, 0, memory->polarity);
    candidate->peak = peak;
    candidate->time = (top + peak) * ONE_SAMPLE + (int32_t)(refine_r(candidate, peak) * ONE_SAMPLE);
    candidate->height = candidate->envelope[0];
    candidate->since = samples_between(memory->last_beat, candidate->time);
}

bool eecg_is_plain_beat(const eecg_qrs_memory *memory, eecg_candidate *candidate) {
    const float height = candidate->height, since = candidate->since;
    const float *r = &candidate->band[candidate->peak];
    eecg_gate_features *features = &candidate->features.gate;
    candidate->size = cut_shape(candidate, candidate->peak, candidate->shape);
    features->like_usual = likeness(candidate->shape, memory->usual);
    features->sharpness = least(fabsf(2 * r[0] - r[-1] - r[1]) / height, 4) / 2;
    const bool familiar =
        least(least(memory->trust, memory->likeness + 0.2f), features->like_usual) > PLAIN_LIKENESS;
    const bool usual_size =
        PLAIN_LEAST_HEIGHT * memory->level < height && height < PLAIN_MOST_HEIGHT * memory->level;
    const bool due =
        PLAIN_LEAST_INTERVAL * memory->mean_rr < since && since < PLAIN_MOST_INTERVAL * memory->mean_rr;
    return familiar && usual_size && due;
}

static void describe_surroundings(const eecg_candidate *candidate, eecg_gate_features *features) {
    const float height = candidate->height;
    const survey close_ahead = survey_envelope(candidate, 12, 28, 4);
    const survey near_ahead = survey_envelope(candidate, 28, 48, 4);
    const survey far_ahead = survey_envelope(candidate, 48, LOOK_AHEAD, 4);
    const survey close_behind = survey_envelope(candidate, -24, -8, 4);
    const survey near_behind = survey_envelope(candidate, -48, -24, 4);
    const survey far_behind = survey_envelope(candidate, -LOOK_BEHIND, -48, 8);
    const float floor_ahead = least(least(close_ahead.lowest, near_ahead.lowest), far_ahead.lowest);
    const float mean_ahead = (16 * close_ahead.mean + 20 * near_ahead.mean + 40 * far_ahead.mean) / 76;
    const float tallest_ahead = most(most(close_ahead.highest, near_ahead.highest), far_ahead.highest);
    const float tallest_behind = most(most(close_behind.highest, near_behind.highest), far_behind.highest);
    features->height_vs_neighbours = contrast(height, most(tallest_ahead, tallest_behind));
    features->height_vs_close_ahead = contrast(height, close_ahead.highest);
    features->height_vs_near_ahead = contrast(height, near_ahead.highest);
    features->height_vs_far_ahead = contrast(height, far_ahead.highest);
    features->height_vs_close_behind = contrast(height, close_behind.highest);
    features->height_vs_near_behind = contrast(height, near_behind.highest);
    features->height_vs_far_behind = contrast(height, far_behind.highest);
    features->height_vs_mean_behind = contrast(height, 3 * far_behind.mean);
    features->height_vs_mean_ahead = contrast(height, 3 * mean_ahead);
    features->height_vs_floor = contrast(height, 8 * most(far_behind.lowest, floor_ahead));
    features->height_vs_dips = contrast(height, 3 * (close_ahead.lowest + close_behind.lowest));
}

/* The wave itself, coarsely, turned so that its peak points up. */
static void describe_wave(const eecg_candidate *candidate, eecg_gate_features *features) {
    const float *r = &candidate->ecg[candidate->peak];
    const float scale = (candidate->band[candidate->peak] >= 0 ? 1.0f : -1.0f) / (6 * candidate->height);
    for (int i = 0; i < WAVE_POINTS; i++) {
        const int step = i - WAVE_POINTS / 2;
        features->wave[i] = softsign((r[step * (2 + abs(step) / 2)] - r[step == 0 ? 8 : 0]) * scale);
    }
}

void eecg_describe(const eecg_qrs_memory *memory, eecg_candidate *candidate) {
    eecg_gate_features *features = &candidate->features.gate;
    describe_surroundings(candidate, features);
    describe_wave(candidate, features);

    /* The rival is the likeliest beat still to come. If it fits the rhythm better, this one is suspect. */
    int rival_top = 20;
    for (int i = rival_top; i < LOOK_AHEAD - SHAPE / 2; i += 3)
        if (candidate->envelope[i] > candidate->envelope[rival_top]) rival_top = i;
    const int rival = locate_r(candidate, rival_top, memory->polarity);
    const float until_rival = (float)(rival - candidate->peak);
    cut_shape(candidate, rival, candidate->rival_shape);

    const float height = candidate->height, since = least(candidate->since, LONG_SILENCE);
    const float known = memory->seen > 0 ? 1.0f : 0.0f;
    features->sharpness_vs_usual = contrast(features->sharpness, memory->sharpness) * known;
    features->height_vs_level = contrast(height, memory->level) * known;
    features->height_vs_last = contrast(height, memory->last_height) * known;
    features->height_vs_clutter = contrast(height, 2 * memory->clutter) * known;
    features->since = since / LONG_SILENCE;
    features->since_short = least(since, 64) / 32 - 1;
    features->since_vs_mean_rr = contrast(since, memory->mean_rr);
    features->off_rhythm = least(4 * fabsf(contrast(since, memory->mean_rr)), 1);
    features->since_vs_last_rr = contrast(since, memory->last_rr);
    features->rival_off_rhythm = least(4 * fabsf(contrast(since + until_rival, memory->mean_rr)), 1);
    features->until_rival = until_rival / LOOK_AHEAD;
    features->rival_vs_level = contrast(candidate->envelope[rival_top], memory->level) * known;
    features->rival_like_usual = likeness(candidate->rival_shape, memory->usual);
    features->like_rival = likeness(candidate->shape, candidate->rival_shape);
    features->like_unusual = likeness(candidate->shape, memory->unusual);
    features->like_previous = likeness(candidate->shape, memory->previous);
    features->irregularity = 4 * memory->irregularity;
    features->likeness = memory->likeness;
    features->trust = memory->trust;
    features->mean_rr_vs_resting = contrast(memory->mean_rr, 100);
}

static OUT_OF_LINE void blend_shape(float *shape, const eecg_candidate *candidate, float weight) {
    for (int i = 0; i < SHAPE; i++) follow(&shape[i], candidate->shape[i], weight);
    const float scale = 1 / sqrtf(likeness(shape, shape) + 1e-12f);
    for (int i = 0; i < SHAPE; i++) shape[i] *= scale;
}

STATIC_ASSERT(the_tail_has_come, SEARCH + TAIL_START + TAIL_STEP * (TAIL - 1) <= LOOK_AHEAD);

static void learn_surroundings(eecg_qrs_memory *memory, const eecg_candidate *candidate, float weight) {
    const float *lead_in = &candidate->band[candidate->peak - LEAD_IN_END - LEAD_IN];
    const float *tail = &candidate->envelope[candidate->peak + TAIL_START];
    follow(&memory->size, memory->size > 0 ? least(candidate->size, 2 * memory->size) : candidate->size,
           weight);
    for (int i = 0; i < LEAD_IN; i++) follow(&memory->lead_in[i], lead_in[i], weight);
    for (int i = 0; i < TAIL; i++) follow(&memory->tail[i], tail[TAIL_STEP * i], weight);
}

void eecg_remember(eecg_qrs_memory *memory, const eecg_candidate *candidate, float odds) {
    const float height = candidate->height, since = candidate->since;
    const eecg_gate_features *features = &candidate->features.gate;
    if (since > LONG_SILENCE ||
        (height < MOVED_HEIGHT_SHARE * memory->level && since > MOVED_INTERVALS * memory->mean_rr)) {
        memory->seen = least(memory->seen, 1); /* the electrode may have moved: learn quickly again */
        memory->level = least(memory->level, 6 * height);
    }
    memory->seen = least(memory->seen + 1, 8);
    const float rate = 1 / memory->seen;
    /* A doubtful beat teaches less, so that noise does not become the thing looked for. */
    const float sureness = clip(odds / SURE_LOG_ODDS, 0.05f, 1);
    const float weight = rate > 0.3f ? rate : rate * sureness;

    if (rate == 1) memory->level = height;
    follow(&memory->level, least(height, 2 * memory->level), weight);
    follow(&memory->floor, height, height < memory->floor ? 0.5f * sureness : rate / 2);
    memory->floor = least(rate < 1 ? memory->floor : height, memory->level);
    follow(&memory->sharpness, features->sharpness, weight);
    follow(&memory->polarity, sign(candidate->band[candidate->peak]), weight);
    follow(&memory->likeness, features->like_usual, 1.0f / 6);
    follow(&memory->trust, sureness, 1 / (sureness == 1 ? least(memory->seen + 1, 4) : 6));
    if (since < LONG_SILENCE) {
        follow(&memory->irregularity, fabsf(contrast(since, memory->last_rr)), 1.0f / 8);
        follow(&memory->mean_rr, since, rate);
        const float reach = memory->steady_rr * (rate > 0.2f ? rate : 0.05f);
        memory->steady_rr += clip((since - memory->steady_rr) * most(rate, 0.3f), -reach, reach);
        memory->last_rr = since;
    }
    memory->last_beat = candidate->time;
    memory->last_height = height;
    memory->passed = 0;
    memory->last_likeness = features->like_usual;
    memory->last_sureness = sureness;

    if (features->like_usual > USUAL_LIKENESS || rate > 0.3f) learn_surroundings(memory, candidate, weight);
    if (features->like_usual > USUAL_LIKENESS) {
        blend_shape(memory->usual, candidate, weight);
    } else {
        blend_shape(memory->usual, candidate, rate > 0.3f ? weight : weight / 3);
        blend_shape(memory->unusual, candidate, 0.4f * sureness);
    }
    memcpy(memory->previous, candidate->shape, sizeof memory->previous);
    /* It may be following P waves or noise, and what it has learned from those would keep it there. */
    memory->doubted = memory->trust < LOW_TRUST ? memory->doubted + 1 : 0;
    if (memory->doubted > MOST_DOUBTED) {
        eecg_forget(memory);
        memory->last_beat = candidate->time;
    }
}

void eecg_remember_clutter(eecg_qrs_memory *memory, const eecg_candidate *candidate, float odds) {
    const float height = candidate->height;
    follow(&memory->clutter, memory->clutter > 0 ? least(height, 4 * memory->clutter) : height, 1.0f / 8);
    memory->passed = most(memory->passed, height);
    /* No silence is longer than the stream. */
    const float since = least(candidate->since, samples_between(0, candidate->time));
    if (since > most(OVERDUE, OVERDUE_INTERVALS * memory->steady_rr)) {
        /* A true pause holds only ripples and P waves. All else may be beats that no longer fit the memory.
         */
        const bool ripple =
            (height < RIPPLE_SHARE * memory->level || odds < RIPPLE_LOG_ODDS) && since < 3 * LONG_SILENCE;
        const bool shrunken_beat =
            candidate->features.gate.like_usual > SHRUNKEN_LIKENESS &&
            height > SHRUNKEN_ISOLATION * survey_envelope(candidate, 12, 48, 4).highest;
        memory->trust *= shrunken_beat ? TRUST_AFTER_SHRUNKEN
                         : ripple      ? TRUST_AFTER_RIPPLE
                                       : TRUST_AFTER_CLUTTER;
        if (memory->trust < LOW_TRUST && (since > LONG_SILENCE || !ripple)) eecg_forget(memory);
    }
}
