/* The public functions: a stream of beats, joined to the front end, a network and the findings. */
#include "eecg_decision.h"
#include "eecg_effort.h"
#include "eecg_stream.h"

#if defined(__GNUC__) &&                                                                               \
    (defined(__ARM_ARCH_7EM__) || defined(__ARM_ARCH_8M_MAIN__) || defined(__ARM_ARCH_8_1M_MAIN__)) && \
    !defined(__ARM_FP) && !defined(EDGEECG_NO_FPU)
/* Not #warning, which -Werror would turn into an error for a part that has no FPU. */
#pragma message(                                                                               \
    "warning: edgeecg is being built with soft float, which is about eight times slower. Add " \
    "-mfloat-abi=hard or softfp, and your core's -mfpu. If it has no FPU, define EDGEECG_NO_FPU")
#endif

/* A converter that clips a tall QRS is off its rail again sooner than this. */
#define LONGEST_ON_RAIL_S 0.1f
#define HAS_AF_FLAG (AF_COLUMN != ABSENT)
/* Between beats, the findings and the unreadable stretches are told the time with the block after this. */
#define TRACKER_STEP_S 0.2f

/* In samples at RATE_HZ. */
enum {
    LEEWAY = BLOCK_LENGTH + 4,    /* what one block of raw samples can add to the ECG row */
    LONGEST_DELAY = 369 - LEEWAY, /* of a label: 3 s, less the resampler's own and a block's */
    HURRY = 40                    /* this near to its deadline, work gets the most credit with every sample */
};

typedef eecg_stream stream;

STATIC_ASSERT(the_tables_fit_every_rate,
              EDGEECG_LOWEST_RATE_HZ >= LOWEST_RATE_HZ && EDGEECG_HIGHEST_RATE_HZ <= HIGHEST_RATE_HZ);
STATIC_ASSERT(a_word_has_a_bit_for_each_kind, EDGEECG_KINDS < 32);
STATIC_ASSERT(the_background_of_the_first_beat_is_kept,
              ECG_KEPT >= BACKGROUND_BACK + LONGEST_DELAY + LEEWAY + 12);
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

static edgeecg_episode episode_of(const edgeecg_finding *finding) {
    return (edgeecg_episode){finding->start, finding->end, finding->kind, finding->ongoing};
}

static void to_callers_time(const stream *self, edgeecg_finding *finding) {
    finding->start += self->origin;
    finding->end += self->origin;
}

static OUT_OF_LINE void hear_finding(void *context, const edgeecg_finding *finding) {
    stream *self = context;
    const uint32_t bit = (uint32_t)1 << finding->kind;
    if (!finding->ongoing && is_episode(finding->kind)) self->in_episodes += finding->end - finding->start;
    /* Nothing opens in a signal that is no ECG, but what did open must close. */
    if (finding->ongoing == !!(self->told & bit) || (finding->ongoing && !is_ecg(&self->check))) return;
    self->told ^= bit;
    eecg_unreadable_hear(&self->unreadable, finding);
    edgeecg_finding told = *finding;
    to_callers_time(self, &told);
    if (self->on_finding) self->on_finding(self->context, &told);
    const edgeecg_episode episode = episode_of(&told);
    if (self->on_episode && is_episode(finding->kind)) self->on_episode(self->context, &episode);
}

static void hear_unreadable(void *context, const edgeecg_stretch *stretch) {
    const stream *self = context;
    const edgeecg_stretch told = {self->origin + stretch->start, self->origin + stretch->end,
                                  stretch->ongoing};
    self->on_unreadable(self->context, &told);
}

/* If the signal turns out to be an ECG after all, the findings that opened meanwhile are told now. */
static OUT_OF_LINE void check_form(stream *self, int64_t sample) {
    const bool was_ecg = is_ecg(&self->check);
    eecg_check_beat(&self->check, &self->finder.tape, eecg_finder_position_of(&self->finder, sample));
    self->credit -= PLAIN_BEAT_EFFORT;
    if (was_ecg) return;
    ROLLED for (int kind = 1; kind <= EDGEECG_KINDS; kind++) {
        edgeecg_finding finding;
        eecg_describe_finding(&self->tracker.state, kind, &finding);
        if (finding.ongoing && is_ecg(&self->check)) hear_finding(self, &finding);
    }
}

/* On its own, so that the network's input leaves the stack before the listeners are called. */
static OUT_OF_LINE char label_oldest(stream *self, eecg_labelled *labelled) {
    int8_t input[MODEL_INPUTS], output[MODEL_OUTPUTS];
    memset(output, INT8_MIN, sizeof output); /* a hook may copy out the classes alone */
    extract_oldest(self, input);
    self->credit -= FEATURES_EFFORT + network_effort(MODEL_PRODUCTS);
    const bool answered = !self->queue.beats[0].damaged && self->network(self->context, input, output);
    return answered && is_ecg(&self->check) ? eecg_choose(output, labelled) : UNJUDGED;
}

/* Whether some of the time before the oldest waiting beat, which is at this sample, is unreadable. */
static OUT_OF_LINE bool oldest_is_broken(const stream *self, int64_t sample) {
    return self->queue.beats[0].interrupted ||
           eecg_gap_between(&self->finder.bridge, self->tracker.state.beat.sample * ONE_SAMPLE,
                            sample * ONE_SAMPLE);
}

static OUT_OF_LINE void report_oldest(stream *self) {
    const eecg_time time = self->queue.beats[0].time;
    const int64_t sample = eecg_finder_sample_at(&self->finder, time);
    eecg_labelled labelled = {
        .sample = sample, .group = GROUP_UNJUDGED, .broken = oldest_is_broken(self, sample)};
#if HAS_RHYTHM_NETWORK
    eecg_take_rhythms(&self->rhythms, &labelled);
    if (eecg_is_paced(&self->spikes, self->finder.rate_hz, eecg_raw_time(&self->finder.resampler, time)))
        labelled.rhythms[RHYTHM_PACED] = 1;
#endif
    if (wants_votes(&self->check)) check_form(self, sample);
    edgeecg_beat beat = {self->origin + sample, 0, label_oldest(self, &labelled)};
    const int group = labelled.group;
    eecg_tracker_follow(&self->tracker, &labelled);
    if (labelled.group != group)
        beat.label = labelled.group == GROUP_NORMAL && N_COLUMN != ABSENT ? 'N' : UNJUDGED;
    beat.confidence = labelled.confidence;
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
    const eecg_time time = self->queue.beats[0].time;
#if HAS_RHYTHM_NETWORK
    if (!rhythms_are_read(&self->rhythms)) {
        if (!rhythms_have_signal(&self->finder.tape, time)) return false;
        const bool broken = oldest_is_broken(self, eecg_finder_sample_at(&self->finder, time));
        eecg_read_rhythms(&self->rhythms, &self->finder.tape, time, broken, &self->credit);
        return true;
    }
#endif
    if (!ready || !frontend_has_signal(&self->frontend, time)) return false;
    report_oldest(self);
    return true;
}

static eecg_surroundings surroundings(stream *self) {
    return (eecg_surroundings){&self->finder, &self->tracker, &self->credit};
}

static OUT_OF_LINE void take_detection(stream *self, eecg_time time) {
    const eecg_surroundings around = surroundings(self);
    if (!eecg_judge_detection(&self->silence, &around, time)) return;
    if (self->opening_end == END_OF_TIME) self->opening_end = time + SECONDS(LEARNING_S);
    eecg_queue_add(&self->queue, &self->finder, time, self->silence.interrupted);
}

static OUT_OF_LINE void follow_silence(stream *self, eecg_time horizon) {
    const eecg_surroundings around = surroundings(self);
    const eecg_time now = earlier_of(horizon, self->finder.end);
    if (silence_is_due(&self->silence, now)) eecg_judge_silence(&self->silence, &around, now);
}

/* The waiting beats go before the detector, so that their queue cannot overflow. */
static void do_job(stream *self) {
    eecg_time time;
    if (release(self, detector_horizon(&self->finder.detector))) return;
    const eecg_progress progress = eecg_finder_step(&self->finder, &time, &self->credit);
    self->idle = progress == NEEDS_SAMPLE;
    if (self->idle) return;
    if (progress == DETECTED) take_detection(self, time);
    const eecg_time horizon = detector_horizon(&self->finder.detector);
    if (silence_is_due(&self->silence, horizon)) follow_silence(self, horizon);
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

/* What cannot wait, once a block is on the RAW row. Its cost, too, puts the other jobs off. */
static void follow_block(stream *self) {
    frontend_follow(&self->frontend, &self->finder.tape);
#if HAS_RHYTHM_NETWORK
    eecg_find_spikes(&self->spikes, &self->finder.tape, self->finder.rate_hz);
#endif
    while (eecg_finder_resample(&self->finder)) {
        self->idle = false;
        if (judge_is_due(&self->judge, &self->finder))
            eecg_judge_second(&self->judge, &self->finder, &self->tracker, &self->credit);
    }
}

static void take_gathered(stream *self) {
    eecg_finder_push(&self->finder, self->samples, self->gathered);
    self->until_tracker -= self->gathered;
    self->gathered = 0;
    follow_block(self);
}

static void catch_up(stream *self) {
    for (self->idle = false; !self->idle; self->credit = 0) do_job(self);
}

static OUT_OF_LINE void tell_unreadable(stream *self, int64_t undecided) {
    eecg_unreadable_advance(&self->unreadable, &self->finder, &self->silence, undecided, hear_unreadable,
                            self);
}

/* So that a finding closes, and a verdict is heard, although no beat comes. */
static void advance_tracker(stream *self) {
    eecg_time released = detector_horizon(&self->finder.detector);
    if (self->queue.count && self->queue.beats[0].time < released) released = self->queue.beats[0].time;
    const int64_t now = released > 0 ? eecg_finder_sample_at(&self->finder, released) : 0;
    self->until_tracker = in_samples(self->finder.rate_hz, TRACKER_STEP_S);
    if (released > 0) eecg_tracker_advance(&self->tracker, now, false);
    if (!self->on_unreadable) return;
    tell_unreadable(self, earlier_of(eecg_tracker_undecided(&self->tracker, now),
                                     eecg_judge_undecided(&self->judge, &self->finder)));
}

void eecg_attend(stream *self) {
    self->tracker.state.context = self; /* here, so that a monitor may be moved */
    self->credit += (self->gathered - self->credited) * self->credit_a_sample;
    /* At the lowest rates, one sample brings more than MOST_CREDIT. */
    const int32_t limit = self->credit_a_sample > MOST_CREDIT ? self->credit_a_sample : MOST_CREDIT;
    if (self->credit > limit || (!self->idle && slack(self) <= HURRY)) self->credit = limit;
    if (self->gathered == self->block) take_gathered(self);
    while (!self->idle && (self->credit > 0 || slack(self) <= 0)) do_job(self);
    if (self->until_tracker <= 0) advance_tracker(self);
    self->credited = self->gathered;
    self->attend_at = self->idle ? self->block : self->gathered + 1;
}

/* Start every stage that counts time. */
static void start_segment(stream *self, float slow_bpm, float fast_bpm) {
    self->gathered = self->credited = self->skipped = self->until_tracker = self->learned = 0;
    self->attend_at = self->block;
    self->credit = 0;
    self->opening_end = self->knows_wearer ? 0 : END_OF_TIME;
    self->told = 0;
    self->idle = true;
    eecg_queue_init(&self->queue);
    eecg_finder_start(&self->finder, self->knows_wearer);
    frontend_start(&self->frontend);
    memset(&self->silence, 0, sizeof self->silence);
    memset(&self->judge, 0, sizeof self->judge);
    memset(&self->unreadable, 0, sizeof self->unreadable);
#if HAS_RHYTHM_NETWORK
    memset(&self->rhythms, 0, sizeof self->rhythms);
    memset(&self->spikes, 0, sizeof self->spikes);
#endif
    eecg_tracker_init(&self->tracker, self->finder.rate_hz, HAS_AF_FLAG);
    self->tracker.state.listener = hear_finding;
    self->tracker.state.rules.slow_bpm = slow_bpm;
    self->tracker.state.rules.fast_bpm = fast_bpm;
}

/* Carry the last beat through the filters and the detector, and close every finding. */
static void end_segment(stream *self) {
    self->tracker.state.context = self;
    if (self->gathered) take_gathered(self);
    eecg_finder_end(&self->finder);
    for (int left = (int)(TAIL_S * self->finder.rate_hz) + 1; left > 0; left -= self->block) {
        catch_up(self);
        eecg_finder_hold(&self->finder, left < self->block ? left : self->block);
        follow_block(self);
    }
    for (catch_up(self); self->finder.detector.rehearsals; catch_up(self))
        eecg_finder_end_opening(&self->finder);
    const eecg_surroundings around = surroundings(self);
    eecg_end_silence(&self->silence, &around);
    while (release(self, END_OF_TIME)) continue;
    eecg_tracker_advance(&self->tracker, self->finder.sample_count, true);
    if (self->on_unreadable) tell_unreadable(self, INT64_MAX);
    /* A few beats, cut off at both ends, would mislead the next segment. */
    if (self->opening_end &&
        self->finder.sample_count < in_samples(self->finder.rate_hz, OPENING / RATE_HZ)) {
        self->knows_wearer = false;
        frontend_init(&self->frontend, self->finder.rate_hz);
    }
}

/* For positive limits. It goes by the bits, which refuse a NAN whatever the compiler assumes. */
static bool is_within(float value, float lowest, float highest) {
    return bits_of(lowest) <= bits_of(value) && bits_of(value) <= bits_of(highest);
}

bool edgeecg_init(edgeecg_monitor *monitor, float rate_hz, edgeecg_network *network, edgeecg_on_beat *on_beat,
                  void *context) {
    stream *self = (stream *)monitor;
    self->skipped = 0;
    self->started = self->running =
        network && on_beat && is_within(rate_hz, EDGEECG_LOWEST_RATE_HZ, EDGEECG_HIGHEST_RATE_HZ);
    if (!self->running) return false;
    self->network = network;
    self->on_beat = on_beat;
    self->on_finding = NULL;
    self->on_episode = NULL;
    self->on_unreadable = NULL;
    self->context = context;
    self->block = (int)least(rate_hz * BLOCK_LENGTH / RATE_HZ, MOST_RAW_BLOCK);
    self->credit_a_sample = (int32_t)(CREDIT_A_SECOND / rate_hz);
    self->origin = self->pushed_before = self->judged_before = self->in_episodes = 0;
    self->knows_wearer = false;
    self->adc = (eecg_adc){INT32_MIN, INT32_MAX, 0, 0, in_samples(rate_hz, LONGEST_ON_RAIL_S), false};
    eecg_finder_init(&self->finder, rate_hz);
    frontend_init(&self->frontend, rate_hz);
    memset(&self->check, 0, sizeof self->check);
    start_segment(self, SLOW_BPM, FAST_BPM);
    return true;
}

void edgeecg_push(edgeecg_monitor *monitor, const float *samples, size_t count) {
    stream *self = (stream *)monitor;
    if (!stream_is_ready(self)) return;
    ROLLED for (uint32_t bits; count; count--) {
        memcpy(&bits, samples++, sizeof bits);
        stream_take(self, bits);
    }
}

void eecg_fill_skip(stream *self) {
    ROLLED for (; self->skipped; self->skipped--) stream_take(self, MISSING_SAMPLE);
}

void edgeecg_skip(edgeecg_monitor *monitor, int64_t count) {
    stream *self = (stream *)monitor;
    if (!self->running || count <= 0) return;
    count = earlier_of(count, END_OF_TIME - self->origin); /* so that no time overflows */
    if (segment_has_samples(self)) {
        count += self->skipped;
        if (count < in_samples(self->finder.rate_hz, SHORTEST_SKIP_S)) {
            self->skipped = (int)count;
            return;
        }
        end_segment(self);
        self->origin += self->finder.sample_count;
        self->pushed_before += self->finder.sample_count;
        self->judged_before += self->tracker.state.judged;
        start_segment(self, self->tracker.state.rules.slow_bpm, self->tracker.state.rules.fast_bpm);
    }
    self->origin += count;
}

void edgeecg_flush(edgeecg_monitor *monitor) {
    stream *self = (stream *)monitor;
    if (!self->running) return;
    self->running = false;
    self->skipped = 0;
    if (segment_has_samples(self)) end_segment(self);
}

bool edgeecg_watch_findings(edgeecg_monitor *monitor, edgeecg_on_finding *on_finding) {
    stream *self = (stream *)monitor;
    if (self->running) self->on_finding = on_finding;
    return self->running;
}

bool edgeecg_watch_episodes(edgeecg_monitor *monitor, edgeecg_on_episode *on_episode) {
    stream *self = (stream *)monitor;
    if (self->running) self->on_episode = on_episode;
    return self->running;
}

bool edgeecg_watch_unreadable(edgeecg_monitor *monitor, edgeecg_on_unreadable *on_unreadable) {
    stream *self = (stream *)monitor;
    if (!self->running || self->pushed_before || segment_has_samples(self)) return false;
    self->on_unreadable = on_unreadable;
    return true;
}

bool edgeecg_set_rate_limits(edgeecg_monitor *monitor, float slow_bpm, float fast_bpm) {
    stream *self = (stream *)monitor;
    const bool usable = is_within(fast_bpm, EDGEECG_LOWEST_LIMIT_BPM, EDGEECG_HIGHEST_LIMIT_BPM) &&
                        is_within(slow_bpm, EDGEECG_LOWEST_LIMIT_BPM, fast_bpm) && slow_bpm < fast_bpm;
    if (!self->running || !usable) return false;
    self->tracker.state.rules.slow_bpm = slow_bpm;
    self->tracker.state.rules.fast_bpm = fast_bpm;
    return true;
}

bool edgeecg_is_ecg(const edgeecg_monitor *monitor) {
    const stream *self = (const stream *)monitor;
    return self->started && is_ecg(&self->check);
}

bool edgeecg_may_be_pulse(const edgeecg_monitor *monitor) {
    return edgeecg_is_ecg(monitor) && may_be_pulse(&((const stream *)monitor)->check);
}

float edgeecg_heart_rate_bpm(const edgeecg_monitor *monitor) {
    return edgeecg_is_ecg(monitor) ? eecg_tracker_heart_rate_bpm(&((const stream *)monitor)->tracker) : 0;
}

bool edgeecg_open_finding(const edgeecg_monitor *monitor, edgeecg_kind kind, edgeecg_finding *finding) {
    const eecg_tracker *state = &((const stream *)monitor)->tracker.state;
    if (!edgeecg_is_ecg(monitor) || !edgeecg_looks_for(kind) || !state->open[kind].ongoing) return false;
    eecg_describe_finding(state, (int)kind, finding);
    to_callers_time((const stream *)monitor, finding);
    return true;
}

bool edgeecg_open_episode(const edgeecg_monitor *monitor, edgeecg_episode *episode) {
    edgeecg_finding finding;
    ROLLED for (int kind = 1; is_episode(kind); kind++) {
        if (!edgeecg_open_finding(monitor, (edgeecg_kind)kind, &finding)) continue;
        *episode = episode_of(&finding);
        return true;
    }
    return false;
}

edgeecg_status edgeecg_rhythm_status(const edgeecg_monitor *monitor) {
    const stream *self = (const stream *)monitor;
    if (self->started && !is_ecg(&self->check)) return EDGEECG_NOT_JUDGED;
    if (!HAS_AF_FLAG && !HAS_RHYTHM_NETWORK) return EDGEECG_NOT_LOOKED_FOR;
    if (!self->started) return EDGEECG_NOT_JUDGED;
    edgeecg_episode open = {0, 0, EDGEECG_AF, false};
    edgeecg_open_episode(monitor, &open);
    const float rate_hz = self->finder.rate_hz;
    const int64_t judged = self->judged_before + self->tracker.state.judged;
    const int64_t pushed = self->pushed_before + self->finder.sample_count;
    if (self->in_episodes + open.end - open.start >= in_samples(rate_hz, LEAST_EPISODES_S))
        return EDGEECG_JUDGED;
    const bool enough = judged >= in_samples(rate_hz, LEAST_JUDGED_S) &&
                        100 * judged >= (int)(100 * LEAST_JUDGED_SHARE + 0.5f) * pushed;
    return enough ? EDGEECG_JUDGED : EDGEECG_NOT_JUDGED;
}
