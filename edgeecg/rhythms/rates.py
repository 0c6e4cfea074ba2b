"""Slow and fast heart rates, by a cumulative sum of how far the beats are beyond the limit.

A finding runs from where the sum left zero to where it was highest. So its mean rate is beyond the limit,
and a heart that hovers near the limit gives one finding, and not many.
"""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.rhythms.claims import CLAIM, assert_claim
from edgeecg.rhythms.history import KEPT_BEATS
from edgeecg.rhythms.rules import in_samples

# An interval that cannot be trusted takes at least this share of its length off the sum.
UNTRUSTED_LOSS = 0.1

RATE_RUN = np.dtype(
    [
        ("claim", CLAIM),
        ("start", "i8"),
        ("highest", "f4"),  # of the sum, in samples, and counted up to RATE_CLOSE_S
        ("fallen", "f4"),  # how far the sum is below that
        ("beats", "i4"),  # from `start`, counted up to SLOW_BEATS. 0 if there is no run
        ("trusted", "i4"),  # the latest intervals in a row that were, counted up to KEPT_BEATS
    ],
    align=True,
)


@inlined
def end_rate(run: Record) -> None:
    run.claim.active, run.beats, run.trusted = False, 0, 0


@inlined
def _limit(rules: Record, slow: bool) -> float:
    return 60 * rules.rate_hz / (rules.slow_bpm if slow else rules.fast_bpm)


@inlined
def _gain(rules: Record, interval: int, slow: bool) -> float:
    limit = _limit(rules, slow)
    return min(interval - limit, rules.slow_most_share * limit) if slow else limit - interval


@inlined
def _lasted(rules: Record, beats: int, samples: int, slow: bool) -> bool:
    return beats >= rules.slow_beats if slow else samples >= in_samples(rules, rules.fast_shortest_s)


@inlined
def _open_by_window(run: Record, rules: Record, history: Record, slow: bool) -> None:
    """Open a finding if the latest beats that would make the shortest one are beyond the limit on average."""
    newest, total = history.totals.beats - 1, 0.0
    end = start = history.sample[newest % KEPT_BEATS]
    for back in range(1, min(run.trusted + 1, KEPT_BEATS)):
        interval = start - history.sample[(newest - back) % KEPT_BEATS]
        start, total = start - interval, total + _gain(rules, interval, slow)
        if start < run.claim.end or (slow and interval < rules.slow_least_share * _limit(rules, slow)):
            return
        if _lasted(rules, back + 1, end - start, slow):
            if total > 0:
                assert_claim(run.claim, start, end)
                run.start, run.beats, run.fallen = start, back + 1, 0
                run.highest = min(total, rules.rate_close_s * rules.rate_hz)
            return


@inlined
def follow_rate(
    run: Record, rules: Record, history: Record, beat: Record, trusted: bool, in_af: bool, slow: bool
) -> None:
    """Take a beat, for the slow rate or else the fast one. `trusted` says that its interval can be."""
    # Beside an artefact or a gap, an interval proves nothing. It must not carry a finding for ever either.
    gain = _gain(rules, beat.interval, slow)
    if not trusted:
        gain = min(gain, -UNTRUSTED_LOSS * beat.interval)
    run.trusted = min(run.trusted + 1, KEPT_BEATS) if trusted else 0
    going = run.beats > 0 and beat.follows
    if going:
        run.beats += run.beats < rules.slow_beats
        run.fallen -= gain
        if run.fallen < 0:
            run.highest = min(run.highest - run.fallen, rules.rate_close_s * rules.rate_hz)
            run.fallen = 0
            if _lasted(rules, run.beats, beat.sample - run.start, slow):
                assert_claim(run.claim, run.start, beat.sample)
    if not (going and run.fallen < run.highest):
        run.claim.active = False
        run.start, run.highest, run.fallen, run.beats = beat.sample, 0, 0, 1
    elif gain > 0 and not run.claim.active and (slow or in_af):
        # The rate of fibrillation is always a mean, since no two of its intervals are alike.
        _open_by_window(run, rules, history, slow)
