#include "eecg_rhythms_tracker.h"

#include <string.h>

#define CLAIMS_OF(tracker) \
    {&(tracker)->af.claim, &(tracker)->vt.claim, &(tracker)->signal_vt, &(tracker)->signal_vf}

void eecg_tracker_init(eecg_tracker *tracker, float rate_hz) {
    memset(tracker, 0, sizeof *tracker);
    tracker->rate_hz = rate_hz;
    tracker->listener.on_episode = NULL;
}

static void settle(eecg_tracker *tracker) {
    const eecg_claim *const claims[CLAIMS] = CLAIMS_OF(tracker);
    eecg_settle(&tracker->timeline, tracker->rate_hz, claims, &tracker->listener);
}

static void wait_until(eecg_tracker *tracker, int64_t now) {
    eecg_af_wait(&tracker->af, tracker->rate_hz, now);
    eecg_vt_wait(&tracker->vt, tracker->rate_hz, now);
    settle(tracker);
}

static void apply_verdict(eecg_tracker *tracker, int64_t latest) {
    const edgeecg_episode *seen = &tracker->verdicts[0].episode;
    wait_until(tracker, earlier_of(tracker->verdicts[0].at, latest));
    *(seen->kind == EDGEECG_VF ? &tracker->signal_vf : &tracker->signal_vt) =
        (eecg_claim){earlier_of(seen->start, latest), earlier_of(seen->end, latest), seen->ongoing};
    settle(tracker);
    tracker->verdict_count--;
    memmove(tracker->verdicts, tracker->verdicts + 1, (size_t)tracker->verdict_count * sizeof(eecg_verdict));
}

void eecg_tracker_hear(eecg_tracker *tracker, const eecg_verdict *verdict) {
    if (tracker->verdict_count == VERDICTS_KEPT) apply_verdict(tracker, INT64_MAX);
    tracker->verdicts[tracker->verdict_count++] = *verdict;
}

bool eecg_tracker_follow(eecg_tracker *tracker, const edgeecg_beat *beat, float flag) {
    const float rate_hz = tracker->rate_hz;
    const int64_t interval = beat->sample - tracker->last_beat;
    eecg_tracker_advance(tracker, beat->sample, false);
    tracker->last_beat = beat->sample;
    if (beat->label != 'Q') {
        const int32_t weight = (int32_t)earlier_of(interval, in_samples(rate_hz, LONGEST_WEIGHT_S));
        tracker->judged += weight;
        eecg_af_follow(&tracker->af, rate_hz, beat->sample, weight, flag, beat->label == 'S');
    }
    eecg_vt_follow(&tracker->vt, rate_hz, beat, interval);
    settle(tracker);
    return tracker->af.claim.active;
}

void eecg_tracker_advance(eecg_tracker *tracker, int64_t now, bool ended) {
    while (tracker->verdict_count && (ended || tracker->verdicts[0].at <= now)) apply_verdict(tracker, now);
    wait_until(tracker, now);
    if (!ended) return;
    eecg_claim *const claims[CLAIMS] = CLAIMS_OF(tracker);
    for (int place = 0; place < CLAIMS; place++)
        if (claims[place]->active) claims[place]->end = now;
    settle(tracker);
    for (int place = 0; place < CLAIMS; place++) claims[place]->active = false;
    settle(tracker);
}

int64_t eecg_tracker_undecided(const eecg_tracker *tracker, int64_t now) {
    const bool in_run = now - tracker->last_beat < in_samples(tracker->rate_hz, VT_LONGEST_INTERVAL_S);
    int64_t start = in_run && tracker->vt.beats ? tracker->vt.onset : now;
    for (int i = 0; i < tracker->verdict_count; i++)
        start = earlier_of(start, tracker->verdicts[i].episode.start);
    return start;
}

bool eecg_tracker_has_judged(const eecg_tracker *tracker, int64_t length) {
    if (tracker->timeline.kind != NO_EPISODE || tracker->timeline.settled) return true;
    return tracker->judged >= in_samples(tracker->rate_hz, LEAST_JUDGED_S) &&
           100 * tracker->judged >= (int)(100 * LEAST_JUDGED_SHARE + 0.5f) * length;
}
