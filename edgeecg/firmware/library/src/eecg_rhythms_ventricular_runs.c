#include "eecg_rhythms_ventricular_runs.h"

void eecg_end_ventricular_run(eecg_ventricular_run *run) {
    run->vt.active = run->ivr.active = run->sure = run->clear = false;
    run->length = run->beats = run->lapses = 0;
}

/* Whether the run goes on through a beat that is no V: a fusion, a capture, or a wrong label. */
static bool outlasts(const eecg_ventricular_run *run, const eecg_beat *beat, bool on_time) {
    if (on_time && !beat->sure && beat->group != GROUP_UNJUDGED)
        return run->length > 0 && run->lapses < MOST_DOUBTFUL_BEATS;
    if (run->lapses || !(run->vt.active || run->ivr.active)) return false;
    return beat->group == GROUP_FUSION || beat->group == GROUP_UNJUDGED ||
           (run->length >= ESTABLISHED_BEATS && on_time);
}

static void begin_fast_beats(eecg_ventricular_run *run, int64_t sample) {
    run->onset = sample;
    run->before_onset = run->last;
    run->lead = 0;
    run->fast_beats = 1;
}

static void follow_clear(eecg_ventricular_run *run, float rate_hz, int64_t sample, int32_t gain, int beats) {
    run->lead = later_of(run->lead - gain, 0);
    if (run->lead == 0) {
        run->vt.end = sample;
        run->beats = 0;
    } else if (run->beats == 0) {
        run->start = sample;
        run->beats = 1;
    } else {
        run->beats += beats;
    }
    if (run->lead < in_samples(rate_hz, VT_CLOSE_S)) return;
    run->vt.active = run->clear = false;
    begin_fast_beats(run, sample);
}

static void claim_by_rate(eecg_ventricular_run *run, float rate_hz, int64_t sample, int32_t limit) {
    if (run->fast_beats >= VENTRICULAR_RUN_BEATS && run->lead >= in_samples(rate_hz, VT_OPEN_S)) {
        const int earlier = run->beats - run->fast_beats;
        const bool slow = run->before_onset - run->start >= (int64_t)limit * (earlier - 1);
        if (earlier >= VENTRICULAR_RUN_BEATS && slow && !run->vt.active) {
            run->ivr.end = run->before_onset;
            run->ivr.active = false;
        }
        withdraw(&run->ivr);
        assert_claim(&run->vt, run->vt.active ? run->vt.start : start_of_vt(run, run->onset), sample);
        run->clear = true;
        run->lead = run->beats = 0;
    } else if (run->beats >= VENTRICULAR_RUN_BEATS) {
        const bool fast = sample - run->start < (int64_t)limit * (run->beats - 1);
        withdraw(fast ? &run->ivr : &run->vt);
        assert_claim(fast ? &run->vt : &run->ivr, fast ? start_of_vt(run, run->start) : run->start, sample);
    }
}

void eecg_follow_ventricular_run(eecg_ventricular_run *run, const eecg_rules *rules, const eecg_beat *beat,
                                 bool first) {
    const int32_t limit = tachycardia_interval(rules);
    const int64_t sample = beat->sample;
    const bool on_time = beat->interval < limit;
    /* A gap of a few samples hides no beat, but a longer one may. */
    if (!(beat->measured || (beat->follows && on_time))) eecg_end_ventricular_run(run);
    if (beat->group != GROUP_VENTRICULAR) {
        if (outlasts(run, beat, on_time))
            run->lapses++;
        else
            eecg_end_ventricular_run(run);
        return;
    }
    run->sure |= beat->sure;
    const int beats = run->lapses + 1;
    const int32_t gain = run->length ? limit * beats - (int32_t)(sample - run->last) : 0;
    if (run->length == 0) {
        run->start = run->onset = sample;
        run->opening = first && sample <= in_samples(rules->rate_hz, STREAM_EDGE_S) ? sample : -1;
        run->lead = 0;
        run->beats = run->fast_beats = 1;
    } else if (run->clear) {
        follow_clear(run, rules->rate_hz, sample, gain, beats);
    } else {
        run->lead += gain;
        run->beats += beats;
        run->fast_beats += beats;
        if (run->lead <= 0) begin_fast_beats(run, sample);
        if (run->sure && run->length + 1 >= VENTRICULAR_RUN_BEATS)
            claim_by_rate(run, rules->rate_hz, sample, limit);
    }
    run->length += run->length < ESTABLISHED_BEATS;
    run->last = sample;
    run->lapses = 0;
}
