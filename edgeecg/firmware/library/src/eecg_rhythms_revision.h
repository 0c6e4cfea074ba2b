/* What the rhythm round a beat changes in its label and its confidence. */
#ifndef EECG_RHYTHMS_REVISION_H
#define EECG_RHYTHMS_REVISION_H

#include "eecg_rhythms_claims.h"

/* No beat is early in atrial fibrillation, and none is conducted in ventricular fibrillation. */
static inline void revise(eecg_labelled *beat, bool in_af, bool in_vf) {
    if (in_vf && beat->group != GROUP_VENTRICULAR && beat->group != GROUP_FUSION) {
        beat->group = GROUP_UNJUDGED;
        beat->confidence = 0;
    } else if (in_af && beat->group == GROUP_SUPRAVENTRICULAR) {
        beat->group = GROUP_NORMAL;
        beat->confidence = beat->as_normal;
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
