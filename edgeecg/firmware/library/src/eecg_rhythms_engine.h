/* Each beat goes to every rule, and the claims become findings, of which the tracker's listener is told. */
#ifndef EECG_RHYTHMS_ENGINE_H
#define EECG_RHYTHMS_ENGINE_H

#include "eecg_rhythms_timeline.h"

/* No beat has come before `now`, since the last. If the stream has `ended`, so has every finding. */
void eecg_track_time(eecg_tracker *tracker, int64_t now, bool ended);

/* Take a beat, and revise its group and its confidence in place. */
void eecg_track_beat(eecg_tracker *tracker, eecg_labelled *labelled);

/* The latest finding of a kind, as it stands. */
void eecg_describe_finding(const eecg_tracker *tracker, int kind, edgeecg_finding *finding);

static inline bool is_episode(int kind) { return kind <= EDGEECG_VF; }
static inline bool is_silence(int kind) { return kind == EDGEECG_PAUSE || kind == EDGEECG_NO_BEAT; }

#endif
