#include "eecg_detector_qrs.h"

#include "eecg_detector_gate.h"
#include "eecg_detector_second_stage_features.h"
#include "eecg_effort.h"

static bool is_candidate(const eecg_qrs_memory *memory, const eecg_tape *tape, int64_t top) {
    const float *envelope = tape_around(tape, ENVELOPE, top, SOLITUDE, SOLITUDE), height = envelope[0];
    if (!(height > envelope[-1] && height >= envelope[1])) return false;
    const float since = samples_between(memory->last_beat, top * ONE_SAMPLE);
    if (height < SMALL_TOP_SHARE * memory->floor && since < SMALL_TOP_INTERVALS * memory->mean_rr)
        return false;
    if (height < FAINT_TOP_SHARE * memory->floor && since < FAINT_TOP_INTERVALS * memory->mean_rr)
        return false;
    for (int step = 2; step <= SOLITUDE; step++)
        if (envelope[-step] > height || envelope[step] > height) return false;
    return height > ROUNDING_SHARE * fabsf(*tape_around(tape, RESAMPLED, top, 0, 0)) + ROUNDING_FLOOR;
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

static bool judge(eecg_qrs_memory *memory, const eecg_tape *tape, int64_t top, eecg_time *time,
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

void eecg_detector_init(eecg_detector *detector) {
    eecg_forget(&detector->memory);
    detector->scanned = 0;
    detector->rehearsals = REHEARSALS;
}

bool eecg_detect(eecg_detector *detector, const eecg_tape *tape, eecg_time *time, int32_t *credit) {
    *credit -= STEP_EFFORT;
    if (tape_end(tape, RESAMPLED) <= LAG) return false;
    const int64_t top = detector->scanned++;
    return is_candidate(&detector->memory, tape, top) && judge(&detector->memory, tape, top, time, credit) &&
           !detector->rehearsals;
}

void eecg_detector_rewind(eecg_detector *detector) {
    detector->memory.last_beat = LONG_AGO;
    detector->scanned = 0;
    detector->rehearsals--;
}
