#include "eecg_queue.h"

#include <string.h>

void eecg_queue_init(eecg_queue *queue) {
    queue->newest = LONG_AGO;
    queue->count = 0;
}

void eecg_queue_add(eecg_queue *queue, const eecg_finder *finder, eecg_time time, bool interrupted) {
    ASSERT(queue->count < QUEUE_LENGTH);
    eecg_waiting_beat *beat = &queue->beats[queue->count++];
    const float interval_s = samples_between(queue->newest, time) / RATE_HZ;
    const bool known = interval_s <= LONGEST_PAUSE_S && !eecg_finder_has_gap(finder, queue->newest, time);
    beat->time = queue->newest = time;
    beat->interval_s = known ? interval_s : UNKNOWN_S;
    beat->interrupted = interrupted;
    beat->damaged =
        eecg_finder_has_gap(finder, time - SECONDS(DAMAGE_BEFORE_S), time + SECONDS(DAMAGE_AFTER_S)) ||
        (finder->bridge.dropout_count &&
         eecg_dropout_between(&finder->bridge,
                              eecg_raw_time(&finder->resampler, time - SECONDS(DROPOUT_REACH_S)),
                              eecg_raw_time(&finder->resampler, time + SECONDS(DROPOUT_REACH_S))));
}

void eecg_queue_remove_oldest(eecg_queue *queue) {
    queue->count--;
    memmove(queue->beats, queue->beats + 1, (size_t)queue->count * sizeof(eecg_waiting_beat));
}

int eecg_queue_ready(const eecg_queue *queue, eecg_time horizon) {
    const bool last_waits = queue->count && queue->newest + SECONDS(NEXT_BEAT_WAIT_S) > horizon;
    return queue->count - last_waits;
}

eecg_beat_context eecg_queue_context(const eecg_queue *queue, const eecg_finder *finder, int place) {
    const eecg_waiting_beat *beat = &queue->beats[place], *next = beat + 1;
    const eecg_time deadline = beat->time + SECONDS(WAIT_S);
    eecg_beat_context context = {beat->time, beat->interval_s, UNKNOWN_S, false};
    const bool has_next = place + 1 < queue->count; /* which may be known before the time up to it is */
    if (has_next && next->time < deadline)
        context.after_s = next->interval_s;
    else
        context.overdue = (has_next || eecg_finder_has_reached(finder, deadline)) &&
                          !eecg_finder_has_gap(finder, beat->time, deadline);
    return context;
}
