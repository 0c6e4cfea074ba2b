#include "eecg_rhythms_ventricular.h"

#include "eecg_detector_lead_off.h"
#include "eecg_effort.h"
#include "eecg_rhythms_waveform.h"

STATIC_ASSERT(the_tape_holds_a_window, ECG_KEPT >= WINDOW);

static bool is_restless(eecg_screen *screen, const eecg_tape *tape) {
    const float *ecg = tape_latest(tape, ECG, SECOND + SLOPE_SPAN);
    float mean = 0, square = 0;
    ROLLED for (int i = 0; i < SECOND; i++) {
        const float slope = fabsf(ecg[i + SLOPE_SPAN] - ecg[i]);
        mean += slope;
        square += slope * slope;
    }
    mean /= SECOND;
    const bool moves = mean > ROUNDING_SHARE * fabsf(tape->resampled) + ROUNDING_FLOOR;
    const float newest = moves ? mean * mean / (square / SECOND) : 0;
    float total = newest;
    for (int second = 0; second < SCREENED_SECONDS - 1; second++)
        total += screen->restlessness[second] = screen->restlessness[second + 1];
    screen->restlessness[SCREENED_SECONDS - 1] = newest;
    return total > LEAST_RESTLESSNESS * SCREENED_SECONDS;
}

static OUT_OF_LINE float log_odds(const eecg_waveform_features *features) {
    const float *values = (const float *)features;
    const int8_t *levels = eecg_ventricular_levels;
    float outputs[UNITS], total = 0;
    ROLLED for (int layer = 1, unit = 0; unit < UNITS; layer++) {
        const int inputs = eecg_ventricular_widths[layer - 1], first = unit;
        ROLLED for (; unit < first + eecg_ventricular_widths[layer]; unit++) {
            total = 0;
            ROLLED for (int i = 0; i < inputs; i++) total += (float)*levels++ * values[i];
            total = total * eecg_ventricular_steps[unit] + eecg_ventricular_biases[unit];
            outputs[unit] = most(total, 0);
        }
        values = outputs + first;
    }
    return total;
}

static bool is_orderly(const eecg_waveform_features *features) {
    const bool sharp = features->above_11_hz.share > SHARP_VT_SHARE;
    return features->cycle_s > (sharp ? SHARP_VT_CYCLE_S : VT_CYCLE_S) &&
           features->regularity > VT_REGULARITY;
}

static int64_t sample_at_second(const eecg_finder *finder, int64_t second) {
    return eecg_raw_sample(&finder->resampler, second * SECONDS(1));
}

static OUT_OF_LINE void say(const eecg_judge *judge, bool ongoing, const eecg_finder *finder,
                            eecg_finding_tracker *tracker) {
    const eecg_verdict verdict = {
        eecg_raw_sample(&finder->resampler, judge->second * SECONDS(1) - SECONDS(VERDICT_LEAD_S)),
        sample_at_second(finder, judge->start), sample_at_second(finder, judge->end), judge->kind, ongoing};
    eecg_tracker_hear(tracker, &verdict);
}

/* Returns whether an episode opens. */
static bool consider_opening(eecg_judge *judge, float odds, bool orderly) {
    if (judge->evidence == 0) {
        judge->start = judge->second > FIRST_SECOND ? judge->second - START_LEAD_S : 0;
        judge->order = orderly;
    }
    judge->evidence = most(judge->evidence + least(odds - OPENING_LOG_ODDS, MOST_FOR), 0);
    if (judge->evidence < EVIDENCE_TO_OPEN) return false;
    judge->kind = judge->order > 0.5f ? EDGEECG_VT : EDGEECG_VF;
    judge->evidence = 0;
    return true;
}

/* Returns whether the episode is seen to go on, perhaps as the other kind. */
static bool consider_closing(eecg_judge *judge, float odds, const eecg_finder *finder,
                             eecg_finding_tracker *tracker) {
    judge->evidence = most(judge->evidence + least(HOLDING_LOG_ODDS - odds, MOST_AGAINST), 0);
    if (judge->evidence >= EVIDENCE_TO_CLOSE) {
        say(judge, false, finder, tracker);
        judge->kind = NO_EPISODE;
        judge->evidence = 0;
        return false;
    }
    if (judge->evidence > 0) return false;
    if (judge->kind == EDGEECG_VT ? judge->order < ORDER_FOR_VF : judge->order > ORDER_FOR_VT) {
        judge->end = later_of(judge->second - START_LEAD_S, judge->start);
        say(judge, false, finder, tracker);
        judge->kind = judge->kind == EDGEECG_VT ? EDGEECG_VF : EDGEECG_VT;
        judge->start = judge->end;
    }
    return true;
}

void eecg_judge_second(eecg_judge *judge, const eecg_finder *finder, eecg_finding_tracker *tracker,
                       int32_t *credit) {
    /* The tape runs on when a stream has ended. */
    if (!eecg_finder_has_reached(finder, finder->resampler.count * ONE_SAMPLE - ONE_SAMPLE / 1024)) return;
    float odds = -FLT_MAX;
    bool orderly = false;
    judge->second++;
    if (is_restless(&judge->screen, &finder->tape) && judge->second >= FIRST_SECOND) {
        eecg_waveform_features features;
        eecg_describe_waveform(tape_latest(&finder->tape, ECG, WINDOW), &features);
        *credit -= JUDGE_EFFORT;
        odds = log_odds(&features);
        orderly = is_orderly(&features);
        if (odds > LEAD_OFF_LOG_ODDS &&
            eecg_is_lead_off(&finder->picks, &finder->tape, judge->second * SECOND))
            odds = LEAD_OFF_LOG_ODDS;
    }
    if (odds > OPENING_LOG_ODDS) follow(&judge->order, orderly, ORDER_RATE);
    if (judge->kind == NO_EPISODE ? consider_opening(judge, odds, orderly)
                                  : consider_closing(judge, odds, finder, tracker)) {
        judge->end = judge->second - END_LEAD_S;
        say(judge, true, finder, tracker);
    }
}

int64_t eecg_judge_undecided(const eecg_judge *judge, const eecg_finder *finder) {
    const int64_t fresh = judge->second >= FIRST_SECOND ? judge->second + 1 - START_LEAD_S : 0;
    const bool begun = judge->kind != NO_EPISODE || judge->evidence > 0;
    return sample_at_second(finder, begun ? judge->start : fresh);
}
