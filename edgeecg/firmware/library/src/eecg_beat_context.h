/* What a front end is told about a beat. */
#ifndef EECG_BEAT_CONTEXT_H
#define EECG_BEAT_CONTEXT_H

#include "eecg_kernels.h"

#define UNKNOWN_S (-1.0f)

typedef struct {
    eecg_time time;
    float before_s, after_s; /* the intervals on either side, or UNKNOWN_S */
    bool overdue;            /* the signal went on for WAIT_S without another beat */
} eecg_beat_context;

#endif
