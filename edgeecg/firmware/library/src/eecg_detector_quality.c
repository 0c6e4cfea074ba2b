#include "eecg_detector_quality.h"

#include "eecg_detector_lead_off.h"
#include "eecg_effort.h"

#define STEP SECONDS(STEP_S)
#define BEFORE_BEAT SECONDS(BEFORE_BEAT_S)
/* A recovery is known so long after its first step starts. */
#define RECOVERY ((RECOVERY_STEPS - 1) * STEP)

typedef enum { STILL, UNCLEAR, MISSING, LEAD_OFF } step_kind;

static OUT_OF_LINE int64_t sample_of(const eecg_finder *finder, eecg_time time) {
    return eecg_raw_sample(&finder->resampler, time);
}

static OUT_OF_LINE eecg_wave_size measure_qrs(const eecg_finder *finder, eecg_time time) {
    return eecg_measure_wave(finder, time - SECONDS(QRS_REACH_S), time + SECONDS(QRS_REACH_S));
}

/* The value that so many of the others come before, in order of size. */
static OUT_OF_LINE float ranked(const float *values, int count, int rank) {
    float found = FLT_MAX;
    ROLLED for (int i = 0; i < count; i++) {
        int no_larger = 0;
        ROLLED for (int other = 0; other < count; other++) no_larger += !(values[other] > values[i]);
        if (no_larger > rank) found = least(found, values[i]);
    }
    return found;
}

static void begin(eecg_silence_judge *judge, const eecg_finder *finder) {
    eecg_silence *silence = &judge->silence;
    const eecg_time last = judge->last_beat;
    const int beats = judge->beats;
    memset(silence, 0, sizeof *silence);
    judge->silent = true;
    judge->interrupted = false;
    silence->start = silence->since = last;
    silence->next_step = last + SECONDS(FIRST_STEP_S);
    silence->kind = beats ? EDGEECG_PAUSE : EDGEECG_NO_BEAT;
    silence->doubted = !beats;
    if (!beats) return;
    silence->unreadable_from = last + SECONDS(AFTER_BEAT_S);
    silence->qrs.height = ranked(judge->qrs_heights, beats, (beats - 1) / 2);
    silence->qrs.slope = ranked(judge->qrs_slopes, beats, (beats - 1) / 2);
    silence->smallest_qrs = ranked(judge->qrs_heights, beats, 0);
    silence->p_wave = eecg_measure_wave(finder, last - SECONDS(P_START_S), last - SECONDS(P_END_S));
    eecg_measure(finder, last - SECONDS(BACKGROUND_S), silence->unreadable_from, &silence->background);
    silence->noise = silence->background.quiet_noise;
    silence->coarse = silence->background.flat_share >= COARSE_SHARE;
    silence->lowest = FLT_MAX;
    silence->highest = -FLT_MAX;
}

/* In a long pause the detector forgets how large a beat is, and takes the P waves for a rhythm. */
static bool is_p_wave(const eecg_silence *silence, eecg_wave_size wave) {
    return silence->kind == EDGEECG_PAUSE && wave.slope < P_SLOPE_SHARE * silence->qrs.slope &&
           wave.height < P_HEIGHT_SHARE * silence->qrs.height &&
           wave.slope < P_GROWTH * silence->p_wave.slope && wave.height < P_GROWTH * silence->p_wave.height;
}

/* Take the step that starts so long into the silence, and say whether it looks like a pause. */
static bool is_still(eecg_silence *silence, const eecg_measures *step, eecg_time elapsed) {
    const eecg_measures *usual = &silence->background;
    const eecg_wave_size qrs = silence->qrs;
    follow(&silence->noise, step->noise, SMOOTHING);
    follow(&silence->height, step->height, SMOOTHING);
    const float offset = most(step->lowest - usual->level, usual->level - step->highest);
    /* A late T wave may make the first step tall. */
    bool fits = elapsed < SECONDS(FIRST_STEP_S) + STEP / 2 ? offset < THROWN_OFFSET * silence->smallest_qrs
                                                           : step->height < STILL_HEIGHT * qrs.height;
    if (elapsed < SECONDS(ESTABLISHED_PAUSE_S)) {
        silence->lowest = least(silence->lowest, step->lowest);
        silence->highest = most(silence->highest, step->highest);
        fits &= silence->highest - silence->lowest < THROWN_DRIFT * silence->smallest_qrs;
    }
    if (elapsed + STEP >= SECONDS(SETTLING_S) && !silence->coarse) {
        const bool live =
            silence->noise >= LEAST_NOISE * usual->quiet_noise || silence->height >= LEAST_WAVES * qrs.height;
        fits &= live && silence->noise <= MOST_NOISE * usual->quiet_noise;
    }
    return fits && step->slope < STILL_SLOPE * qrs.slope &&
           step->highest - step->lowest < STILL_SWING * qrs.height;
}

static step_kind look(eecg_silence_judge *judge, const eecg_finder *finder, eecg_time start) {
    eecg_silence *silence = &judge->silence;
    const eecg_time end = start + STEP, elapsed = start - silence->start;
    if (eecg_finder_has_gap(finder, elapsed < SECONDS(1) ? start - BEFORE_BEAT : start, end)) return MISSING;
    eecg_measures step;
    eecg_measure(finder, start, end, &step);
    const float swing = step.highest - step.lowest;
    silence->flat_steps = swing == 0 ? silence->flat_steps + (silence->flat_steps < FLAT_STEPS) : 0;
    if (silence->flat_steps >= (silence->coarse ? FLAT_STEPS : 1)) return LEAD_OFF;
    const bool noisy = step.noise > MOST_NOISE * silence->background.quiet_noise && !silence->coarse;
    if (noisy && swing > STEP_HUM_RATIO * step.height) return LEAD_OFF;
    if (judge->beats && is_still(silence, &step, elapsed)) return STILL;
    return eecg_is_lead_off(&finder->picks, &finder->tape, whole_samples(end)) ? LEAD_OFF : UNCLEAR;
}

static OUT_OF_LINE void say(const eecg_silence *silence, const eecg_surroundings *around, eecg_time end,
                            eecg_time now) {
    const eecg_finder *finder = around->finder;
    const eecg_verdict verdict = {sample_of(finder, now), sample_of(finder, silence->since),
                                  sample_of(finder, end), silence->kind, silence->announced};
    eecg_tracker_hear(around->tracker, &verdict);
}

static OUT_OF_LINE void announce(eecg_silence *silence, const eecg_surroundings *around, eecg_time now) {
    if (silence->kind == LEAD_IS_OFF || silence->announced) return;
    silence->announced = true;
    say(silence, around, now, now);
}

static OUT_OF_LINE void change(eecg_silence *silence, const eecg_surroundings *around, int kind, eecg_time at,
                               eecg_time now) {
    if (silence->announced) {
        silence->announced = false;
        say(silence, around, at, now);
    }
    silence->kind = kind;
    silence->since = at;
    if (now > silence->start + SECONDS(SHORTEST_SILENCE_S)) announce(silence, around, now);
}

static OUT_OF_LINE void end_unreadable(eecg_silence_judge *judge, const eecg_finder *finder, eecg_time end) {
    if (end <= judge->silence.unreadable_from) return;
    add_span(&judge->spans, sample_of(finder, judge->silence.unreadable_from), sample_of(finder, end));
    judge->interrupted = true;
}

static bool is_established(const eecg_silence *silence, eecg_time now) {
    return now - silence->since >= SECONDS(ESTABLISHED_PAUSE_S);
}

static OUT_OF_LINE void take(eecg_silence_judge *judge, const eecg_surroundings *around, step_kind step,
                             eecg_time start, eecg_time now) {
    eecg_silence *silence = &judge->silence;
    const bool lost = step == MISSING || step == LEAD_OFF;
    silence->still_steps = step == STILL ? silence->still_steps + (silence->still_steps < RECOVERY_STEPS) : 0;
    silence->connected_steps =
        lost ? 0 : silence->connected_steps + (silence->connected_steps < RECOVERY_STEPS);
    silence->doubted |= step == LEAD_OFF;
    int kind = silence->kind;
    if (kind == EDGEECG_PAUSE) {
        if (step == STILL) return;
        if (is_established(silence, start)) {
            end_unreadable(judge, around->finder, silence->since);
            silence->unreadable_from = start;
        } else {
            silence->doubted |= step == UNCLEAR;
            start = silence->since;
        }
        kind = lost ? LEAD_IS_OFF : EDGEECG_NO_BEAT;
    } else if (lost) {
        kind = LEAD_IS_OFF;
    } else {
        start -= RECOVERY;
        if (silence->connected_steps == RECOVERY_STEPS) kind = EDGEECG_NO_BEAT;
        if (silence->still_steps == RECOVERY_STEPS && !silence->doubted) kind = EDGEECG_PAUSE;
    }
    if (kind != silence->kind) change(silence, around, kind, start, now);
}

void eecg_judge_silence(eecg_silence_judge *judge, const eecg_surroundings *around, eecg_time now) {
    eecg_silence *silence = &judge->silence;
    if (!judge->silent) begin(judge, around->finder);
    const eecg_time long_from = silence->start + SECONDS(SHORTEST_SILENCE_S);
    for (eecg_time known; (known = silence->next_step + STEP + BEFORE_BEAT) <= now;) {
        if (known > long_from) announce(silence, around, long_from);
        const eecg_time start = silence->next_step;
        silence->next_step += STEP;
        *around->credit -= SILENCE_EFFORT;
        take(judge, around, look(judge, around->finder, start), start, known);
    }
    if (now >= long_from) announce(silence, around, long_from);
}

static OUT_OF_LINE void finish(eecg_silence_judge *judge, const eecg_surroundings *around, eecg_time end,
                               bool by_beat) {
    const eecg_time unjudged = judge->silence.next_step; /* a gap may have come after the last step */
    if (judge->silence.kind == EDGEECG_PAUSE && eecg_finder_has_gap(around->finder, unjudged, end))
        take(judge, around, MISSING, unjudged, end);
    if (judge->silence.kind == EDGEECG_PAUSE)
        end_unreadable(judge, around->finder, judge->silence.since);
    else if (judge->beats || end > SECONDS(SETTLING_S) || !by_beat)
        end_unreadable(judge, around->finder, by_beat ? end - BEFORE_BEAT : end);
    change(&judge->silence, around, LEAD_IS_OFF, end, end);
    judge->silent = false;
}

bool eecg_judge_detection(eecg_silence_judge *judge, const eecg_surroundings *around, eecg_time time) {
    const bool lead_off = eecg_finder_lead_is_off(around->finder, time);
    const eecg_wave_size wave = measure_qrs(around->finder, time);
    *around->credit -= SILENCE_EFFORT;
    if (lead_off || silence_is_due(judge, time)) {
        eecg_judge_silence(judge, around, time);
        if (lead_off) take(judge, around, LEAD_OFF, time - BEFORE_BEAT, time);
        if (lead_off || is_p_wave(&judge->silence, wave)) return false;
        finish(judge, around, time, true);
    } else {
        judge->interrupted = false;
    }
    put_first(judge->qrs_heights, QRS_BEATS, wave.height);
    put_first(judge->qrs_slopes, QRS_BEATS, wave.slope);
    judge->beats += judge->beats < QRS_BEATS;
    judge->last_beat = time;
    return true;
}

void eecg_end_silence(eecg_silence_judge *judge, const eecg_surroundings *around) {
    const eecg_time end = around->finder->end;
    if (judge->beats && !silence_is_due(judge, end)) return;
    eecg_judge_silence(judge, around, end);
    finish(judge, around, end, false);
}

eecg_gap eecg_open_span(const eecg_silence_judge *judge, const eecg_finder *finder, eecg_time now) {
    const eecg_silence *silence = &judge->silence;
    const eecg_time end = silence->kind == EDGEECG_PAUSE ? silence->since : now;
    if (!judge->silent || end <= silence->unreadable_from || (!judge->beats && now <= SECONDS(SETTLING_S)))
        return (eecg_gap){0, 0};
    return (eecg_gap){sample_of(finder, silence->unreadable_from), sample_of(finder, end)};
}

int64_t eecg_silence_settled(const eecg_silence_judge *judge, const eecg_finder *finder) {
    const eecg_silence *silence = &judge->silence;
    eecg_time settled = judge->beats ? judge->last_beat + SECONDS(AFTER_BEAT_S) : 0;
    if (judge->silent && silence->kind == EDGEECG_PAUSE)
        settled = is_established(silence, silence->next_step) ? silence->next_step : silence->unreadable_from;
    else if (judge->silent && (judge->beats || silence->next_step > SECONDS(SETTLING_S)))
        settled = later_of(silence->unreadable_from, silence->next_step - RECOVERY);
    return sample_of(finder, settled) - 1;
}
