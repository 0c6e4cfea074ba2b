#include "eecg_rhythms_timeline.h"

static const uint8_t kind_of_claim[CLAIMS] = {EDGEECG_AF, EDGEECG_VT, EDGEECG_VT, EDGEECG_VF};

/* AF that a few beats of VT have interrupted need not prove itself again. */
static int32_t shortest_of(const eecg_timeline *timeline, float rate_hz, int kind) {
    const int32_t af_shortest = in_samples(rate_hz, AF_SHORTEST_S);
    const bool resumes = timeline->af_cut_at > 0 && timeline->settled - timeline->af_cut_at < af_shortest;
    return kind == EDGEECG_AF && !resumes ? af_shortest : in_samples(rate_hz, SHORTEST_EPISODE_S);
}

static void close_episode(eecg_timeline *timeline, int64_t end) {
    if (end - timeline->start >= timeline->shortest)
        timeline->settled = timeline->end = end;
    else
        timeline->end = timeline->start;
    timeline->kind = NO_EPISODE;
}

/* Returns whether a claim still holds the open episode. */
static bool extend(eecg_timeline *timeline, const eecg_claim *const *claims) {
    int64_t end = timeline->start;
    bool held = false;
    ROLLED for (int place = 0; place < CLAIMS; place++) {
        if (kind_of_claim[place] != timeline->kind) continue;
        end = later_of(end, claims[place]->end);
        held |= claims[place]->active;
    }
    timeline->end = end > timeline->start ? later_of(end, timeline->start + timeline->shortest) : end;
    return held;
}

bool eecg_settle(eecg_timeline *timeline, float rate_hz, const eecg_claim *const *claims) {
    if (!claims[AF_OF_BEATS]->active) timeline->af_cut_at = 0;
    if (timeline->kind != NO_EPISODE && !extend(timeline, claims)) {
        close_episode(timeline, timeline->end);
        return true;
    }
    ROLLED for (int place = CLAIMS - 1; place >= 0; place--) {
        const eecg_claim *claim = claims[place];
        const int kind = kind_of_claim[place];
        if (!claim->active || kind <= timeline->kind) continue;
        const int64_t start = later_of(claim->start, timeline->settled);
        const int32_t shortest = shortest_of(timeline, rate_hz, kind);
        if (claim->end - start < shortest) continue;
        if (timeline->kind == NO_EPISODE) {
            timeline->kind = kind;
            timeline->start = start;
            timeline->end = claim->end;
            timeline->shortest = shortest;
            return true;
        }
        if (timeline->kind == EDGEECG_AF && place == VT_OF_BEATS) {
            timeline->af_cut_at = start;
            timeline->shortest = in_samples(rate_hz, SHORTEST_EPISODE_S);
        }
        close_episode(timeline, start);
        return true;
    }
    return false;
}
