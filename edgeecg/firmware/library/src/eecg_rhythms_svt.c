#include "eecg_rhythms_svt.h"

void eecg_end_svt(eecg_svt_run *run) {
    run->claim.active = run->sure = false;
    run->beats = run->misfits = 0;
}

static bool keeps_pace(const eecg_svt_run *run, const eecg_beat *beat, float interval) {
    if (beat->group == GROUP_SUPRAVENTRICULAR) return true;
    /* Halfway back to the rate before it, it is over, even if that rate is itself above 100. */
    const bool nearer_to_run = run->usual == 0 || 2 * interval < run->pace + run->usual;
    return beat->group == GROUP_NORMAL && interval <= SVT_SLOWING * run->pace && nearer_to_run;
}

/* Whether a long run goes on through a missed beat, or an odd beat and the interval after it. */
static bool outlasts(const eecg_svt_run *run, const eecg_beat *beat, float interval) {
    const bool missed = fabsf(interval - 2 * run->pace) < MISSED_BEAT_TOLERANCE * run->pace;
    const bool odd =
        (beat->group != GROUP_NORMAL && beat->group != GROUP_SUPRAVENTRICULAR) || !beat->measured;
    return run->beats >= ESTABLISHED_BEATS && (run->misfits == 1 || (run->misfits == 0 && (missed || odd)));
}

static void take_early_beat(eecg_svt_run *run, int64_t sample, int32_t limit, bool sure) {
    /* A run that is not yet fast may speed up: its slow first beats are then no part of it. */
    if (run->beats == 0 || sample - run->start >= (int64_t)limit * run->beats) {
        run->start = sample;
        run->beats = 0;
    }
    run->beats++;
    run->sure |= sure;
    if (run->beats < (run->sure ? SVT_BEATS : ESTABLISHED_BEATS)) return;
    run->pace = (float)(sample - run->start) / (float)(run->beats - 1);
    if (run->usual == 0 || run->pace <= SVT_ONSET_SHARE * run->usual)
        assert_claim(&run->claim, run->start, sample);
}

void eecg_take_up_svt(eecg_svt_run *run, const eecg_rules *rules, const eecg_beat *beat,
                      const eecg_claim *seen) {
    if (!seen->active || seen->end != beat->sample || run->claim.active) return;
    if (!beat->measured || beat->interval >= tachycardia_interval(rules)) return;
    assert_claim(&run->claim, later_of(seen->start, run->claim.end), beat->sample);
    run->pace = (float)beat->interval;
    run->beats = ESTABLISHED_BEATS;
    run->misfits = 0;
    if (run->usual * SVT_ONSET_SHARE < run->pace) run->usual = 0;
}

void eecg_follow_svt(eecg_svt_run *run, const eecg_rules *rules, const eecg_beat *beat) {
    const int32_t limit = tachycardia_interval(rules);
    const float interval = (float)beat->interval;
    const bool fast = beat->interval < limit, normal = beat->group == GROUP_NORMAL && beat->measured;
    bool sudden = normal && fast && interval < SVT_EARLY_SHARE * run->usual;
    /* A fast beat is often conducted with a wide QRS, and the model then hesitates between S and V. */
    const bool aberrant = beat->group == GROUP_VENTRICULAR && !beat->sure && run->beats > 0 && fast;
    bool early = beat->group == GROUP_SUPRAVENTRICULAR || sudden || aberrant;
    if (!beat->follows) {
        eecg_end_svt(run);
    } else if (!run->claim.active) {
        if (!early || 2 * beat->interval >= 3 * limit || !beat->measured) eecg_end_svt(run);
    } else if (fast && keeps_pace(run, beat, interval)) {
        follow(&run->pace, interval, INTERVAL_SMOOTHING);
        run->beats += run->beats < ESTABLISHED_BEATS;
        run->claim.end = beat->sample;
        run->misfits = 0;
    } else if (outlasts(run, beat, interval)) {
        run->misfits++;
    } else {
        eecg_end_svt(run);
        /* What follows is early only against the rate that the heart has now fallen to. */
        run->usual = least(run->usual, most(interval, LONGEST_USUAL_SHARE * run->pace));
        early = sudden = false;
    }
    if (run->claim.active) return;
    if (early) take_early_beat(run, beat->sample, limit, beat->sure && !sudden);
    if (!normal) return;
    if (run->usual == 0)
        run->usual = interval;
    else if (!sudden || (run->beats > ESTABLISHED_BEATS && !run->claim.active))
        /* A pause must not make the beats after it look early. */
        follow(&run->usual, least(interval, LONGEST_USUAL_SHARE * run->usual), INTERVAL_SMOOTHING);
}
