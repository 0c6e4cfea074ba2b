/* The latest few stretches of one kind, in the caller's samples. */
#ifndef EECG_SPANS_H
#define EECG_SPANS_H

#include "eecg_gaps.h"

/* Only those count that an unreadable stretch may yet touch. If more come, the oldest is dropped. */
#define SPANS_KEPT 6

typedef struct {
    eecg_gap spans[SPANS_KEPT]; /* newest first, and empty where there is none */
} eecg_spans;

static inline void add_span(eecg_spans *list, int64_t start, int64_t end) {
    memmove(list->spans + 1, list->spans, (SPANS_KEPT - 1) * sizeof(eecg_gap));
    list->spans[0] = (eecg_gap){start, end};
}

#endif
