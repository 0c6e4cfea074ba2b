#include "eecg_detector_qrs.h"

#include "eecg_detector_gate.h"
#include "eecg_detector_second_stage_features.h"
#include "eecg_effort.h"

/* `envelope` points at a sample that is higher than its neighbours, at the position `top`. */
static bool is_candidate(const eecg_qrs_memory *memory, const eecg_picks *picks, const float *envelope,
                         int64_t top) {
    const float height = envelope[0];
    const float since = samples_between(memory->last_beat, top * ONE_SAMPLE);
    if (height < SMALL_TOP_SHARE * memory->floor && since < SMALL_TOP_INTERVALS * memory->mean_rr)
        return false;
    if (height < FAINT_TOP_SHARE * memory->floor && since < FAINT_TOP_INTERVALS * memory->mean_rr)
        return false;
    for (int step = 2; step <= SOLITUDE; step++)
        if (envelope[-step] > height || envelope[step] > height) return false;
    /* Rounding matters only on a flat line, where the raw signal has the level of the resampled one. */
    return height > ROUNDING_SHARE * fabsf(picks->values[find_pick(picks, &top)]) + ROUNDING_FLOOR;
}

/* A copy of the last beat on a quiet line. A simulator's has no P or T wave, and the gate doubts it. */
static bool is_repeat(const eecg_qrs_memory *memory, const eecg_gate_features *features) {
    const bool same_size =
        most(fabsf(features->height_vs_level), fabsf(features->height_vs_last)) < REPEAT_SIZE_CONTRAST;
    const bool alone =
        least(features->height_vs_close_ahead, features->height_vs_close_behind) > REPEAT_ISOLATION;
    return memory->seen > 0 && features->like_usual > REPEAT_LIKENESS && same_size && alone;
}

static float odds_to_report(const eecg_qrs_memory *memory, const eecg_candidate *candidate, float doubt) {
    const float time = samples_between(0, candidate->time);
    if (time < POWER_UP) return SURELY_LOG_ODDS; /* a recorder that is settling makes spikes */
    /* Once beats have been lost, noise is as likely as a pause. */
    const bool lost = least(candidate->since, time) >
                      most(LOST_AFTER_S * RATE_HZ, LOST_AFTER_INTERVALS * memory->steady_rr);
    return REPORT_LOG_ODDS * most(doubt, lost ? LOST_DOUBT : 0);
}

static float ask_gate(const eecg_qrs_memory *memory, eecg_candidate *candidate, int32_t *credit) {
    *credit -= FIRST_STAGE_EFFORT;
    eecg_describe(memory, candidate);
    const float odds = eecg_first_stage_odds(&candidate->features);
    const bool in_doubt = SURELY_NOT_LOG_ODDS < odds && odds < SURELY_LOG_ODDS;
    if (!in_doubt) return odds;
    *credit -= SECOND_STAGE_EFFORT;
    eecg_describe_second_stage(memory, candidate);
    return eecg_second_stage_odds(&candidate->features);
}

static OUT_OF_LINE bool judge(eecg_qrs_memory *memory, const eecg_tape *tape, int64_t top, eecg_time *time,
                              int32_t *credit) {
    eecg_candidate candidate;
    *credit -= PLAIN_BEAT_EFFORT;
    candidate.ecg = tape_around(tape, ECG, top, LOOK_BEHIND, LAG);
    candidate.band = tape_around(tape, BAND, top, BAND_BEHIND, BAND_AHEAD);
    candidate.envelope = tape_around(tape, ENVELOPE, top, LOOK_BEHIND, LOOK_AHEAD);
    eecg_locate(memory, &candidate, top);
    if (candidate.since < REFRACTORY) return false;

    /* Most beats are so plain that the gate is not asked. */
    float odds = PLAIN_LOG_ODDS;
    if (!eecg_is_plain_beat(memory, &candidate)) {
        odds = ask_gate(memory, &candidate, credit);
        if (is_repeat(memory, &candidate.features.gate)) odds = PLAIN_LOG_ODDS;
    }
    /* With no good run of beats behind it, the detector follows even unlikely candidates, to see whether
     * they make a rhythm, but reports only very likely ones. */
    const float doubt = most(0, 1 - memory->trust / FULL_TRUST);
    const bool reported = odds > odds_to_report(memory, &candidate, doubt);
    if (odds > FOLLOW_LOG_ODDS * doubt)
        eecg_remember(memory, &candidate, odds);
    else
        eecg_remember_clutter(memory, &candidate, odds);
    *time = candidate.time;
    return reported;
}

void eecg_detector_start(eecg_detector *detector, bool knows_wearer) {
    if (!knows_wearer) eecg_forget(&detector->memory);
    detector->memory.last_beat = LONG_AGO;
    detector->scanned = 0;
    detector->rehearsals = knows_wearer ? 0 : REHEARSALS;
}

bool eecg_detect(eecg_detector *detector, const eecg_tape *tape, const eecg_picks *picks, int64_t stop,
                 eecg_time *time, int32_t *credit) {
    const int64_t first = detector->scanned;
    const int count = (int)(stop - first);
    const float *envelope = tape_around(tape, ENVELOPE, first, SOLITUDE, count - 1 + SOLITUDE);
    ROLLED for (int i = 0; i < count; i++) {
        if (!(envelope[i] > envelope[i - 1] && envelope[i] >= envelope[i + 1])) continue;
        if (!is_candidate(&detector->memory, picks, envelope + i, first + i)) continue;
        detector->scanned = first + i + 1;
        return judge(&detector->memory, tape, first + i, time, credit) && !detector->rehearsals;
    }
    detector->scanned = stop;
    return false;
}

void eecg_detector_rewind(eecg_detector *detector) {
    detector->memory.last_beat = LONG_AGO;
    detector->scanned = 0;
    detector->rehearsals--;
}
