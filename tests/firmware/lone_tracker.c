/* One tracker, fed with beats and verdicts in place of a signal. */
#include "src/eecg_rhythms_tracker.h"

static eecg_finding_tracker tracker;

void start(float rate_hz, edgeecg_on_finding *on_finding) {
    eecg_tracker_init(&tracker, rate_hz, true);
    tracker.state.listener = on_finding;
}

/* Returns the beat's revised group. */
int take_beat(int64_t sample, int group, float confidence, float flag, int broken, int climbed,
              const float *rhythms) {
    eecg_labelled beat = {.sample = sample,
                          .group = group,
                          .confidence = confidence,
                          .as_normal = confidence,
                          .af_flag = flag,
                          .climbed = climbed,
                          .broken = broken};
    memcpy(beat.rhythms, rhythms, sizeof beat.rhythms);
    eecg_tracker_follow(&tracker, &beat);
    return beat.group;
}

void hear(int64_t at, int64_t start, int64_t end, int kind, int ongoing) {
    const eecg_verdict verdict = {at, start, end, kind, ongoing};
    eecg_tracker_hear(&tracker, &verdict);
}

void finish(int64_t length) { eecg_tracker_advance(&tracker, length, true); }
