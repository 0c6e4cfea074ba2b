"""The thresholds that define each kind of finding. The C library is generated with the same ones."""

from typing import NamedTuple

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.results import findings, intervals


class Limits(NamedTuple):
    """Of one rhythm's cumulative sum."""

    threshold: float
    """A beat's probability counts for the rhythm above this, and against it below."""
    open_s: float
    close_s: float
    """The evidence that opens and that closes a claim, in seconds of beats whose probability is 1, or 0."""
    start_lead_s: float
    end_lead_s: float
    """The probability follows the rhythm by a few beats, so a claim's start and end are set back by these."""


#: For the beat model's AF flag alone, and then for each rhythm that the rhythm network names. Those were
#: chosen on validation patients, and on made-up episodes in their beats.
LIMITS = {
    "flag": Limits(0.35, 3.5, 5.0, 2.0, 2.0),
    "AF": Limits(0.4, 2.5, 5.0, 2.0, 2.0),
    "AFL": Limits(0.5, 3.5, 5.0, 1.5, 1.5),
    "SVT": Limits(0.7, 2.0, 1.0, 0.5, 0.0),
    "AVB": Limits(0.4, 1.5, 6.0, 0.5, 1.5),
    "JR": Limits(0.65, 2.0, 3.0, 1.0, 0.5),
    "paced": Limits(0.4, 3.0, 6.0, 0.0, 0.0),
}
# The beat model's share in the probability of AF, beside the rhythm network's.
AF_FLAG_SHARE = 0.3
# The rhythm network is not told which beats are ventricular, and may take them for an irregular pulse. So for
# as many beats as it reads after one, the flag has this larger share.
AFTER_V_BEATS, AF_FLAG_SHARE_AFTER_V = 14, 0.6
# The probabilities need some beats to settle. Evidence that begins within so many was there before the first.
FIRST_BEATS = 5
AF_SHORTEST_S = 8.0
# AF, flutter and block start at least this long after a beat that was labelled S.
AFTER_S_BEAT_S = 0.1
# Outside a paced rhythm, a beat is paced only if that is this probable. None comes sooner than the second.
SURELY_PACED_ABOVE = 0.7
SHORTEST_PACED_INTERVAL_S = 0.46
# A pacemaker waits for the heart. A V beat that comes within this share of the usual interval is not paced,
# unless a spike shows it, however much a ventricular focus that keeps strict time may look the same.
PACED_LEAST_SHARE = 0.85
# At a rate that has risen gradually, as on standing up, an S beat is N if its confidence is under the first
# and its probability of SVT under the second. In the training patients that costs half a point of S F1.
SURELY_EARLY_ABOVE, SURELY_NO_SVT_BELOW = 0.9, 0.1
# With no judged beat for longer than this, every such rhythm is over, and the evidence starts afresh.
LONGEST_BLIND_S = 15.0
# A beat speaks for the time since the one before, up to this.
LONGEST_WEIGHT_S = 2.0
# Of an episode of VT or VF, which is three beats at 340 a minute, and of AF on either side of a short VT.
SHORTEST_EPISODE_S = 0.35

# A network that is unsure of a wearer's N beats gives them false S labels too, and confidently. Its doubt
# is the running mean, over about so many N labels, of what their confidence lacks of 1. Above the usual
# doubt, an S label's confidence falls with the cube. All three are from patient folds of the training side.
DOUBT_BEATS = 256
USUAL_DOUBT = 0.05

# An ectopic beat of less confidence than this may carry a run or a pattern on, but makes none.
SURE_CONFIDENCE = 0.6
# No run, pattern or rate goes on across a longer interval. A heart at 20 a minute stays under it.
LONGEST_INTERVAL_S = 3.5
# A run of VT that comes this near to an end of the stream reaches it.
STREAM_EDGE_S = 2.0
# Beats that come sooner than this after one another are a tachycardia: over 100 a minute.
TACHYCARDIA_INTERVAL_S = 0.6
# From this length a run outlasts one beat that does not fit it.
ESTABLISHED_BEATS = 8

VENTRICULAR_RUN_BEATS = 3
# A fast run goes on through so many doubtful labels of other classes in a row.
MOST_DOUBTFUL_BEATS = 2
# Within a run, VT begins once its beats are this far ahead of 100 a minute, and ends once this far behind.
VT_OPEN_S = 0.15
VT_CLOSE_S = 0.5

SVT_BEATS = 4
# Its intervals are at most this share of those before it. Exercise takes longer to gain so much.
SVT_ONSET_SHARE = 0.85
# A beat labelled N counts as early too if its interval is at most this share of them.
SVT_EARLY_SHARE = 0.72
# A beat that is not labelled S carries it on if its interval is at most this many times the run's.
SVT_SLOWING = 1.2

SLOW_BPM, FAST_BPM = findings.SLOW_BPM, findings.FAST_BPM
SLOW_BEATS = 5
FAST_SHORTEST_S = 10.0
# One interval counts towards a slow rate by at most this share of the limit, so that a pause makes none.
SLOW_MOST_SHARE = 0.25
# None of the intervals that open a slow rate is shorter than this share of the limit.
SLOW_LEAST_SHARE = 0.75
# A slow or a fast rate is over once the beats have gained or lost this much time against the limit.
RATE_CLOSE_S = 0.8

PAUSE_S = intervals.PAUSE_S
# A shorter stretch without beats that is no pause is only unreadable.
NO_BEAT_S = 4.0

DEFAULTS = {name.lower(): value for name, value in globals().items() if name.isupper() and name != "LIMITS"}
LIMITS_RECORD = np.dtype([(name, "f8") for name in Limits._fields], align=True)
# Compiled code reads them from a record, so that other values can be tried without compiling again.
RULES = np.dtype(
    [("rate_hz", "f8"), *((name, "f8") for name in DEFAULTS), ("limits", LIMITS_RECORD, len(LIMITS))],
    align=True,
)


@inlined
def in_samples(rules: Record, seconds: float) -> int:
    """The trackers count time in the caller's samples, which C can do exactly for years."""
    return int(seconds * rules.rate_hz + 0.5)
