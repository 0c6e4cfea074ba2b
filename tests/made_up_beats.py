"""What the tests of results and of reports share."""

from dataclasses import replace

import numpy as np
import pytest

from edgeecg.results.beats import Beats
from edgeecg.results.findings import Finding, in_time_order
from edgeecg.rhythms.tracker import findings_of


@pytest.fixture(scope="session")
def beats_of():
    """Beats from their labels, a second apart unless `times_s` says otherwise. Q is an unjudged beat."""

    def make(labels, times_s=None, *, fs=100, unreadable=(), duration_s=None, confidence=0.9, classes="NSVF"):
        label = np.array(list(labels), dtype="U1")
        times_s = np.arange(1, len(label) + 1) if times_s is None else np.asarray(times_s)
        beats = Beats(
            sample=np.rint(times_s * fs).astype(np.int64),
            label=label,
            confidence=np.where(label == "Q", 0, confidence).astype(np.float32),
            unreadable=list(unreadable),
            fs=fs,
            duration_s=duration_s or float(times_s.max(initial=0)) + 1,
            classes=tuple(classes),
        )
        known = {"fs": fs, "duration_s": beats.duration_s, "unreadable": beats.unreadable}
        return replace(beats, findings=findings_of(beats.sample, label, beats.confidence, **known))

    return make


def with_findings(beats, *findings, judged=True):
    """These beats with more findings, each a kind, a start and an end, and perhaps its beats and its rate."""
    more = [Finding(*(*each, None, None)[:5]) for each in findings]
    judged_s = beats.readable_s if judged else None
    return replace(beats, findings=in_time_order([*beats.findings, *more]), judged_s=judged_s)
