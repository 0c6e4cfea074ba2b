#include "eecg_detector_not_ecg.h"

#include "eecg_detector_lead_off.h"

#define TINY 1e-30f
/* In samples: the span of a slope, and that of either side of a bend. */
enum { SLOPE_STEP = 3, BEND_STEP = 2, SLOPE_COUNT = 2 * FORM_REACH - SLOPE_STEP };

static float sharpest_bend(const float *ecg) {
    float corner = 0;
    ROLLED for (int i = BEND_STEP - BEND_REACH; i < BEND_REACH - BEND_STEP; i++) {
        const float bend = ecg[i + BEND_STEP] - 2 * ecg[i] + ecg[i - BEND_STEP];
        if (fabsf(bend) > fabsf(corner)) corner = bend;
    }
    return corner;
}

/* 1 for a QRS complex, -1 for a wave that is none, and 0 for one that is fast and round. */
static int vote_on(const float *ecg, float corner, float corner_before) {
    const float height = eecg_range(ecg - FORM_REACH, 2 * FORM_REACH) + TINY;
    float rise = TINY, fall = TINY, travel = 0;
    ROLLED for (int i = -FORM_REACH; i < FORM_REACH - SLOPE_STEP; i++) {
        const float slope = ecg[i + SLOPE_STEP] - ecg[i];
        travel += fabsf(slope);
        if (i < -SLOPE_REACH || i >= SLOPE_REACH - SLOPE_STEP) continue;
        rise = most(rise, slope);
        fall = most(fall, -slope);
    }
    const float gentler = least(rise, fall), steeper = most(rise, fall);
    const float size = fabsf(corner), size_before = fabsf(corner_before), bend = size / steeper;
    const float pace_bpm = travel / height * (RATE_HZ / SLOPE_STEP * 60 / 2 / SLOPE_COUNT);
    const bool lopsided = gentler < LOPSIDED_GENTLER * steeper && steeper < LOPSIDED_STEEPER * height;
    const bool alike = least(size, size_before) > MARK_LIKENESS * most(size, size_before);
    if (bend < ROUND_BEND && pace_bpm < ROUND_PACE_BPM) return -1;
    if (lopsided && bend < LOPSIDED_BEND && pace_bpm < LOPSIDED_PACE_BPM) return -1;
    if (alike && (corner < 0) != (corner_before < 0) && bend > MARK_BEND) return -1;
    return bend >= FAST_PULSE_BEND || pace_bpm >= FASTEST_PULSE_BPM;
}

void eecg_check_beat(eecg_ecg_check *check, const eecg_tape *tape, int64_t position) {
    const float *ecg = tape_around(tape, ECG, position, FORM_REACH, FORM_REACH - 1);
    const float corner = sharpest_bend(ecg);
    const int vote = vote_on(ecg, corner, check->last_corner);
    check->last_corner = corner;
    check->fast_and_round += (vote == 0) - (vote > 0);
    /* A fast round wave wears down the lead of either side. */
    check->votes += vote ? vote : (check->votes < 0) - (check->votes > 0);
    if (check->votes < -MOST_LEAD) check->votes = -MOST_LEAD;
}
