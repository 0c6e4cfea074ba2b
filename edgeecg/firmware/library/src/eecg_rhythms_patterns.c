#include "eecg_rhythms_patterns.h"

/* Bigeminy and trigeminy. */
#define REPEATS 2

void eecg_leave_ectopic(eecg_patterns *patterns) {
    if (patterns->in_a_row == 2) assert_claim(&patterns->couplet, patterns->start, patterns->latest[0]);
    patterns->run.active = false;
    patterns->in_a_row = 0;
    ROLLED for (eecg_repeat *repeat = patterns->repeats; repeat < patterns->repeats + REPEATS; repeat++) {
        if (!repeat->pending) continue;
        repeat->pending = false;
        repeat->cycles += repeat->cycles < PATTERN_CYCLES;
        if (repeat->cycles == PATTERN_CYCLES)
            assert_claim(&repeat->claim, repeat->start, patterns->latest[0]);
    }
}

static void end_repeat(eecg_repeat *repeat) {
    repeat->claim.active = false;
    repeat->cycles = 0;
}

void eecg_end_patterns(eecg_patterns *patterns) {
    patterns->couplet.active = false;
    patterns->normals = 0;
    for (int place = 0; place < REPEATS; place++) end_repeat(&patterns->repeats[place]);
}

void eecg_follow_patterns(eecg_patterns *patterns, const eecg_beat *beat) {
    const bool ectopic = beat->group != GROUP_NORMAL;
    patterns->couplet.active = false;
    if (ectopic) {
        if (patterns->in_a_row == 0) patterns->start = beat->sample;
        if (patterns->in_a_row || beat->sure) patterns->in_a_row += patterns->in_a_row < PATTERN_RUN_BEATS;
        if (patterns->in_a_row == PATTERN_RUN_BEATS)
            assert_claim(&patterns->run, patterns->start, beat->sample);
    } else {
        eecg_leave_ectopic(patterns);
        patterns->normals += patterns->normals <= REPEATS;
    }
    ROLLED for (int place = 0; place < REPEATS; place++) {
        eecg_repeat *repeat = &patterns->repeats[place];
        const int between = place + 1;
        repeat->pending = ectopic && repeat->cycles > 0 && patterns->normals == between;
        if (repeat->pending || !(ectopic || patterns->normals > between)) continue;
        end_repeat(repeat);
        if (ectopic && beat->sure && patterns->normals >= between) {
            repeat->start = patterns->latest[place];
            repeat->cycles = 1;
        }
    }
    if (ectopic) patterns->normals = 0;
    patterns->latest[1] = patterns->latest[0];
    patterns->latest[0] = beat->sample;
}
