/* The public functions: a stream of beats, joined to the front end, a network and the episodes. */
#include <string.h>

#include "edgeecg.h"
#include "eecg_decision.h"
#include "eecg_effort.h"
#include "eecg_network.h"
#include "eecg_queue.h"
#include "eecg_rhythms_ventricular.h"
#include "eecg_unreadable.h"

#define END_OF_TIME (-LONG_AGO)
#define READS_RHYTHM (AF_COLUMN != ABSENT)
/* Between beats, the episodes and the unreadable stretches are told the time this often. */
#define TRACKER_STEP_S 0.25f

/* In samples at RATE_HZ. */
enum {
    LONGEST_DELAY = 365, /* of a label: 3 s, less the resampler's own */
    HURRY = 40,          /* this near to its deadline, work gets the most credit with every sample */
    LEEWAY = 4           /* what one raw sample can add to the ECG row */
};

typedef struct {
    edgeecg_network *network;
    edgeecg_on_beat *on_beat;
    edgeecg_on_episode *on_episode;
    void *context;
    int tail;          /* how many raw samples carry the last beat through the filters and the detector */
    int until_tracker; /* raw samples */
    int32_t credit, credit_a_sample;
    eecg_time opening_end; /* the front end learns from the beats before this, and all wait for it */
    int learned;           /* how many of those it has seen */
    float doubt;           /* about this wearer's N labels */
    bool started, running, knows_wearer;
    bool idle; /* no job waits */
    eecg_queue queue;
    eecg_finder finder;
    eecg_frontend frontend;
    eecg_tracker tracker;
    eecg_judge judge;
    eecg_unreadable unreadable;
} stream;

STATIC_ASSERT(a_monitor_holds_a_stream, sizeof(stream) <= sizeof(edgeecg_monitor));
STATIC_ASSERT(the_tables_fit_every_rate,
              EDGEECG_LOWEST_RATE_HZ >= LOWEST_RATE_HZ && EDGEECG_HIGHEST_RATE_HZ <= HIGHEST_RATE_HZ);
STATIC_ASSERT(the_opening_beats_are_kept, ECG_KEPT >= REACH_BACK + LONGEST_DELAY + LEEWAY);

/* On its own, so that the floats leave the stack before the network needs it. */
static OUT_OF_LINE void extract_oldest(stream *self, int8_t *input) {
    const eecg_beat_context context = eecg_queue_context(&self->queue, &self->finder, 0);
    eecg_inputs inputs;
    frontend_extract(&self->frontend, &self->finder.tape, &context, &inputs);
    eecg_quantise_inputs(&inputs, input);
}

static OUT_OF_LINE void learn_next(stream *self) {
    const eecg_beat_context context = eecg_queue_context(&self->queue, &self->finder, self->learned++);
    eecg_inputs unused;
    frontend_learn(&self->frontend, &self->finder.tape, &context, &unused);
    self->credit -= FEATURES_EFFORT;
}

static OUT_OF_LINE void report_oldest(stream *self) {
    const eecg_waiting_beat *oldest = &self->queue.beats[0];
    edgeecg_beat beat = {eecg_finder_sample_at(&self->finder, oldest->time), 0, UNJUDGED};
    int8_t input[MODEL_INPUTS], output[MODEL_OUTPUTS];
    float flag = 0;
    memset(output, INT8_MIN, sizeof output); /* a hook may copy out the classes alone */
    extract_oldest(self, input);
    if (!oldest->damaged && self->network(self->context, input, output)) flag = eecg_choose(output, &beat);
    if (READS_RHYTHM && eecg_tracker_follow(&self->tracker, &beat, flag)) eecg_withdraw_s(output, &beat);
    if (READS_RHYTHM && self->tracker.timeline.kind == EDGEECG_VF) eecg_withdraw_conducted(&beat);
    if (READS_RHYTHM) eecg_discount_s(&self->doubt, &beat);
    self->credit -= FEATURES_EFFORT + network_effort(MODEL_PRODUCTS);
    eecg_queue_remove_oldest(&self->queue);
    self->on_beat(self->context, &beat);
}

/* Show the front end the next of the opening beats, or end the opening. False if neither can be done yet. */
static bool learn_wearer(stream *self, int ready, eecg_time horizon) {
    const int place = self->learned;
    if (place < self->queue.count && self->queue.beats[place].time < self->opening_end) {
        if (place == ready) return false;
        learn_next(self);
    } else {
        if (horizon < self->opening_end) return false;
        frontend_rewind(&self->frontend);
        self->knows_wearer = true;
    }
    return true;
}

/* Do the next job on the waiting beats. False if there is none. */
static bool release(stream *self, eecg_time horizon) {
    if (!self->queue.count) return false;
    const int ready = eecg_queue_ready(&self->queue, horizon);
    if (!self->knows_wearer) return learn_wearer(self, ready, horizon);
    if (!ready || !frontend_has_signal(&self->frontend, self->queue.beats[0].time)) return false;
    report_oldest(self);
    return true;
}

/* The waiting beats go before the detector, so that their queue cannot overflow. */
static void do_job(stream *self) {
    eecg_time time;
    if (release(self, detector_horizon(&self->finder.detector))) return;
    const eecg_progress progress = eecg_finder_step(&self->finder, &time, &self->credit);
    self->idle = progress == NEEDS_SAMPLE;
    if (progress != FOUND_BEAT) return;
    if (self->opening_end == END_OF_TIME) self->opening_end = time + SECONDS(LEARNING_S);
    eecg_queue_add(&self->queue, &self->finder, time);
    if (self->unreadable.listener) eecg_unreadable_follow(&self->unreadable, &self->finder, time);
}

/* How long the next job can wait, in samples at RATE_HZ, before a label is late or the tape has moved on. */
static int slack(const stream *self) {
    const eecg_detector *detector = &self->finder.detector;
    const int64_t scanned = detector->rehearsals ? 0 : detector->scanned;
    int64_t due = later_of(OPENING, self->queue.count ? whole_samples(self->queue.beats[0].time) : scanned);
    if (self->opening_end != END_OF_TIME) due = later_of(due, whole_samples(self->opening_end));
    due = earlier_of(due + LONGEST_DELAY, scanned - LOOK_BEHIND + ECG_KEPT - LEEWAY);
    return (int)(due - tape_end(&self->finder.tape, ECG));
}

/* What cannot wait. Its cost, too, puts the other jobs off. */
static void take_sample(stream *self) {
    self->credit += self->credit_a_sample;
    if (self->credit > MOST_CREDIT || (!self->idle && slack(self) <= HURRY)) self->credit = MOST_CREDIT;
    frontend_follow(&self->frontend, &self->finder.tape);
    while (eecg_finder_resample(&self->finder)) {
        self->idle = false;
        if (READS_RHYTHM && judge_is_due(&self->judge, &self->finder))
            eecg_judge_second(&self->judge, &self->finder, &self->tracker, &self->credit);
    }
}

static void work_on_credit(stream *self) {
    while (!self->idle && (self->credit > 0 || slack(self) <= 0)) do_job(self);
}

static void catch_up(stream *self) {
    for (self->idle = false; !self->idle; self->credit = 0) do_job(self);
}

/* So that an episode closes, and a verdict is heard, although no beat comes. */
static void advance_tracker(stream *self) {
    eecg_time released = detector_horizon(&self->finder.detector);
    if (self->queue.count && self->queue.beats[0].time < released) released = self->queue.beats[0].time;
    const int64_t now = released > 0 ? eecg_finder_sample_at(&self->finder, released) : 0;
    self->until_tracker = in_samples(self->finder.rate_hz, TRACKER_STEP_S);
    if (READS_RHYTHM && released > 0) eecg_tracker_advance(&self->tracker, now, false);
    if (!self->unreadable.listener) return;
    const int64_t undecided = READS_RHYTHM ? earlier_of(eecg_tracker_undecided(&self->tracker, now),
                                                        eecg_judge_undecided(&self->judge, &self->finder))
                                           : INT64_MAX;
    eecg_unreadable_advance(&self->unreadable, &self->finder, undecided, false, self->context);
}

static void hear_episode(void *context, const edgeecg_episode *episode) {
    stream *self = context;
    eecg_unreadable_hear(&self->unreadable, episode);
    if (self->on_episode) self->on_episode(self->context, episode);
}

bool edgeecg_init(edgeecg_monitor *monitor, float rate_hz, edgeecg_network *network, edgeecg_on_beat *on_beat,
                  void *context) {
    stream *self = (stream *)monitor;
    self->running =
        network && on_beat && rate_hz >= EDGEECG_LOWEST_RATE_HZ && rate_hz <= EDGEECG_HIGHEST_RATE_HZ;
    self->started = self->running;
    if (!self->running) return false;
    self->network = network;
    self->on_beat = on_beat;
    self->on_episode = NULL;
    self->context = context;
    self->tail = (int)(TAIL_S * rate_hz) + 1;
    self->until_tracker = 0;
    self->credit = 0;
    self->credit_a_sample = (int32_t)(CREDIT_A_SECOND / rate_hz);
    self->opening_end = END_OF_TIME;
    self->learned = 0;
    self->doubt = 0;
    self->knows_wearer = false;
    self->idle = true;
    eecg_queue_init(&self->queue);
    eecg_finder_init(&self->finder, rate_hz);
    frontend_init(&self->frontend, rate_hz);
    if (READS_RHYTHM) eecg_tracker_init(&self->tracker, rate_hz);
    if (READS_RHYTHM) memset(&self->judge, 0, sizeof self->judge);
    eecg_unreadable_init(&self->unreadable);
    return true;
}

void edgeecg_push(edgeecg_monitor *monitor, const float *samples, size_t count) {
    stream *self = (stream *)monitor;
    if (!self->running) return;
    self->tracker.listener = (eecg_listener){hear_episode, self}; /* here, so that a monitor may be moved */
    for (size_t i = 0; i < count; i++) {
        eecg_finder_push(&self->finder, samples[i]);
        take_sample(self);
        if (!self->idle) work_on_credit(self);
        if (--self->until_tracker <= 0) advance_tracker(self);
    }
}

void edgeecg_flush(edgeecg_monitor *monitor) {
    stream *self = (stream *)monitor;
    if (!self->running) return;
    self->running = false;
    self->tracker.listener = (eecg_listener){hear_episode, self};
    for (int i = 0; i < self->tail; i++) {
        eecg_finder_hold(&self->finder);
        take_sample(self);
        catch_up(self);
    }
    while (self->finder.detector.rehearsals) {
        eecg_finder_end_opening(&self->finder);
        catch_up(self);
    }
    while (release(self, END_OF_TIME)) continue;
    if (READS_RHYTHM) eecg_tracker_advance(&self->tracker, self->finder.sample_count, true);
    if (self->unreadable.listener)
        eecg_unreadable_advance(&self->unreadable, &self->finder, INT64_MAX, true, self->context);
}

bool edgeecg_watch_episodes(edgeecg_monitor *monitor, edgeecg_on_episode *on_episode) {
    stream *self = (stream *)monitor;
    if (!READS_RHYTHM || !self->running) return false;
    self->on_episode = on_episode;
    return true;
}

bool edgeecg_watch_unreadable(edgeecg_monitor *monitor, edgeecg_on_unreadable *on_unreadable) {
    stream *self = (stream *)monitor;
    if (!self->running || self->finder.sample_count) return false;
    self->unreadable.listener = on_unreadable;
    return true;
}

bool edgeecg_open_episode(const edgeecg_monitor *monitor, edgeecg_episode *episode) {
    const stream *self = (const stream *)monitor;
    const eecg_timeline *open = &self->tracker.timeline;
    if (!READS_RHYTHM || !self->started || open->kind == NO_EPISODE) return false;
    *episode = (edgeecg_episode){open->start, open->end, (edgeecg_kind)open->kind, true};
    return true;
}

edgeecg_status edgeecg_rhythm_status(const edgeecg_monitor *monitor) {
    const stream *self = (const stream *)monitor;
    if (!READS_RHYTHM) return EDGEECG_NOT_LOOKED_FOR;
    const bool judged = self->started && eecg_tracker_has_judged(&self->tracker, self->finder.sample_count);
    return judged ? EDGEECG_JUDGED : EDGEECG_NOT_JUDGED;
}
