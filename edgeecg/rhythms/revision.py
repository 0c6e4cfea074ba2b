"""What the rhythm round a beat changes in its label and its confidence."""

from typing import Any

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.rhythms.claims import FUSION, NORMAL, SUPRAVENTRICULAR, UNJUDGED, VENTRICULAR


@inlined
def revised(group: int, confidence: float, as_normal: float, usual: bool, in_vf: bool) -> tuple[int, Any]:
    """A beat that is `usual` for its rhythm is N, and none is conducted in ventricular fibrillation.

    `as_normal` is the confidence that it then has: for an S beat, that of the two classes together.
    """
    if in_vf and group not in (VENTRICULAR, FUSION):
        return UNJUDGED, np.float32(0)
    if usual:
        return NORMAL, as_normal
    return group, confidence


@inlined
def discounted(tracker: Record, group: int, confidence: float) -> float:
    """Lower an S label's confidence by `tracker.doubt`, which is the doubt about the N labels before it."""
    usual = np.float32(tracker.rules.usual_doubt)
    if group == NORMAL:
        tracker.doubt += (np.float32(1) - confidence - tracker.doubt) / np.float32(tracker.rules.doubt_beats)
    elif group == SUPRAVENTRICULAR and tracker.doubt > usual:
        trust = usual / tracker.doubt
        return confidence * (trust * trust * trust)
    return confidence
