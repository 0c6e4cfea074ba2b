/* What edgeecg_lite.py calls. It gathers the callbacks in a list, since ctypes would swallow an exception
 * in one, Ctrl-C included. It also keeps the sizes of the library's types out of Python.
 */
#include "src/eecg_hosted.h"

#ifdef EECG_HOSTED

/* One sample brings far fewer than half of these. */
enum { MOST_EVENTS = 1024 };

/* As _Event in edgeecg_lite.py. */
typedef struct {
    int64_t start, end;
    float confidence;
    char type; /* 'b' for a beat, 'e' for an episode, 'u' for an unreadable stretch */
    char label;
    uint8_t kind;
    bool ongoing;
} event;

typedef struct {
    edgeecg_monitor monitor;
    eecg_centring centring;
    event events[MOST_EVENTS];
    int count, taken;
} session;

static void note(session *self, event news) {
    if (self->count < MOST_EVENTS) self->events[self->count++] = news;
}

static event episode_event(const edgeecg_episode *episode) {
    return (event){episode->start, episode->end, 0, 'e', 0, (uint8_t)episode->kind, episode->ongoing};
}

static void on_beat(void *self, const edgeecg_beat *beat) {
    note(self, (event){beat->sample, beat->sample, beat->confidence, 'b', beat->label, 0, false});
}

static void on_episode(void *self, const edgeecg_episode *episode) { note(self, episode_event(episode)); }

static void on_unreadable(void *self, const edgeecg_stretch *stretch) {
    note(self, (event){stretch->start, stretch->end, 0, 'u', 0, 0, stretch->ongoing});
}

const int edgeecg_lite_session_bytes = sizeof(session);
const int edgeecg_lite_lowest_rate_hz = EDGEECG_LOWEST_RATE_HZ;
const int edgeecg_lite_highest_rate_hz = EDGEECG_HIGHEST_RATE_HZ;

/* The session must be all zeros, and the rate within the limits. */
void edgeecg_lite_init(session *self, double rate_hz) {
    edgeecg_init(&self->monitor, (float)rate_hz, edgeecg_builtin_network, on_beat, self);
    edgeecg_watch_episodes(&self->monitor, on_episode);
    edgeecg_watch_unreadable(&self->monitor, on_unreadable);
}

/* Returns how many samples it took. It stops early if the events must be taken first. */
size_t edgeecg_lite_push(session *self, const double *samples, size_t count) {
    size_t pushed = 0;
    while (pushed < count && self->count < MOST_EVENTS / 2)
        push_centred(&self->centring, &self->monitor, samples[pushed++]);
    return pushed;
}

void edgeecg_lite_flush(session *self) {
    settle_offset(&self->centring, &self->monitor);
    edgeecg_flush(&self->monitor);
}

/* The oldest event, if there is one. */
bool edgeecg_lite_take(session *self, event *oldest) {
    if (self->taken == self->count) {
        self->taken = self->count = 0;
        return false;
    }
    *oldest = self->events[self->taken++];
    return true;
}

bool edgeecg_lite_open_episode(const session *self, event *open) {
    edgeecg_episode episode;
    if (!edgeecg_open_episode(&self->monitor, &episode)) return false;
    *open = episode_event(&episode);
    return true;
}

int edgeecg_lite_rhythm_status(const session *self) { return (int)edgeecg_rhythm_status(&self->monitor); }

#endif
