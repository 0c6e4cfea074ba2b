/* What edgeecg_lite.py and edgeecg.js call. It gathers the callbacks in a list, since ctypes would swallow an
 * exception in one, Ctrl-C included. It also keeps the sizes of the library's types out of Python.
 */
#include "src/eecg_hosted.h"

#ifdef EECG_HOSTED

/* A piece of samples, a skip or the flush brings far fewer than half of these events. */
enum { MOST_EVENTS = 1024, PIECE = 64 };

/* As _EVENT in edgeecg_lite.py, and readEvent in edgeecg.js. */
typedef struct {
    int64_t start, end;
    float confidence, rate_bpm;
    int32_t beats;
    char type; /* 'b' for a beat, 'f' for a finding, 'u' for an unreadable stretch */
    char label;
    uint8_t kind;
    bool ongoing;
} event;

typedef struct {
    edgeecg_monitor monitor;
    eecg_centring centring;
    event events[MOST_EVENTS];
    int count;
} session;

static void note(session *self, event news) {
    if (self->count < MOST_EVENTS) self->events[self->count++] = news;
}

static void on_beat(void *self, const edgeecg_beat *beat) {
    note(self,
         (event){.type = 'b', .start = beat->sample, .confidence = beat->confidence, .label = beat->label});
}

static void on_finding(void *self, const edgeecg_finding *found) {
    note(self, (event){.type = 'f',
                       .start = found->start,
                       .end = found->end,
                       .rate_bpm = found->rate_bpm,
                       .beats = found->beats,
                       .kind = (uint8_t)found->kind,
                       .ongoing = found->ongoing});
}

static void on_unreadable(void *self, const edgeecg_stretch *stretch) {
    note(self,
         (event){.type = 'u', .start = stretch->start, .end = stretch->end, .ongoing = stretch->ongoing});
}

const int edgeecg_lite_session_bytes = sizeof(session);
const int edgeecg_lite_lowest_rate_hz = EDGEECG_LOWEST_RATE_HZ;
const int edgeecg_lite_highest_rate_hz = EDGEECG_HIGHEST_RATE_HZ;
const int edgeecg_lite_saved_bytes = EDGEECG_SAVED_BYTES;
const int edgeecg_lite_kind_count = EDGEECG_KINDS;
const uint8_t edgeecg_lite_kinds_by_rank[EDGEECG_KINDS] = KINDS_BY_RANK;
const float edgeecg_lite_limits_bpm[] = {EDGEECG_SLOW_BPM, EDGEECG_FAST_BPM, EDGEECG_LOWEST_LIMIT_BPM,
                                         EDGEECG_HIGHEST_LIMIT_BPM};

/* The session must be all zeros, and the rate within the limits. It begins with its monitor, so the
 * library's own functions take it too. */
void edgeecg_lite_init(session *self, double rate_hz) {
    edgeecg_init(&self->monitor, (float)rate_hz, edgeecg_builtin_network, on_beat, self);
    edgeecg_watch_findings(&self->monitor, on_finding);
    edgeecg_watch_unreadable(&self->monitor, on_unreadable);
}

/* Returns how many samples it took. It stops early if the events must be taken first. */
size_t edgeecg_lite_push(session *self, const double *samples, size_t count) {
    size_t pushed = 0;
    for (size_t piece; pushed < count && self->count < MOST_EVENTS / 2; pushed += piece) {
        piece = count - pushed < PIECE ? count - pushed : PIECE;
        push_centred(&self->centring, &self->monitor, samples + pushed, piece);
    }
    return pushed;
}

void edgeecg_lite_skip(session *self, int64_t count) {
    if (count) settle_offset(&self->centring, &self->monitor);
    edgeecg_skip(&self->monitor, count);
}

edgeecg_restored edgeecg_lite_restore(session *self, const void *saved, size_t size) {
    return self->centring.held ? EDGEECG_TOO_LATE : edgeecg_restore(&self->monitor, saved, size);
}

void edgeecg_lite_flush(session *self) {
    settle_offset(&self->centring, &self->monitor);
    edgeecg_flush(&self->monitor);
}

const event *edgeecg_lite_events(const session *self) { return self->events; }

/* Returns how many events there are, oldest first. They last until the next call that may bring one. */
int edgeecg_lite_take(session *self) {
    const int count = self->count;
    self->count = 0;
    return count;
}

/* Bring an event for each finding that is open. The others must have been taken. */
void edgeecg_lite_note_open(session *self) {
    edgeecg_finding finding;
    for (int kind = 1; kind <= EDGEECG_KINDS; kind++)
        if (edgeecg_open_finding(&self->monitor, (edgeecg_kind)kind, &finding)) on_finding(self, &finding);
}

const char *edgeecg_lite_objection(const session *self) { return objection_to(&self->monitor); }

#endif
