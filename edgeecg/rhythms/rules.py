"""The thresholds that define each kind of episode. The C library is generated with the same ones."""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined

# A beat's AF flag counts for fibrillation above this, and against it below.
AF_THRESHOLD = 0.35
# The evidence that opens and that closes an episode, in seconds of beats whose flag is 1, or 0.
AF_OPEN_S = 3.5
AF_CLOSE_S = 5.0
# The flag follows the rhythm by a few beats, so an episode's start and its end are set back by these.
AF_START_LEAD_S = 2.0
AF_END_LEAD_S = 2.0
# The flag needs some beats to settle. Evidence that begins within so many was there before the first.
AF_FIRST_BEATS = 5
AF_SHORTEST_S = 8.0
# An episode starts at least this long after a beat that was labelled S.
AF_AFTER_S_BEAT_S = 0.1
# With no judged beat for longer than this, an episode is over, and the evidence starts afresh.
AF_LONGEST_BLIND_S = 15.0
# A beat speaks for the time since the one before, up to this.
LONGEST_WEIGHT_S = 2.0

# Tachycardia is so many V beats of this confidence, each within this time of the beat before.
VT_BEATS = 6
VT_CONFIDENCE = 0.6
VT_LONGEST_INTERVAL_S = 0.6
# How long an episode waits for a next beat. It also reaches an end of the stream that is this near.
VT_LONGEST_SILENCE_S = 2.0
# Of VT or VF. Only what is left beside another episode can come near it.
VENTRICULAR_SHORTEST_S = 1.0

DEFAULTS = {name.lower(): value for name, value in globals().items() if name.isupper()}
# Compiled code reads them from a record, so that other values can be tried without compiling again.
RULES = np.dtype([("rate_hz", "f8"), *((name, "f8") for name in DEFAULTS)], align=True)


@inlined
def in_samples(rules: Record, seconds: float) -> int:
    """The trackers count time in the caller's samples, which C can do exactly for years."""
    return int(seconds * rules.rate_hz + 0.5)
