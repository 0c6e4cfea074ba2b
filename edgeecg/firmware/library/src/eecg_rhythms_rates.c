#include "eecg_rhythms_rates.h"

/* One of the two limits, in samples. */
typedef struct {
    float interval, most_sum;
    int32_t shortest; /* of a fast rate */
    bool slow;
} rate_limit;

void eecg_end_rate(eecg_rate_run *run) {
    run->claim.active = false;
    run->beats = run->trusted = 0;
}

static float gain_of(const rate_limit *limit, float interval) {
    return limit->slow ? least(interval - limit->interval, SLOW_MOST_SHARE * limit->interval)
                       : limit->interval - interval;
}

static bool has_lasted(const rate_limit *limit, int beats, int64_t samples) {
    return limit->slow ? beats >= SLOW_BEATS : samples >= limit->shortest;
}

/* Open a finding if the latest beats that would make the shortest one are beyond the limit on average. */
static void open_by_window(eecg_rate_run *run, const rate_limit *limit, const eecg_beat_history *history) {
    const int64_t end = history->sample[place_of_beat(history, 0)];
    int64_t start = end;
    float total = 0;
    ROLLED for (int back = 1; back <= run->trusted && back < KEPT_BEATS; back++) {
        const int32_t interval = (int32_t)(start - history->sample[place_of_beat(history, back)]);
        start -= interval;
        total += gain_of(limit, (float)interval);
        if (start < run->claim.end || (limit->slow && (float)interval < SLOW_LEAST_SHARE * limit->interval))
            return;
        if (!has_lasted(limit, back + 1, end - start)) continue;
        if (total > 0) {
            assert_claim(&run->claim, start, end);
            run->start = start;
            run->beats = back + 1;
            run->fallen = 0;
            run->highest = least(total, limit->most_sum);
        }
        return;
    }
}

void eecg_follow_rate(eecg_rate_run *run, const eecg_rules *rules, const eecg_beat_history *history,
                      const eecg_beat *beat, bool trusted, bool in_af, bool slow) {
    const rate_limit limit = {60 * rules->rate_hz / (slow ? rules->slow_bpm : rules->fast_bpm),
                              RATE_CLOSE_S * rules->rate_hz, in_samples(rules->rate_hz, FAST_SHORTEST_S),
                              slow};
    /* Beside an artefact or a gap, an interval proves nothing. It must not carry a finding for ever either.
     */
    const float interval = (float)beat->interval;
    const float gain = least(gain_of(&limit, interval), trusted ? FLT_MAX : -UNTRUSTED_LOSS * interval);
    run->trusted = trusted ? run->trusted + (run->trusted < KEPT_BEATS) : 0;
    const bool going = run->beats > 0 && beat->follows;
    if (going) {
        run->beats += run->beats < SLOW_BEATS;
        run->fallen -= gain;
        if (run->fallen < 0) {
            run->highest = least(run->highest - run->fallen, limit.most_sum);
            run->fallen = 0;
            if (has_lasted(&limit, run->beats, beat->sample - run->start))
                assert_claim(&run->claim, run->start, beat->sample);
        }
    }
    if (!(going && run->fallen < run->highest)) {
        run->claim.active = false;
        run->start = beat->sample;
        run->highest = run->fallen = 0;
        run->beats = 1;
    } else if (gain > 0 && !run->claim.active && (slow || in_af)) {
        /* The rate of fibrillation is always a mean, since no two of its intervals are alike. */
        open_by_window(run, &limit, history);
    }
}
