/* Holds each beat back until the next has come or is overdue, and the opening beats until they all have. */
#ifndef EECG_QUEUE_H
#define EECG_QUEUE_H

#include "eecg_beat_context.h"
#include "eecg_finder.h"

#define QUEUE_LENGTH (LONGEST_HOLD / REFRACTORY + 2)

typedef struct {
    eecg_time time;
    float interval_s; /* from the beat before; unknown at the start, across a gap, or after a long silence */
    bool damaged;     /* a gap or a dropout cuts into the beat, which cannot be judged */
    bool interrupted; /* it ends a silence that was unreadable */
} eecg_waiting_beat;

typedef struct {
    eecg_waiting_beat beats[QUEUE_LENGTH]; /* oldest first */
    eecg_time newest;                      /* the time of the last beat added, which may have left */
    int count;
} eecg_queue;

void eecg_queue_init(eecg_queue *queue);
void eecg_queue_add(eecg_queue *queue, const eecg_finder *finder, eecg_time time, bool interrupted);
void eecg_queue_remove_oldest(eecg_queue *queue);

/* How many of the oldest beats need wait no longer, if every beat before `horizon` has been added. */
int eecg_queue_ready(const eecg_queue *queue, eecg_time horizon);

/* The rhythm round the ready beat at this place in the queue. */
eecg_beat_context eecg_queue_context(const eecg_queue *queue, const eecg_finder *finder, int place);

#endif
