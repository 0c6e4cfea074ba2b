"""Supraventricular tachycardia: a sudden run of S beats at over 100 a minute, for as long as its rate lasts.

A model calls a beat S because it is early against the beats before it. In a lasting tachycardia none is, and
the labels drift back to N. So the labels only start a run, and the intervals carry it on.
"""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.rhythms.claims import CLAIM, NORMAL, SUPRAVENTRICULAR, VENTRICULAR, assert_claim
from edgeecg.rhythms.rules import in_samples

# A running mean of intervals moves by this share of each new one.
INTERVAL_SMOOTHING = 0.25
# An interval counts towards the usual one as at most this many times that.
LONGEST_USUAL_SHARE = 1.3
# An interval this near to twice the run's holds a beat that was missed.
MISSED_BEAT_TOLERANCE = 0.2

SVT_RUN = np.dtype(
    [
        ("claim", CLAIM),
        ("start", "i8"),
        ("usual", "f4"),  # the running mean of the intervals outside runs, in samples. 0 before the first
        ("pace", "f4"),  # the same, within the run
        ("beats", "i4"),  # counted up to ESTABLISHED_BEATS, once it is claimed
        ("misfits", "i4"),  # beats in a row that did not fit it
        ("sure", "?"),  # one of its S beats is
    ],
    align=True,
)


@inlined
def end_svt(run: Record) -> None:
    run.claim.active = run.sure = False
    run.beats = run.misfits = 0


@inlined
def _keeps_pace(run: Record, rules: Record, beat: Record) -> bool:
    if beat.interval >= in_samples(rules, rules.tachycardia_interval_s):
        return False
    if beat.group == SUPRAVENTRICULAR:
        return True
    # Halfway back to the rate before it, it is over, even if that rate is itself above 100.
    nearer_to_run = run.usual == 0 or 2 * beat.interval < run.pace + run.usual
    return beat.group == NORMAL and beat.interval <= rules.svt_slowing * run.pace and nearer_to_run


@inlined
def _outlasts(run: Record, rules: Record, beat: Record) -> bool:
    """Whether a long run goes on through a missed beat, or an odd beat and the interval after it."""
    missed = abs(beat.interval - 2 * run.pace) < MISSED_BEAT_TOLERANCE * run.pace
    odd = beat.group not in (NORMAL, SUPRAVENTRICULAR) or not beat.measured
    excused = run.misfits == 1 or (run.misfits == 0 and (missed or odd))
    return run.beats >= rules.established_beats and excused


@inlined
def take_up_svt(run: Record, rules: Record, beat: Record, seen: Record) -> None:
    """Start a run that only the rhythm network has `seen`, as when it fills the recording."""
    fast = beat.measured and beat.interval < in_samples(rules, rules.tachycardia_interval_s)
    if fast and seen.active and seen.end == beat.sample and not run.claim.active:
        assert_claim(run.claim, max(seen.start, run.claim.end), beat.sample)
        run.pace, run.beats, run.misfits = beat.interval, rules.established_beats, 0
        if run.usual * rules.svt_onset_share < run.pace:
            run.usual = 0


@inlined
def follow_svt(run: Record, rules: Record, beat: Record) -> None:
    sample, interval, limit = beat.sample, beat.interval, in_samples(rules, rules.tachycardia_interval_s)
    sudden = (
        beat.group == NORMAL and beat.measured and interval < min(limit, rules.svt_early_share * run.usual)
    )
    # A fast beat is often conducted with a wide QRS, and the model then hesitates between S and V.
    aberrant = beat.group == VENTRICULAR and not beat.sure and run.beats > 0 and interval < limit
    early = beat.group == SUPRAVENTRICULAR or sudden or aberrant
    if not beat.follows:
        end_svt(run)
    elif run.claim.active:
        if _keeps_pace(run, rules, beat):
            run.pace += INTERVAL_SMOOTHING * (interval - run.pace)
            run.beats += run.beats < rules.established_beats
            run.claim.end, run.misfits = sample, 0
        elif _outlasts(run, rules, beat):
            run.misfits += 1
        else:
            end_svt(run)
            # What follows is early only against the rate that the heart has now fallen to.
            run.usual, early, sudden = (
                min(run.usual, max(interval, LONGEST_USUAL_SHARE * run.pace)),
                False,
                False,
            )
    elif not early or interval >= 1.5 * limit or not beat.measured:
        end_svt(run)
    if run.claim.active:
        return
    if early:
        # A run that is not yet fast may speed up: its slow first beats are then no part of it.
        if run.beats == 0 or sample - run.start >= limit * run.beats:
            run.start, run.beats = sample, 0
        run.beats += 1
        run.sure |= beat.sure and not sudden
        if run.beats >= (rules.svt_beats if run.sure else rules.established_beats):
            run.pace = (sample - run.start) / (run.beats - 1)
            if run.usual == 0 or run.pace <= rules.svt_onset_share * run.usual:
                assert_claim(run.claim, run.start, sample)
    if not (beat.measured and beat.group == NORMAL):
        return
    if run.usual == 0:
        run.usual = interval
    elif not sudden or (run.beats > rules.established_beats and not run.claim.active):
        # A pause must not make the beats after it look early.
        run.usual += INTERVAL_SMOOTHING * (min(interval, LONGEST_USUAL_SHARE * run.usual) - run.usual)
