/* One tracker, fed with beats and verdicts in place of a signal. */
#include "src/eecg_rhythms_tracker.h"

static eecg_tracker tracker;

void start(float rate_hz, edgeecg_on_episode *on_episode) {
    eecg_tracker_init(&tracker, rate_hz);
    tracker.listener.on_episode = on_episode;
}

int take_beat(int64_t sample, int label, float confidence, float flag) {
    const edgeecg_beat beat = {sample, confidence, (char)label};
    return eecg_tracker_follow(&tracker, &beat, flag);
}

void hear(int64_t at, const edgeecg_episode *seen) {
    const eecg_verdict verdict = {at, *seen};
    eecg_tracker_hear(&tracker, &verdict);
}

void finish(int64_t length) { eecg_tracker_advance(&tracker, length, true); }
