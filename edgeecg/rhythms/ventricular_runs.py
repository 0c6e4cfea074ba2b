"""Ventricular tachycardia and idioventricular rhythm, from a run of V labels.

A run is VT or IVR by its mean rate. A part of it that is clearly over 100 a minute is VT on its own, so that
slow beats before or after cannot hide it. A cumulative sum of the intervals finds that part.
"""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.rhythms.claims import CLAIM, FUSION, UNJUDGED, VENTRICULAR, assert_claim, withdraw
from edgeecg.rhythms.rules import in_samples

VENTRICULAR_RUN = np.dtype(
    [
        ("vt", CLAIM),
        ("ivr", CLAIM),
        ("start", "i8"),  # of the beats that are not yet part of a clear VT
        ("last", "i8"),  # the run's latest V beat
        ("onset", "i8"),  # of the latest beats that are faster than 100 a minute
        ("before_onset", "i8"),  # the beat before those
        ("opening", "i8"),  # the run's first beat if the stream may have begun in the run, or else -1
        ("lead", "i8"),  # how far they are ahead of that rate. In a clear VT, how far they have fallen back
        ("length", "i4"),  # its V beats, counted up to ESTABLISHED_BEATS
        ("beats", "i4"),  # from `start`
        ("fast_beats", "i4"),  # from `onset`
        ("lapses", "i4"),  # its latest beats in a row that were no V
        ("sure", "?"),  # one of its beats is
        ("clear", "?"),  # the VT is clearly over 100 a minute
    ],
    align=True,
)


@inlined
def end_ventricular_run(run: Record) -> None:
    run.vt.active = run.ivr.active = run.sure = run.clear = False
    run.length = run.beats = run.lapses = 0


@inlined
def _outlasts(run: Record, rules: Record, beat: Record) -> bool:
    """Whether the run goes on through a beat that is no V: a fusion, a capture, or a wrong label."""
    on_time = beat.interval < in_samples(rules, rules.tachycardia_interval_s)
    if on_time and not beat.sure and beat.group != UNJUDGED:
        return run.length > 0 and run.lapses < rules.most_doubtful_beats
    if run.lapses or not (run.vt.active or run.ivr.active):
        return False
    return beat.group in (FUSION, UNJUDGED) or (run.length >= rules.established_beats and on_time)


@inlined
def _follow_clear(run: Record, rules: Record, sample: int, gain: int, beats: int) -> None:
    run.lead = max(run.lead - gain, 0)
    if run.lead == 0:
        run.vt.end, run.beats = sample, 0
    elif run.beats == 0:
        run.start, run.beats = sample, 1
    else:
        run.beats += beats
    if run.lead >= in_samples(rules, rules.vt_close_s):
        run.vt.active = run.clear = False
        run.onset, run.before_onset, run.lead, run.fast_beats = sample, run.last, 0, 1


@inlined
def _claim_by_rate(run: Record, rules: Record, sample: int) -> None:
    least, limit = rules.ventricular_run_beats, in_samples(rules, rules.tachycardia_interval_s)
    if run.fast_beats >= least and run.lead >= in_samples(rules, rules.vt_open_s):
        earlier = run.beats - run.fast_beats
        if earlier >= least and run.before_onset - run.start >= limit * (earlier - 1) and not run.vt.active:
            run.ivr.end, run.ivr.active = run.before_onset, False
        withdraw(run.ivr)
        if not run.vt.active:
            run.vt.start = 0 if run.onset == run.opening else run.onset
        run.vt.end, run.vt.active = sample, True
        run.clear, run.lead, run.beats = True, 0, 0
    elif run.beats >= least:
        if sample - run.start < limit * (run.beats - 1):
            withdraw(run.ivr)
            assert_claim(run.vt, 0 if run.start == run.opening else run.start, sample)
        else:
            withdraw(run.vt)
            assert_claim(run.ivr, run.start, sample)


@inlined
def follow_ventricular_run(run: Record, rules: Record, beat: Record, first: bool) -> None:
    """Take a beat. `first` says that it is the stream's first."""
    limit, sample = in_samples(rules, rules.tachycardia_interval_s), beat.sample
    # A gap of a few samples hides no beat, but a longer one may.
    if not (beat.measured or (beat.follows and beat.interval < limit)):
        end_ventricular_run(run)
    if beat.group != VENTRICULAR:
        if _outlasts(run, rules, beat):
            run.lapses += 1
        else:
            end_ventricular_run(run)
        return
    beats = run.lapses + 1
    gain = limit * beats - (sample - run.last)
    run.sure |= beat.sure
    if run.length == 0:
        run.start = run.onset = sample
        run.opening = sample if first and sample <= in_samples(rules, rules.stream_edge_s) else -1
        run.lead, run.beats, run.fast_beats = 0, 1, 1
    elif run.clear:
        _follow_clear(run, rules, sample, gain, beats)
    else:
        run.lead, run.beats, run.fast_beats = run.lead + gain, run.beats + beats, run.fast_beats + beats
        if run.lead <= 0:
            run.onset, run.before_onset, run.lead, run.fast_beats = sample, run.last, 0, 1
        if run.sure and run.length + 1 >= rules.ventricular_run_beats:
            _claim_by_rate(run, rules, sample)
    run.length += run.length < rules.established_beats
    run.last, run.lapses = sample, 0
