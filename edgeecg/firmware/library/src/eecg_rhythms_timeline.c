#include "eecg_rhythms_timeline.h"

static const int kind_of_claim[CLAIMS] = {EDGEECG_AF, EDGEECG_VT, EDGEECG_VT, EDGEECG_VF};

static int32_t shortest(float rate_hz, int kind) {
    return in_samples(rate_hz, kind == EDGEECG_AF ? AF_SHORTEST_S : VENTRICULAR_SHORTEST_S);
}

static void tell(const eecg_listener *listener, const eecg_timeline *timeline, int64_t end, bool ongoing) {
    const edgeecg_episode episode = {timeline->start, end, (edgeecg_kind)timeline->kind, ongoing};
    if (listener->on_episode) listener->on_episode(listener->context, &episode);
}

static void close_episode(eecg_timeline *timeline, float rate_hz, int64_t end,
                          const eecg_listener *listener) {
    if (end - timeline->start >= shortest(rate_hz, timeline->kind))
        timeline->settled = end;
    else
        end = timeline->start;
    tell(listener, timeline, end, false);
    timeline->kind = NO_EPISODE;
}

void eecg_settle(eecg_timeline *timeline, float rate_hz, const eecg_claim *const *claims,
                 const eecg_listener *listener) {
    if (timeline->kind != NO_EPISODE) {
        bool held = false;
        timeline->end = timeline->start + shortest(rate_hz, timeline->kind);
        for (int place = 0; place < CLAIMS; place++) {
            if (kind_of_claim[place] != timeline->kind) continue;
            timeline->end = later_of(timeline->end, claims[place]->end);
            held |= claims[place]->active;
        }
        if (!held) close_episode(timeline, rate_hz, timeline->end, listener);
    }
    for (int place = CLAIMS - 1; place >= 0; place--) {
        const eecg_claim *claim = claims[place];
        const int kind = kind_of_claim[place];
        if (!claim->active || kind <= timeline->kind) continue;
        const int64_t start = later_of(claim->start, timeline->settled);
        if (claim->end - start < shortest(rate_hz, kind)) continue;
        if (timeline->kind != NO_EPISODE) close_episode(timeline, rate_hz, start, listener);
        timeline->kind = kind;
        timeline->start = start;
        timeline->end = claim->end;
        tell(listener, timeline, claim->end, true);
    }
}
