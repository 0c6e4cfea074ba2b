/* For classify.c and edgeecg_lite.c, which run on a computer and have their samples as doubles. */
#ifndef EECG_HOSTED_H
#define EECG_HOSTED_H

/* These tools compile every file that they find. The `main` of classify.c would replace theirs unnoticed. */
#if !defined(ARDUINO) && !defined(PLATFORMIO) && !defined(ESP_PLATFORM) && !defined(__ZEPHYR__) && \
    !defined(__MBED__)
#define EECG_HOSTED

#include "eecg_kernels.h"

/* Takes the offset off in double precision, where it costs the signal no digits. It is the median of the
 * first three samples that are present, since one of them may be wild. Start with all zeros. */
typedef struct {
    double first[3], offset;
    int64_t missing_after[3];
    int held;
    bool settled;
} eecg_centring;

/* By its bits, which sort as sizes do with NAN on top, whatever the compiler assumes. */
static inline bool is_usable(const double *value) {
    const double largest = (double)LARGEST_SAMPLE;
    uint64_t bits, limit;
    memcpy(&bits, value, sizeof bits);
    memcpy(&limit, &largest, sizeof limit);
    return bits << 1 <= limit << 1;
}

static inline void push_missing(edgeecg_monitor *monitor, int64_t count) {
    edgeecg_push_int16(monitor, NULL, (size_t)count, true);
}

/* Once the offset is settled. */
static inline void push_less_offset(const eecg_centring *self, edgeecg_monitor *monitor, const double *values,
                                    size_t count) {
    float samples[64];
    while (count) {
        size_t usable = 0;
        for (const size_t most = count < 64 ? count : 64; usable < most && is_usable(values + usable);
             usable++)
            samples[usable] = (float)(values[usable] - self->offset);
        if (usable)
            edgeecg_push(monitor, samples, usable);
        else
            push_missing(monitor, (int64_t)++usable);
        values += usable;
        count -= usable;
    }
}

/* Push what is held back. Call it before edgeecg_skip and edgeecg_flush too. */
static inline void settle_offset(eecg_centring *self, edgeecg_monitor *monitor) {
    const double *first = self->first;
    if (self->settled || !self->held) return;
    self->settled = true;
    self->offset = first[0];
    if (self->held == 3)
        self->offset = fmax(fmin(first[0], first[1]), fmin(fmax(first[0], first[1]), first[2]));
    for (int i = 0; i < self->held; i++) {
        push_less_offset(self, monitor, first + i, 1);
        push_missing(monitor, self->missing_after[i]);
    }
}

static inline void push_centred(eecg_centring *self, edgeecg_monitor *monitor, const double *values,
                                size_t count) {
    for (; count && !self->settled; values++, count--) {
        if (is_usable(values))
            self->first[self->held++] = *values;
        else if (self->held)
            self->missing_after[self->held - 1]++;
        else
            push_missing(monitor, 1);
        if (self->held == 3) settle_offset(self, monitor);
    }
    push_less_offset(self, monitor, values, count);
}

/* Why the signal so far is no ECG, or may be none. Empty if it is one. */
static inline const char *objection_to(const edgeecg_monitor *monitor) {
    return !edgeecg_is_ecg(monitor) ? NOT_ECG : edgeecg_may_be_pulse(monitor) ? MAY_BE_PULSE : "";
}

#endif
#endif
