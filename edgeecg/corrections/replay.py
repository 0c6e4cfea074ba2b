"""Telling a new tracker a recording's corrected evidence."""

import sys

import numpy as np

from edgeecg.detector.verdicts import Verdict
from edgeecg.results.evidence import RhythmEvidence
from edgeecg.rhythms.engine import LABELLED
from edgeecg.rhythms.tracker import FindingTracker

_BLOCK = 1 << 16


def replay(sample: np.ndarray, evidence: RhythmEvidence, fs: float, duration_s: float) -> FindingTracker:
    """In blocks, and with no second copy of the evidence, so that days take little memory."""
    tracker = FindingTracker(fs, None, sys.maxsize, **evidence.rules)
    tracker.hear(map(Verdict._make, evidence.verdicts))
    for first in range(0, len(sample), _BLOCK):
        told = evidence.beats[first : first + _BLOCK]
        beats = np.zeros(len(told), LABELLED)
        beats["sample"] = sample[first : first + _BLOCK]
        for name in told.dtype.names or ():
            beats[name] = told[name]
        tracker.follow(beats)
    tracker.advance(round(duration_s * fs), ended=True)
    return tracker
