#include "eecg_rhythms_tracker.h"

#include "eecg_rhythms_history.h"
#include "eecg_rhythms_ventricular_runs.h"

void eecg_tracker_init(eecg_finding_tracker *tracker, float rate_hz, bool has_af_flag) {
    memset(tracker, 0, sizeof *tracker);
    tracker->state.rules = (eecg_rules){.rate_hz = rate_hz,
                                        .usual_doubt = has_af_flag ? USUAL_DOUBT : 1,
                                        .af_flag_share = !HAS_RHYTHM_NETWORK ? 1
                                                         : has_af_flag       ? AF_FLAG_SHARE
                                                                             : 0,
                                        .slow_bpm = SLOW_BPM,
                                        .fast_bpm = FAST_BPM};
}

static OUT_OF_LINE void apply_verdict(eecg_finding_tracker *tracker, int64_t latest) {
    eecg_tracker *state = &tracker->state;
    const eecg_verdict *seen = tracker->verdicts;
    const int64_t now = earlier_of(seen->at, latest);
    eecg_claim *claim = is_silence(seen->kind)     ? &state->signal_silence[seen->kind - EDGEECG_PAUSE]
                        : seen->kind == EDGEECG_VF ? &state->signal_vf
                                                   : &state->signal_vt;
    eecg_track_time(state, now, false);
    *claim = (eecg_claim){earlier_of(seen->start, latest), earlier_of(seen->end, latest), seen->ongoing};
    eecg_track_time(state, now, false);
    tracker->verdict_count--;
    memmove(tracker->verdicts, tracker->verdicts + 1, (size_t)tracker->verdict_count * sizeof(eecg_verdict));
}

/* Of two at one sample, VT and VF come before a silence, and otherwise the one that was heard first. */
static int64_t order_of(const eecg_verdict *verdict) { return 2 * verdict->at + is_silence(verdict->kind); }

void eecg_tracker_hear(eecg_finding_tracker *tracker, const eecg_verdict *verdict) {
    if (tracker->verdict_count == VERDICTS_KEPT) apply_verdict(tracker, INT64_MAX);
    eecg_verdict *place = tracker->verdicts + tracker->verdict_count++;
    ROLLED for (; place > tracker->verdicts && order_of(place - 1) > order_of(verdict); place--) *place =
        place[-1];
    *place = *verdict;
}

void eecg_tracker_follow(eecg_finding_tracker *tracker, eecg_labelled *beat) {
    while (tracker->verdict_count && tracker->verdicts[0].at <= beat->sample)
        apply_verdict(tracker, INT64_MAX);
    eecg_track_beat(&tracker->state, beat);
}

void eecg_tracker_advance(eecg_finding_tracker *tracker, int64_t now, bool ended) {
    while (tracker->verdict_count && (ended || tracker->verdicts[0].at <= now)) apply_verdict(tracker, now);
    eecg_track_time(&tracker->state, now, ended);
}

int64_t eecg_tracker_undecided(const eecg_finding_tracker *tracker, int64_t now) {
    const eecg_tracker *state = &tracker->state;
    const eecg_ventricular_run *run = &state->ventricular;
    if (!state->history.totals.beats && now <= in_samples(state->rules.rate_hz, STREAM_EDGE_S)) return 0;
    int64_t start = run->length ? start_of_vt(run, run->start) : now;
    if (state->timeline.kind >= EDGEECG_VT) start = earlier_of(start, state->timeline.start);
    ROLLED for (int i = 0; i < tracker->verdict_count; i++) if (!is_silence(tracker->verdicts[i].kind))
        start = earlier_of(start, tracker->verdicts[i].start);
    return start;
}

float eecg_tracker_heart_rate_bpm(const eecg_finding_tracker *tracker) {
    const eecg_beat_history *history = &tracker->state.history;
    int count = 0;
    while (count < RATE_INTERVALS && history->measured[place_of_beat(history, count)]) count++;
    if (!count || !tracker->state.beating) return 0;
    const int64_t samples =
        history->sample[place_of_beat(history, 0)] - history->sample[place_of_beat(history, count)];
    return 60 * tracker->state.rules.rate_hz * (float)count / (float)samples;
}
