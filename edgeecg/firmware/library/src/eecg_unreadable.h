/* The unreadable stretches: gaps and silences, except where VT or VF is why no beats were found.
 * Times are the caller's samples. */
#ifndef EECG_UNREADABLE_H
#define EECG_UNREADABLE_H

#include "eecg_detector_quality.h"

/* It starts as zeros. */
typedef struct {
    eecg_spans episodes;
    int64_t told;           /* every stretch before this has been closed */
    edgeecg_stretch latest; /* as the listener last heard it */
} eecg_unreadable;

/* Take each finding as it opens and as it closes. */
void eecg_unreadable_hear(eecg_unreadable *unreadable, const edgeecg_finding *finding);

/* Tell the listener what is new. No VT or VF that is still to be heard of starts before `undecided`, which is
 * INT64_MAX once the stream has ended. */
void eecg_unreadable_advance(eecg_unreadable *unreadable, const eecg_finder *finder,
                             const eecg_silence_judge *judge, int64_t undecided,
                             edgeecg_on_unreadable *listener, void *context);

#endif
