#include "eecg_unreadable.h"

#define NEVER INT64_MAX

void eecg_unreadable_hear(eecg_unreadable *unreadable, const edgeecg_finding *finding) {
    eecg_gap *newest = unreadable->episodes.spans;
    if (finding->kind != EDGEECG_VT && finding->kind != EDGEECG_VF) return;
    if (!finding->ongoing)
        newest->end = finding->end;
    else if (newest->end == finding->start)
        newest->end = NEVER;
    else
        add_span(&unreadable->episodes, finding->start, NEVER);
}

/* Whether any of the spans covers the sample `at`. Lowers `edge` to where the next of them starts or ends. */
static OUT_OF_LINE bool covers(const eecg_gap *spans, int count, int64_t at, int64_t *edge) {
    bool covered = false;
    ROLLED for (const eecg_gap *span = spans; span < spans + count; span++) {
        if (span->end <= at) continue;
        covered |= span->start <= at;
        *edge = earlier_of(*edge, span->start <= at ? span->end : span->start);
    }
    return covered;
}

/* The first stretch from `told` on, which starts at NEVER if there is none. */
static eecg_gap next_stretch(const eecg_unreadable *unreadable, const eecg_bridge *bridge,
                             const eecg_spans *silences, const eecg_gap *open_silence) {
    eecg_gap found = {NEVER, NEVER};
    for (int64_t at = unreadable->told, edge; at != NEVER; at = edge) {
        edge = NEVER;
        bool inside = covers(bridge->gaps, bridge->gap_count, at, &edge);
        inside |= covers(silences->spans, SPANS_KEPT, at, &edge);
        inside |= covers(open_silence, 1, at, &edge);
        inside &= !covers(unreadable->episodes.spans, SPANS_KEPT, at, &edge);
        if (inside)
            found = (eecg_gap){earlier_of(found.start, at), edge};
        else if (found.start != NEVER)
            break;
    }
    return found;
}

static const edgeecg_stretch *note(eecg_unreadable *unreadable, eecg_gap stretch, bool ongoing) {
    unreadable->latest = (edgeecg_stretch){stretch.start, stretch.end, ongoing};
    return &unreadable->latest;
}

/* Fibrillation has no beats either, and takes some seconds to show. So the wearer is not asked to check the
 * electrodes until samples are missing, or the lead is seen to be off, or the stretch has lasted. */
static bool is_certain(eecg_gap stretch, const eecg_finder *finder, const eecg_silence_judge *judge,
                       int64_t undecided) {
    const eecg_bridge *bridge = &finder->bridge;
    if (bridge->gap_count && bridge->gaps[bridge->gap_count - 1].end > stretch.start) return true;
    if (judge->silent && judge->silence.kind == LEAD_IS_OFF && stretch.start < undecided) return true;
    return stretch.end - stretch.start > in_samples(finder->rate_hz, LONGEST_PAUSE_S - AFTER_BEAT_S);
}

void eecg_unreadable_advance(eecg_unreadable *unreadable, const eecg_finder *finder,
                             const eecg_silence_judge *judge, int64_t undecided,
                             edgeecg_on_unreadable *listener, void *context) {
    const eecg_gap open_silence = eecg_open_span(judge, finder, detector_horizon(&finder->detector));
    const int64_t settled =
        undecided == NEVER ? NEVER : earlier_of(eecg_silence_settled(judge, finder), undecided);
    for (;;) {
        const eecg_gap stretch = next_stretch(unreadable, &finder->bridge, &judge->spans, &open_silence);
        if (stretch.start == NEVER) {
            const int64_t start = unreadable->latest.start;
            if (unreadable->latest.ongoing)
                listener(context, note(unreadable, (eecg_gap){start, start}, false));
            unreadable->told = later_of(unreadable->told, settled);
            return;
        }
        const bool over = stretch.end <= settled;
        if (!unreadable->latest.ongoing && (over || is_certain(stretch, finder, judge, undecided)))
            listener(context, note(unreadable, stretch, true));
        if (!over) return;
        listener(context, note(unreadable, stretch, false));
        unreadable->told = stretch.end;
    }
}
