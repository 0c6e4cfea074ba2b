/* The unreadable stretches: gaps and silences, except where VT or VF is why no beats were found.
 * Times are the caller's samples. */
#ifndef EECG_UNREADABLE_H
#define EECG_UNREADABLE_H

#include "edgeecg.h"
#include "eecg_finder.h"

/* Only those count that a stretch may yet touch, a few seconds' worth. If more come, the oldest is dropped.
 */
#define SPANS_KEPT 6

typedef struct {
    eecg_gap spans[SPANS_KEPT]; /* newest first, and empty where there is none */
} eecg_spans;

typedef struct {
    eecg_spans silences, episodes;
    eecg_time last_beat;
    int64_t silence_start;  /* if one follows the last beat */
    int64_t told;           /* every stretch before this has been closed */
    edgeecg_stretch latest; /* as the listener last heard it */
    edgeecg_on_unreadable *listener;
} eecg_unreadable;

void eecg_unreadable_init(eecg_unreadable *unreadable);

/* Take each beat as it is found. */
void eecg_unreadable_follow(eecg_unreadable *unreadable, eecg_finder *finder, eecg_time time);

/* Take each episode as it opens and as it closes. */
void eecg_unreadable_hear(eecg_unreadable *unreadable, const edgeecg_episode *episode);

/* Tell the listener what is new. No VT or VF that is still to be heard of starts before `undecided`. */
void eecg_unreadable_advance(eecg_unreadable *unreadable, const eecg_finder *finder, int64_t undecided,
                             bool ended, void *context);

#endif
