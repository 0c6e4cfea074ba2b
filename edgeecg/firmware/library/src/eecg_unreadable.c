#include "eecg_unreadable.h"

#define NEVER INT64_MAX

static void add_span(eecg_spans *list, int64_t start, int64_t end) {
    memmove(list->spans + 1, list->spans, (SPANS_KEPT - 1) * sizeof(eecg_gap));
    list->spans[0] = (eecg_gap){start, end};
}

void eecg_unreadable_init(eecg_unreadable *unreadable) {
    memset(unreadable, 0, sizeof *unreadable);
    unreadable->last_beat = LONG_AGO;
    unreadable->listener = NULL;
}

void eecg_unreadable_follow(eecg_unreadable *unreadable, eecg_finder *finder, eecg_time time) {
    const eecg_time last = unreadable->last_beat;
    const bool silent = last == LONG_AGO ? time > SECONDS(SHORTEST_SILENCE_S)
                                         : time - last > SECONDS(SHORTEST_FLAT_S) &&
                                               !eecg_is_pause(&finder->silence, &finder->tape, last, time);
    if (silent)
        add_span(&unreadable->silences, unreadable->silence_start,
                 eecg_finder_sample_at(finder, time - SECONDS(BEFORE_BEAT_S)));
    eecg_note_beat(&finder->silence, &finder->tape, time);
    unreadable->last_beat = time;
    unreadable->silence_start = eecg_finder_sample_at(finder, time + SECONDS(AFTER_BEAT_S));
}

void eecg_unreadable_hear(eecg_unreadable *unreadable, const edgeecg_episode *episode) {
    eecg_gap *newest = unreadable->episodes.spans;
    if (episode->kind == EDGEECG_AF) return;
    if (!episode->ongoing)
        newest->end = episode->end;
    else if (newest->end == episode->start)
        newest->end = NEVER;
    else
        add_span(&unreadable->episodes, episode->start, NEVER);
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
                             const eecg_gap *open_silence) {
    eecg_gap found = {NEVER, NEVER};
    for (int64_t at = unreadable->told, edge; at != NEVER; at = edge) {
        edge = NEVER;
        bool inside = covers(bridge->gaps, bridge->gap_count, at, &edge);
        inside |= covers(unreadable->silences.spans, SPANS_KEPT, at, &edge);
        inside |= covers(open_silence, 1, at, &edge);
        inside &= !covers(unreadable->episodes.spans, SPANS_KEPT, at, &edge);
        if (inside)
            found = (eecg_gap){earlier_of(found.start, at), edge};
        else if (found.start != NEVER)
            break;
    }
    return found;
}

static void tell(eecg_unreadable *unreadable, eecg_gap stretch, bool ongoing, void *context) {
    unreadable->latest = (edgeecg_stretch){stretch.start, stretch.end, ongoing};
    unreadable->listener(context, &unreadable->latest);
}

void eecg_unreadable_advance(eecg_unreadable *unreadable, const eecg_finder *finder, int64_t undecided,
                             bool ended, void *context) {
    const eecg_time horizon = detector_horizon(&finder->detector), last = unreadable->last_beat;
    const int64_t now = ended         ? finder->sample_count
                        : horizon > 0 ? eecg_finder_sample_at(finder, horizon)
                                      : 0;
    const float limit_s = ended ? SHORTEST_SILENCE_S - AFTER_BEAT_S : LONGEST_PAUSE_S - AFTER_BEAT_S;
    const float silence_s = last != LONG_AGO ? limit_s : ended ? 0 : SHORTEST_SILENCE_S;
    const bool silent = now - unreadable->silence_start > in_samples(finder->rate_hz, silence_s);
    const eecg_gap open_silence = {unreadable->silence_start, silent ? now : 0};
    /* What follows the last beat may yet turn out to be a silence, and the next beat ends it a little early.
     */
    const int64_t known =
        silent ? now - in_samples(finder->rate_hz, 2 * BEFORE_BEAT_S) : open_silence.start - 1;
    const int64_t settled = ended ? NEVER : earlier_of(known, undecided);
    for (;;) {
        const eecg_gap stretch = next_stretch(unreadable, &finder->bridge, &open_silence);
        if (stretch.start == NEVER) {
            const int64_t start = unreadable->latest.start;
            if (unreadable->latest.ongoing) tell(unreadable, (eecg_gap){start, start}, false, context);
            unreadable->told = later_of(unreadable->told, settled);
            return;
        }
        if (!unreadable->latest.ongoing) tell(unreadable, stretch, true, context);
        if (stretch.end > settled) return;
        tell(unreadable, stretch, false, context);
        unreadable->told = stretch.end;
    }
}
