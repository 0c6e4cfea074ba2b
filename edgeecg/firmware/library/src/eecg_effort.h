/* What each job costs, roughly, in the instructions of a Cortex-M0+, and how fast jobs are let run.
 *
 * The opening is a second's work for that core. So on any core a job starts only while there is credit, which
 * every sample adds to and every job takes from. That changes when a result comes, and never what it is.
 */
#ifndef EECG_EFFORT_H
#define EECG_EFFORT_H

enum {
    STEP_EFFORT = 2400, /* a sample at RATE_HZ, through the filters and the detector */
    PLAIN_BEAT_EFFORT = 20000,
    FIRST_STAGE_EFFORT = 80000,
    SECOND_STAGE_EFFORT = 400000,
    SILENCE_EFFORT = 20000, /* a look at the lead, round a detection or in a silence */
    FEATURES_EFFORT = 420000,
    PRODUCT_EFFORT = 7, /* in the network */
    /* A network too large for that core is charged only this, which spaces the opening's beats evenly. */
    MOST_NETWORK_EFFORT = 3000000,
    RHYTHM_JOB_EFFORT = 160000,
    JUDGE_EFFORT = 1800000,

    /* Most of what it gets through at 48 MHz. */
    CREDIT_A_SECOND = 30000000,
    /* With the dearest job on top, this is the longest push. */
    MOST_CREDIT = 400000
};

static inline int network_effort(long products) {
    return products < MOST_NETWORK_EFFORT / PRODUCT_EFFORT ? (int)products * PRODUCT_EFFORT
                                                           : MOST_NETWORK_EFFORT;
}

#endif
