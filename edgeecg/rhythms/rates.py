"""Slow and fast heart rates, by a cumulative sum of how far the beats are beyond the limit.

A finding runs from where the sum left zero to where it was highest. So its mean rate is beyond the limit,
and a heart that hovers near the limit gives one finding, and not many.
"""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.rhythms.claims import CLAIM, UNJUDGED, assert_claim
from edgeecg.rhythms.rules import in_samples

RATE_RUN = np.dtype(
    [
        ("claim", CLAIM),
        ("start", "i8"),
        ("highest", "f4"),  # of the sum, in samples, and counted up to RATE_CLOSE_S
        ("fallen", "f4"),  # how far the sum is below that
        ("beats", "i4"),  # from `start`, counted up to SLOW_BEATS. 0 if there is no run
    ],
    align=True,
)


@inlined
def end_rate(run: Record) -> None:
    run.claim.active, run.beats = False, 0


@inlined
def follow_rate(run: Record, rules: Record, beat: Record, after_unjudged: bool, slow: bool) -> None:
    """Take a beat, for the slow rate or else the fast one."""
    limit = 60 * rules.rate_hz / (rules.slow_bpm if slow else rules.fast_bpm)
    gain = min(beat.interval - limit, rules.slow_most_share * limit) if slow else limit - beat.interval
    # Beside an artefact or a gap, an interval proves nothing. It must not carry a finding for ever either.
    if after_unjudged or beat.group == UNJUDGED or not beat.measured:
        gain = -0.1 * beat.interval
    if run.beats and beat.follows:
        run.beats += run.beats < rules.slow_beats
        run.fallen -= gain
        if run.fallen < 0:
            run.highest = min(run.highest - run.fallen, rules.rate_close_s * rules.rate_hz)
            run.fallen = 0
            lasted = beat.sample - run.start >= in_samples(rules, rules.fast_shortest_s)
            if run.beats >= rules.slow_beats if slow else lasted:
                assert_claim(run.claim, run.start, beat.sample)
        if run.fallen < run.highest:
            return
    run.claim.active = False
    run.start, run.highest, run.fallen, run.beats = beat.sample, 0, 0, 1
