/* Stands in for eecg_monitor.c, and can move every clock on, as if the stream had begun long before. */
#include "src/eecg_monitor.c"

/* For a calm stream without gaps at twice RATE_HZ, and a whole number of seconds and of picks. */
void fast_forward(edgeecg_monitor *monitor, int64_t samples) {
    stream *self = (stream *)monitor;
    eecg_finder *finder = &self->finder;
    for (int row = 0; row < TAPE_ROWS; row++)
        finder->tape.rows[row].end += row == RAW ? 2 * samples : samples;
    finder->sample_count += 2 * samples;
    finder->resampler.whole += 2 * samples;
    finder->resampler.count += samples;
    finder->detector.scanned += samples;
    finder->detector.memory.last_beat += samples * ONE_SAMPLE;
    finder->picks.position += samples;
    self->silence.last_beat += samples * ONE_SAMPLE;
    self->judge.second += samples / SECOND;
    self->tracker.state.beat.sample += 2 * samples;
    self->tracker.state.atrial.last_judged += 2 * samples;
    self->rhythms.last_time += samples * ONE_SAMPLE;
    self->spikes.search.next += 2 * samples;
    for (int i = 0; i < KEPT_BEATS; i++) self->tracker.state.history.sample[i] += 2 * samples;
    self->queue.newest += samples * ONE_SAMPLE;
    for (int i = 0; i < self->queue.count; i++) self->queue.beats[i].time += samples * ONE_SAMPLE;
}
