"""Ventricular tachycardia, from the labels: a fast run of confident V beats."""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.results.classes import CLASSES
from edgeecg.rhythms.rules import in_samples
from edgeecg.rhythms.timeline import CLAIM

_N, _S, _V = map(CLASSES.index, "NSV")

VT_TRACKER = np.dtype(
    [
        ("claim", CLAIM),
        ("onset", "i8"),  # of the run
        ("beats", "i4"),  # its confident V beats, counted up to VT_BEATS
        ("lapsed", "?"),  # its latest beat was F, Q or a doubtful V
        ("started", "?"),  # the stream has had a beat
    ],
    align=True,
)


@inlined
def vt_wait(vt: Record, rules: Record, now: int) -> None:
    """No beat has come before `now`, since the last."""
    if now - vt.claim.end > in_samples(rules, rules.vt_longest_silence_s):
        vt.claim.active = False


@inlined
def vt_follow(vt: Record, rules: Record, sample: int, interval: int, group: int, confidence: float) -> None:
    """Take a beat, `interval` samples after the one before. `group` is its place in CLASSES."""
    sure = group == _V and confidence >= rules.vt_confidence
    slow = interval >= in_samples(rules, rules.vt_longest_interval_s)
    if slow or group in (_N, _S) or (vt.lapsed and not sure):
        vt.claim.active, vt.beats = False, 0
    vt.lapsed = not sure
    if sure:
        if vt.beats == 0:
            from_start = not vt.started and sample <= in_samples(rules, rules.vt_longest_silence_s)
            vt.onset = 0 if from_start else sample
        vt.beats += vt.beats < rules.vt_beats
        if vt.beats >= rules.vt_beats:
            vt.claim.start, vt.claim.end, vt.claim.active = vt.onset, sample, True
    vt.started = True
