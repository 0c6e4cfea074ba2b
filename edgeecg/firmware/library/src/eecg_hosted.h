/* For classify.c and edgeecg_lite.c, which run on a computer and have their samples as doubles. */
#ifndef EECG_HOSTED_H
#define EECG_HOSTED_H

/* These tools compile every file that they find. The `main` of classify.c would replace theirs unnoticed. */
#if !defined(ARDUINO) && !defined(PLATFORMIO) && !defined(ESP_PLATFORM) && !defined(__ZEPHYR__) && \
    !defined(__MBED__)
#define EECG_HOSTED

#include <math.h>

#include "edgeecg.h"
#include "eecg_constants.h"

/* Takes the offset off in double precision, where it costs the signal no digits. It is the median of the
 * first three samples that are present, since one of them may be wild. Start with all zeros. */
typedef struct {
    double first[3], offset;
    int64_t missing_after[3];
    int held;
    bool settled;
} eecg_centring;

static inline void push_as_float(edgeecg_monitor *monitor, double value) {
    const float sample = (float)value;
    edgeecg_push(monitor, &sample, 1);
}

/* Push what is held back. Call it before edgeecg_flush too. */
static inline void settle_offset(eecg_centring *self, edgeecg_monitor *monitor) {
    const double *first = self->first;
    if (self->settled) return;
    self->settled = true;
    self->offset = first[0];
    if (self->held == 3)
        self->offset = fmax(fmin(first[0], first[1]), fmin(fmax(first[0], first[1]), first[2]));
    for (int i = 0; i < self->held; i++) {
        push_as_float(monitor, first[i] - self->offset);
        for (int64_t left = self->missing_after[i]; left; left--) push_as_float(monitor, (double)NAN);
    }
}

static inline void push_centred(eecg_centring *self, edgeecg_monitor *monitor, double value) {
    if (!(fabs(value) <= (double)LARGEST_SAMPLE)) value = (double)NAN;
    if (self->settled || (isnan(value) && !self->held)) {
        push_as_float(monitor, value - self->offset);
    } else if (isnan(value)) {
        self->missing_after[self->held - 1]++;
    } else {
        self->first[self->held++] = value;
        if (self->held == 3) settle_offset(self, monitor);
    }
}

/* Why the signal so far is no ECG, or may be none. Empty if it is one. */
static inline const char *objection_to(const edgeecg_monitor *monitor) {
    return !edgeecg_is_ecg(monitor) ? NOT_ECG : edgeecg_may_be_pulse(monitor) ? MAY_BE_PULSE : "";
}

#endif
#endif
