/* What the rhythm round a beat changes in its label and its confidence. */
#ifndef EECG_RHYTHMS_REVISION_H
#define EECG_RHYTHMS_REVISION_H

#include "eecg_rhythms_claims.h"

/* A beat that is `usual` for its rhythm is N, and none is conducted in ventricular fibrillation. */
static inline void revise(eecg_labelled *beat, bool usual, bool in_vf) {
    if (in_vf && beat->group != GROUP_VENTRICULAR && beat->group != GROUP_FUSION) {
        beat->group = GROUP_UNJUDGED;
        beat->confidence = 0;
    } else if (usual) {
        beat->confidence =
            beat->group == GROUP_SUPRAVENTRICULAR ? beat->as_normal : beat->rhythms[RHYTHM_PACED];
        beat->group = GROUP_NORMAL;
    }
}

/* Lower an S label's confidence by the doubt about the N labels before it. */
static inline void discount(eecg_tracker *tracker, eecg_labelled *beat) {
    if (beat->group == GROUP_NORMAL) {
        tracker->doubt += (1 - beat->confidence - tracker->doubt) * (1.0f / DOUBT_BEATS);
    } else if (beat->group == GROUP_SUPRAVENTRICULAR && tracker->doubt > tracker->rules.usual_doubt) {
        const float trust = tracker->rules.usual_doubt / tracker->doubt;
        beat->confidence *= trust * trust * trust;
    }
}

#endif
