#include "eecg_rhythms_engine.h"

#include "eecg_rhythms_atrial.h"
#include "eecg_rhythms_patterns.h"
#include "eecg_rhythms_rates.h"
#include "eecg_rhythms_revision.h"
#include "eecg_rhythms_svt.h"
#include "eecg_rhythms_ventricular_runs.h"

/* No rule tells a longer interval from this one, and twice it still fits a word. */
#define LONGEST_COUNTED_INTERVAL (INT32_MAX / 2)

void eecg_describe_finding(const eecg_tracker *tracker, int kind, edgeecg_finding *finding) {
    const eecg_notice *notice = &tracker->open[kind];
    *finding = (edgeecg_finding){notice->start, notice->end, 0, 0, (edgeecg_kind)kind, notice->ongoing};
    if (kind == EDGEECG_VF || is_silence(kind)) return;
    const int64_t intervals = notice->last.intervals - notice->first.intervals;
    const int64_t samples = notice->last.samples - notice->first.samples;
    const float rate_bpm =
        intervals > 0 && samples > 0 ? 60 * tracker->rules.rate_hz * (float)intervals / (float)samples : 0;
    /* The signal may show a tachycardia whose beats were not all found. */
    if (kind == EDGEECG_VT && rate_bpm * TACHYCARDIA_INTERVAL_S < 60) return;
    finding->beats = (int32_t)later_of(notice->last.beats - notice->first.beats, 0);
    finding->rate_bpm = rate_bpm;
}

/* Bring a kind's open finding up to date, and tell the listener if it opens or closes. */
static OUT_OF_LINE void announce(eecg_tracker *tracker, int kind, const eecg_claim *claim) {
    eecg_notice *notice = &tracker->open[kind];
    const bool changed = notice->ongoing != claim->active;
    if (changed && claim->active) {
        notice->start = claim->start;
        eecg_total_up_to(&tracker->history, claim->start, true, &notice->first);
    }
    if (changed || claim->end != notice->end) {
        notice->end = claim->end;
        notice->ongoing = claim->active;
        eecg_total_up_to(&tracker->history, claim->end, false, &notice->last);
    }
    if (!changed) return;
    edgeecg_finding finding;
    eecg_describe_finding(tracker, kind, &finding);
    tracker->listener(tracker->context, &finding);
}

static inline void report_claim(eecg_tracker *tracker, int kind, const eecg_claim *claim) {
    if (claim->active || tracker->open[kind].ongoing) announce(tracker, kind, claim);
}

static void report_episodes(eecg_tracker *tracker) {
    const eecg_claim *const claims[CLAIMS] = {&tracker->atrial.af, &tracker->ventricular.vt,
                                              &tracker->signal_vt, &tracker->signal_vf};
    eecg_timeline *timeline = &tracker->timeline;
    for (bool changed = true; changed;) {
        const int before = timeline->kind;
        changed = eecg_settle(timeline, tracker->rules.rate_hz, claims);
        const eecg_claim episode = {timeline->start, timeline->end, timeline->kind != NO_EPISODE};
        if (before != NO_EPISODE || changed)
            announce(tracker, episode.active ? timeline->kind : before, &episode);
    }
}

/* AF, VT and VF cut this kind short, and it may go on after them. */
static OUT_OF_LINE void announce_outside_episodes(eecg_tracker *tracker, int kind, eecg_claim claim) {
    const eecg_timeline *timeline = &tracker->timeline;
    const eecg_notice *notice = &tracker->open[kind];
    claim.start = later_of(claim.start, later_of(timeline->settled, notice->end));
    if (timeline->kind != NO_EPISODE) {
        claim.end = earlier_of(claim.end, timeline->start);
        claim.active = false;
    }
    if (notice->ongoing) claim.end = later_of(claim.end, notice->start);
    if (notice->ongoing || (claim.active && claim.end > claim.start)) announce(tracker, kind, &claim);
}

static inline void report_outside_episodes(eecg_tracker *tracker, int kind, int place) {
    const eecg_claim *claim = &tracker->atrial.sums[place].claim;
    if (claim->active || tracker->open[kind].ongoing) announce_outside_episodes(tracker, kind, *claim);
}

static OUT_OF_LINE void report(eecg_tracker *tracker) {
    eecg_claim *svt = &tracker->svt.claim;
    const eecg_claim *flutter = &tracker->atrial.sums[RHYTHM_FLUTTER].claim;
    report_episodes(tracker);
    if (svt->active && (tracker->timeline.kind != NO_EPISODE || flutter->active)) {
        const int64_t start = tracker->timeline.kind == NO_EPISODE ? flutter->start : tracker->timeline.start;
        svt->end = later_of(earlier_of(svt->end, start), svt->start);
        eecg_end_svt(&tracker->svt);
    }
    if (HAS_RHYTHM_NETWORK) {
        report_outside_episodes(tracker, EDGEECG_AFL, RHYTHM_FLUTTER);
        report_outside_episodes(tracker, EDGEECG_AVB, RHYTHM_BLOCK);
        report_outside_episodes(tracker, EDGEECG_JR, RHYTHM_JUNCTIONAL);
        report_claim(tracker, EDGEECG_PACED_RHYTHM, &tracker->atrial.sums[RHYTHM_PACED].claim);
    }
    report_claim(tracker, EDGEECG_IVR, &tracker->ventricular.ivr);
    report_claim(tracker, EDGEECG_SVT, svt);
    ROLLED for (int place = 0; place < 2; place++) {
        const eecg_patterns *patterns = &tracker->patterns[place];
        /* A couplet is followed in the enum by its run, its bigeminy and its trigeminy. */
        const int couplet = place ? EDGEECG_SUPRAVENTRICULAR_COUPLET : EDGEECG_VENTRICULAR_COUPLET;
        report_claim(tracker, EDGEECG_PAUSE + place, &tracker->silence[place]);
        report_claim(tracker, EDGEECG_SLOW_RATE + place, &tracker->rates[place].claim);
        report_claim(tracker, couplet, &patterns->couplet);
        report_claim(tracker, couplet + 1, &patterns->run);
        report_claim(tracker, couplet + 2, &patterns->repeats[0].claim);
        report_claim(tracker, couplet + 3, &patterns->repeats[1].claim);
    }
}

/* A stretch without beats is a finding only outside the VT or VF that hid them. */
static void follow_silence(eecg_tracker *tracker, int place, int64_t now) {
    const eecg_claim *seen = &tracker->signal_silence[place], *vt = &tracker->signal_vt,
                     *vf = &tracker->signal_vf;
    eecg_claim *claim = &tracker->silence[place];
    const bool hidden = vt->active || vf->active;
    if (!claim->active && (hidden || !seen->active)) return;
    const int64_t start = hidden ? claim->start : later_of(seen->start, later_of(vt->end, vf->end));
    const int64_t end = hidden         ? earlier_of(claim->end, (vt->active ? vt : vf)->start)
                        : seen->active ? now
                                       : seen->end;
    if (end - start < in_samples(tracker->rules.rate_hz, place ? NO_BEAT_S : PAUSE_S))
        withdraw(claim);
    else
        *claim = (eecg_claim){start, end, seen->active && !hidden};
}

static OUT_OF_LINE void interrupt_patterns(eecg_tracker *tracker, eecg_patterns *patterns) {
    eecg_leave_ectopic(patterns);
    report(tracker);
    eecg_end_patterns(patterns);
}

static OUT_OF_LINE void end_runs(eecg_tracker *tracker) {
    tracker->beating = false;
    eecg_end_ventricular_run(&tracker->ventricular);
    eecg_end_svt(&tracker->svt);
    ROLLED for (int place = 0; place < 2; place++) {
        eecg_end_rate(&tracker->rates[place]);
        interrupt_patterns(tracker, &tracker->patterns[place]);
    }
}

static void end_stream(eecg_tracker *tracker, int64_t now) {
    eecg_claim *vt = &tracker->ventricular.vt;
    eecg_claim *const lasting[] = {&tracker->signal_vt, &tracker->signal_vf};
    eecg_cusum *sums = tracker->atrial.sums;
    if (vt->active && now - vt->end <= in_samples(tracker->rules.rate_hz, STREAM_EDGE_S)) vt->end = now;
    /* Fibrillation and flutter last. The others reach the end only if nothing has spoken against them. */
    ROLLED for (int place = 0; place < RHYTHMS; place++) {
        if (sums[place].claim.active && (place <= RHYTHM_FLUTTER || sums[place].evidence_s == 0))
            sums[place].claim.end = now;
    }
    sums[RHYTHM_FLUTTER].evidence_s = 0; /* it can no longer open, so AF need not wait for it */
    eecg_part_with_flutter(&tracker->atrial);
    for (int place = 0; place < 2; place++)
        if (lasting[place]->active) lasting[place]->end = now;
    report(tracker);
    ROLLED for (int place = 0; place < RHYTHMS; place++) sums[place].claim.active = false;
    tracker->atrial.af.active = lasting[0]->active = lasting[1]->active = false;
    tracker->silence[0].active = tracker->silence[1].active = false;
    end_runs(tracker);
}

void eecg_track_time(eecg_tracker *tracker, int64_t now, bool ended) {
    const float rate_hz = tracker->rules.rate_hz;
    const int64_t due = tracker->beat.sample + in_samples(rate_hz, LONGEST_INTERVAL_S);
    if (tracker->beating && (now > due || tracker->timeline.kind == EDGEECG_VF)) {
        /* In the order of their times, however long the wait was. */
        eecg_atrial_wait(&tracker->atrial, rate_hz, earlier_of(now, due));
        end_runs(tracker);
    }
    eecg_atrial_wait(&tracker->atrial, rate_hz, now);
    ROLLED for (int place = 0; place < 2; place++) follow_silence(tracker, place, now);
    if (ended) end_stream(tracker, now);
    report(tracker);
}

/* Whether eecg_track_time could have anything to do. */
static bool is_waiting(const eecg_tracker *tracker, int64_t now) {
    return now - tracker->atrial.last_judged > in_samples(tracker->rules.rate_hz, LONGEST_INTERVAL_S) ||
           tracker->signal_silence[0].active || tracker->signal_silence[1].active ||
           tracker->timeline.kind == EDGEECG_VF;
}

static void apply_rules(eecg_tracker *tracker, bool broken, bool after_unjudged) {
    const eecg_rules *rules = &tracker->rules;
    const eecg_beat *beat = &tracker->beat;
    eecg_follow_ventricular_run(&tracker->ventricular, rules, beat, tracker->history.totals.beats == 1);
    eecg_follow_svt(&tracker->svt, rules, beat);
    if (HAS_RHYTHM_NETWORK)
        eecg_take_up_svt(&tracker->svt, rules, beat, &tracker->atrial.sums[RHYTHM_TACHYCARDIA].claim);
    const bool in_af = is_irregular(&tracker->atrial);
    const bool trusted = beat->measured && beat->group != GROUP_UNJUDGED && !after_unjudged;
    ROLLED for (int place = 0; place < 2; place++) {
        /* Where only the signal shows a tachycardia, most of its beats may have been missed. */
        if (place == 0 && tracker->signal_vt.active)
            eecg_end_rate(&tracker->rates[place]);
        else
            eecg_follow_rate(&tracker->rates[place], rules, &tracker->history, beat, trusted, in_af,
                             place == 0);
        /* A model with no AF flag goes on labelling S in fibrillation. */
        const bool takes_part =
            beat->group == GROUP_NORMAL ||
            (place ? beat->group == GROUP_SUPRAVENTRICULAR && !in_af : beat->group == GROUP_VENTRICULAR);
        if (broken || !takes_part) interrupt_patterns(tracker, &tracker->patterns[place]);
        if (takes_part) eecg_follow_patterns(&tracker->patterns[place], beat);
    }
}

void eecg_track_beat(eecg_tracker *tracker, eecg_labelled *labelled) {
    const float rate_hz = tracker->rules.rate_hz;
    eecg_beat *beat = &tracker->beat;
    if (is_waiting(tracker, labelled->sample)) eecg_track_time(tracker, labelled->sample, false);
    const bool after_unjudged = beat->group == GROUP_UNJUDGED, in_vf = tracker->timeline.kind == EDGEECG_VF;
    beat->interval = (int32_t)earlier_of(labelled->sample - beat->sample, LONGEST_COUNTED_INTERVAL);
    beat->sample = labelled->sample;
    beat->follows = tracker->beating;
    beat->measured = tracker->beating && !labelled->broken;
    /* The network's probabilities stay under 1, which only a spike gives. */
    const bool too_soon = (float)beat->interval < PACED_LEAST_SHARE * tracker->svt.usual;
    if (too_soon && labelled->group == GROUP_VENTRICULAR && labelled->rhythms[RHYTHM_PACED] < 1)
        labelled->rhythms[RHYTHM_PACED] = 0;
    if (labelled->group != GROUP_UNJUDGED) {
        const int32_t weight = (int32_t)earlier_of(beat->interval, in_samples(rate_hz, LONGEST_WEIGHT_S));
        tracker->judged += weight;
        eecg_follow_atrial(&tracker->atrial, &tracker->rules, labelled, weight);
    }
    revise(labelled, eecg_is_usual(&tracker->atrial, &tracker->rules, labelled, beat->interval), in_vf);
    discount(tracker, labelled);
    beat->group = labelled->group;
    beat->sure = labelled->confidence >= SURE_CONFIDENCE;
    tracker->beating = !in_vf;
    eecg_remember_beat(&tracker->history, beat);
    if (!in_vf) apply_rules(tracker, labelled->broken, after_unjudged);
    report(tracker);
}
